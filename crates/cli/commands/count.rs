use std::io::Write;

use anyhow::Result;

use crate::common::IndexArgs;
use crate::outcome::Outcome;
use crate::output::Stdout;
use crate::patterns::NeedleArgs;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lzindex count genomes.lzi GATTACA
  lzindex count -i --both-strands genomes.lzi GATTACA chr1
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
        let list = self.pattern.read()?;
        self.index.with_index(|index| {
            let index = self.pattern.filtered(index)?;
            let counts = index.count_motifs(&self.pattern.motifs(&list.patterns))?;
            let mut out = Stdout::for_verdict();
            for (number, count) in counts.iter().enumerate() {
                self.pattern.write_label(&mut out, list.label(number))?;
                writeln!(out, "{count}")?;
            }
            out.flush()?;
            let found = counts.iter().any(|&count| count > 0);
            if !found {
                self.pattern.explain_miss(&index, &list.patterns);
            }
            Ok(Outcome::found(found))
        })
    }
}
