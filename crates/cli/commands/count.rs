use std::io::Write;

use anyhow::Result;

use crate::Outcome;
use crate::common::{BytesArgs, IndexArgs};
use crate::output::Stdout;

/// Print the number of occurrences, overlapping ones included
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lzindex count genomes.lzi GATTACA
  lzindex count src.lzi --pattern-file licence-header.txt")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,
    #[command(flatten)]
    pattern: BytesArgs,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let pattern = self.pattern.read()?;
        let count = self.index.with_index(|index| Ok(index.count(&pattern)?))?;
        let mut out = Stdout::new();
        writeln!(out, "{count}")?;
        out.flush()?;
        Ok(Outcome::found(count > 0))
    }
}
