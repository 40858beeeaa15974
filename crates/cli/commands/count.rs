use std::io::Write;

use anyhow::Result;

use crate::common::IndexArgs;
use crate::outcome::Outcome;
use crate::output::Stdout;
use crate::patterns::NeedleArgs;

/// Print the number of occurrences, overlapping ones included
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lzindex count genomes.lzi GATTACA
  lzindex count src.lzi --pattern-file licence-header.txt
  lzindex count -f kmers.txt genomes.lzi")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,
    #[command(flatten)]
    pattern: NeedleArgs,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let patterns = self.pattern.read()?;
        let needles = self.pattern.needles(&patterns);
        let counts = self.index.with_index(|index| Ok(index.count_each(&needles)?))?;
        let mut out = Stdout::for_verdict();
        for (pattern, count) in patterns.iter().zip(&counts) {
            self.pattern.write_label(&mut out, pattern)?;
            writeln!(out, "{count}")?;
        }
        out.flush()?;
        Ok(Outcome::found(counts.iter().any(|&count| count > 0)))
    }
}
