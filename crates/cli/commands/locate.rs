use std::io::Write;

use anyhow::Result;
use lzindex_query::{Index, Occurrence};

use crate::Outcome;
use crate::common::{BytesArgs, IndexArgs};
use crate::output::{FirstError, Stdout, inert};

/// Print NAME:OFFSET for every occurrence, in order
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lzindex locate genomes.lzi GATTACA
  lzindex locate --context 30 books.lzi whale")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,
    #[command(flatten)]
    pattern: BytesArgs,
    /// Add the occurrence and N bytes on each side, with control bytes escaped
    #[arg(long, value_name = "N")]
    context: Option<usize>,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let pattern = self.pattern.read()?;
        self.index.with_index(|index| self.print(index, &pattern))
    }

    fn print(&self, index: &Index, pattern: &[u8]) -> Result<Outcome> {
        let (mut out, mut error) = (Stdout::new(), FirstError::new());
        let (mut document, mut name) = (None, Vec::new());
        let mut print = |occurrence: Occurrence| -> Result<()> {
            if document.replace(occurrence.document) != Some(occurrence.document) {
                name = index.document(occurrence.document)?.name()?;
            }
            out.write_inert(&name)?;
            write!(out, ":{}", occurrence.offset)?;
            if let Some(around) = self.context {
                write!(out, ":{}", inert(&index.context(occurrence, pattern.len(), around)?.text))?;
            }
            Ok(out.write_all(b"\n")?)
        };
        index.for_each_occurrence_in_order(pattern, |occurrence| error.watch(print(occurrence)))?;
        error.finish()?;
        out.flush()?;
        Ok(Outcome::found(document.is_some()))
    }
}
