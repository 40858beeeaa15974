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
        self.index.with_index(|index| {
            let index = self.pattern.filtered(index)?;
            let list = self.pattern.read(&index)?;
            let mut out = Stdout::for_verdict();
            let mut found = false;
            for (first, motifs) in self.pattern.motifs(&list.patterns) {
                for (count, number) in index.count_motifs(&motifs)?.into_iter().zip(first..) {
                    self.pattern.write_label(&mut out, list.label(number))?;
                    writeln!(out, "{count}")?;
                    found |= count > 0;
                }
            }
            out.flush()?;
            self.pattern.give_hints(&index, &list.patterns, found);
            Ok(Outcome::found(found))
        })
    }
}
