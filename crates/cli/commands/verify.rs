use std::io::Write;

use anyhow::{Result, bail};
use lzindex_query::{DocumentId, Error, Fault, FormatError, Index};

use crate::common::IndexArgs;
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
                    write_damage(out, &salvage.faults, "affected", salvage.lost.into_iter())?;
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
        let name = |&id: &DocumentId| index.document(id).and_then(|document| document.name());
        let names = report
            .documents
            .iter()
            .map(|id| name(id).unwrap_or_else(|_| format!("document {}", id.number()).into()));
        write_damage(out, &report.faults, "affected", names)?;
        bail!("{}: the index is damaged: {first}; {ADVICE}", self.index.path.display())
    }
}

/// Lists faults, and then documents under a `label`.
pub(super) fn write_damage(
    out: &mut Stdout,
    faults: &[Fault],
    label: &str,
    names: impl Iterator<Item = Vec<u8>>,
) -> Result<()> {
    faults.iter().try_for_each(|fault| writeln!(out, "{fault}"))?;
    for name in names {
        write!(out, "{label}: ")?;
        out.write_inert(&name)?;
        writeln!(out)?;
    }
    Ok(out.flush()?)
}
