use std::io::Write;

use anyhow::Result;
use lzindex_common::Escaped;
use lzindex_query::{Index, Occurrence};

use crate::common::IndexArgs;
use crate::first_error::FirstError;
use crate::outcome::Outcome;
use crate::output::Stdout;
use crate::patterns::NeedleArgs;

/// Print NAME:OFFSET for every occurrence, in order
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lzindex locate genomes.lzi GATTACA
  lzindex locate --context 30 books.lzi whale
  lzindex locate --hole N genomes.lzi ACGTNNACGT")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,
    #[command(flatten)]
    pattern: NeedleArgs,
    /// Add the occurrence and N bytes on each side, with control bytes escaped
    #[arg(long, value_name = "N")]
    context: Option<usize>,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let patterns = self.pattern.read()?;
        self.index.with_index(|index| self.print(index, &patterns))
    }

    fn print(&self, index: &Index, patterns: &[Vec<u8>]) -> Result<Outcome> {
        let mut out = Stdout::new();
        let mut current_document = None;
        let mut name = Vec::new();
        let mut print = |pattern: &[u8], occurrence: Occurrence| -> Result<()> {
            if current_document != Some(occurrence.document) {
                current_document = Some(occurrence.document);
                name = index.document(occurrence.document)?.name()?;
            }
            self.pattern.write_label(&mut out, pattern)?;
            out.write_terminal_safe(&name)?;
            write!(out, ":{}", occurrence.offset)?;
            if let Some(around) = self.context {
                let context = index.context(occurrence, pattern.len(), around)?;
                write!(out, ":{}", Escaped::new(&context.text))?;
            }
            Ok(out.write_all(b"\n")?)
        };
        let mut error = FirstError::new();
        index.for_each_occurrence_of_each(&self.pattern.needles(patterns), |number, occurrence| {
            error.watch(print(&patterns[number], occurrence))
        })?;
        error.finish()?;
        out.flush()?;
        Ok(Outcome::found(current_document.is_some()))
    }
}
