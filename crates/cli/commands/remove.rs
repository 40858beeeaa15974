use std::path::PathBuf;

use anyhow::Result;

use crate::filter::SelectionArgs;
use crate::outcome::Outcome;
use crate::writing::{ParityArgs, ReportArgs};

#[derive(clap::Args)]
#[command(after_help = "\
Their text leaves every answer at once, but may stay in the file until `lzindex compact`.

Examples:
  lzindex remove src.lzi ./secrets.env && lzindex compact src.lzi
  lzindex remove src.lzi src/old -g '*.o'")]
#[command(group = clap::ArgGroup::new("chosen").args(SelectionArgs::IDS).required(true).multiple(true))]
pub struct Args {
    /// The index to update
    index: PathBuf,
    #[command(flatten)]
    documents: SelectionArgs,
    #[command(flatten)]
    parity: ParityArgs,
    #[command(flatten)]
    report: ReportArgs,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        self.report.run(&self.index, self.parity.options(), |options, _| {
            let mut builder = options.update(&self.index)?;
            builder.remove_selected(&self.documents.selection())?;
            Ok(builder.finish()?)
        })
    }
}
