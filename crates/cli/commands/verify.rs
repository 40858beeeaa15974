use std::io::Write;

use anyhow::{Result, bail};
use lzindex_query::{DocumentId, Error, FormatError, Index};

use crate::common::IndexArgs;
use crate::damage::write_damage;
use crate::outcome::Outcome;
use crate::output::Stdout;

const ADVICE: &str = "extract --salvage recovers what it can";

/// Read the whole index and check it for damage
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lzindex verify logs.lzi && rm -r logs/")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        self.index.name_errors(self.verify(&mut Stdout::for_verdict()))
    }

    fn verify(&self, out: &mut Stdout) -> Result<Outcome> {
        let index = match Index::open(&self.index.path) {
            Err(error @ Error::Format(FormatError::Damaged(_) | FormatError::Truncated { .. })) => {
                // The error stands. Salvaging can still tell where the damage is, and what it costs.
                if let Ok(salvage) = Index::salvage(&self.index.path) {
                    write_damage(out, &salvage.faults, "affected", &salvage.lost)?;
                    bail!("{}: {error}; {ADVICE}", self.index.path.display());
                }
                bail!(error)
            }
            opened => self.index.threaded(&opened?),
        };
        let report = index.verify()?;
        let Some(first) = report.faults.first() else {
            writeln!(out, "ok")?;
            out.flush()?;
            return Ok(Outcome::Success);
        };
        let names: Vec<_> = report.documents.iter().map(|&id| name_or_number(&index, id)).collect();
        write_damage(out, &report.faults, "affected", &names)?;
        bail!("{}: the index is damaged: {first}; {ADVICE}", self.index.path.display())
    }
}

/// The damage may be in the names.
fn name_or_number(index: &Index, id: DocumentId) -> Vec<u8> {
    let name = index.document(id).and_then(|document| document.name());
    name.unwrap_or_else(|_| format!("document {}", id.number()).into())
}
