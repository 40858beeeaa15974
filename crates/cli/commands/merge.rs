use std::path::PathBuf;

use anyhow::Result;
use lzindex_builder::OnConflict;

use crate::outcome::Outcome;
use crate::writing::{ParityArgs, ReportArgs};

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lzindex merge -o year.lzi january.lzi february.lzi")]
pub struct Args {
    /// The index to write, which may be one of those that are read
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The indexes to join, in order
    #[arg(value_name = "INDEX", required = true)]
    indexes: Vec<PathBuf>,
    /// Where two indexes have different versions of a document or a file of records, keep the later
    #[arg(long)]
    replace: bool,
    /// Replace the output even if it is not an index
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    parity: ParityArgs,
    #[command(flatten)]
    report: ReportArgs,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let on_conflict = if self.replace { OnConflict::Replace } else { OnConflict::Fail };
        let options = self.parity.options().overwrite(self.force);
        self.report.run(&self.output, options, |options, _| {
            let mut builder = options.create(&self.output)?;
            for index in &self.indexes {
                builder.merge(index, on_conflict)?;
            }
            Ok(builder.finish()?)
        })
    }
}
