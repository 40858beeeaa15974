use std::path::PathBuf;

use anyhow::Result;

use crate::outcome::Outcome;
use crate::writing::{ReportArgs, SegmentArgs};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lzindex compact logs.lzi
  lzindex compact --small logs.lzi
  lzindex compact --fast logs.lzi")]
pub struct Args {
    /// The index to rebuild
    index: PathBuf,
    #[command(flatten)]
    segments: SegmentArgs,
    #[command(flatten)]
    report: ReportArgs,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        self.report.run(&self.index, self.segments.options(), |options, _| Ok(options.compact(&self.index)?))
    }
}
