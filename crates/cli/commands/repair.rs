use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, bail};
use lzindex_builder::{Checkup, Error, RepairOptions};
use lzindex_query::Index;

use crate::damage::{SALVAGE_ADVICE, write_damage, write_ranges};
use crate::outcome::Outcome;
use crate::output::{Stdout, note};

#[derive(clap::Args)]
#[command(after_help = "\
The result is the original file, byte for byte. If the damage is too great, nothing changes.

Examples:
  lzindex repair logs.lzi
  lzindex repair /failing-disk/logs.lzi -o logs.lzi")]
pub struct Args {
    /// The index file
    index: PathBuf,
    /// Write the result to OUT, and leave INDEX as it is
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write what can be mended even if some damage remains, and replace OUT even if it is not an index
    #[arg(long)]
    force: bool,
    /// Use at most N threads [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<usize>,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        crate::signals::clean_up_on_interrupt()?;
        let mut out = Stdout::for_verdict();
        let mut options = RepairOptions::new().force(self.force).threads(self.threads.unwrap_or(0));
        if let Some(output) = &self.output {
            options = options.output(output);
        }
        let repair = match options.repair(&self.index) {
            Ok(repair) => repair,
            Err(error) => return Err(self.explain(error, &mut out)?),
        };
        let written = self.output.as_ref().unwrap_or(&self.index).display();
        for warning in repair.warnings() {
            note(format_args!("{written}: {warning}"));
        }
        write_ranges(&mut out, "", &repair.checkup)?;
        if repair.checkup.loses_updates {
            bail!("{written} is now the last version that was left, without any later updates; verify it");
        }
        if !repair.checkup.is_repairable() {
            bail!("{written} is mended as far as it can be, and is still damaged; {SALVAGE_ADVICE}");
        }
        writeln!(out, "{}", if repair.checkup.is_sound() { "ok: there is no damage" } else { "repaired" })?;
        out.flush()?;
        Ok(Outcome::Success)
    }

    /// `error`, with what can be done about it.
    fn explain(&self, error: Error, out: &mut Stdout) -> Result<anyhow::Error> {
        let advice = match &error {
            Error::WouldOverwrite { .. } => "--force replaces it".into(),
            Error::BeyondRepair { checkup } => {
                write_loss(checkup, out)?;
                let or_force = if checkup.loses_updates {
                    ", and --force goes back to the last version that is left"
                } else if checkup.has_parity {
                    ", and --force mends the rest"
                } else {
                    ""
                };
                format!("nothing was changed; {SALVAGE_ADVICE}{or_force}")
            }
            _ => return Ok(error.into()),
        };
        Ok(anyhow::anyhow!("{error}; {advice}"))
    }
}

/// Lists the lost bytes, and the documents that they cost.
fn write_loss(checkup: &Checkup, out: &mut Stdout) -> Result<()> {
    write_ranges(out, "", checkup)?;
    match Index::salvage(&checkup.path) {
        Ok(salvage) => {
            write_damage(out, &salvage.faults, "lost", &salvage.lost)?;
            if !salvage.has_names {
                note(format_args!("the names of all documents are lost"));
            }
        }
        Err(error) => note(format_args!("cannot tell which documents are lost: {error}")),
    }
    Ok(())
}
