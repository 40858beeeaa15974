use std::io::Write;
use std::path::Path;

use anyhow::{Result, bail};
use lzindex_builder::BuildOptions;
use lzindex_query::{Checkup, DocumentId, Error, FormatError, Index};

use crate::common::IndexArgs;
use crate::damage::{SALVAGE_ADVICE, write_damage, write_ranges};
use crate::outcome::Outcome;
use crate::output::{Stdout, note};

#[derive(clap::Args)]
#[command(
    mut_arg("checked", |arg| arg.hide(true)),
    after_help = "\
If there is damage, the last line says whether `lzindex repair` will succeed.

Examples:
  lzindex verify --originals logs.lzi && rm -r logs/
  lzindex verify --quick logs.lzi || lzindex repair logs.lzi"
)]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// Check only the checksums, at the speed of reading; that finds any accident
    #[arg(long)]
    quick: bool,
    /// Also name whatever is under the index's paths that extract would not give back exactly, and then exit with 1
    #[arg(long)]
    originals: bool,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        self.index.name_errors(self.verify(&mut Stdout::for_verdict()))
    }

    fn verify(&self, out: &mut Stdout) -> Result<Outcome> {
        let mut checkups = Index::check_files(&self.index.path, self.index.threads())?;
        checkups.retain(|checkup| !checkup.is_sound());
        // The full check maps the file, and a sector that the disk refuses would kill it.
        let problem = if self.quick || checkups.iter().any(|checkup| checkup.is_unreadable) {
            self.list_ranges(&checkups, out)?
        } else {
            self.list_faults(out)?
        };
        if let Some(problem) = problem {
            bail!("{}: the index is {problem}; {}", self.index.path.display(), self.verdict(&checkups));
        }
        if self.originals && self.list_differences(out)? {
            return Ok(Outcome::NoMatch);
        }
        writeln!(out, "ok")?;
        out.flush()?;
        Ok(Outcome::Success)
    }

    /// Says whether there are any.
    fn list_differences(&self, out: &mut Stdout) -> Result<bool> {
        let options = BuildOptions::new().threads(self.index.threads());
        let differences =
            options.compare_originals(&self.index.path, |event| note(format_args!("{event}")))?;
        for difference in &differences {
            write!(out, "{}\t", difference.reason)?;
            out.write_terminal_safe(difference.path.as_os_str().as_encoded_bytes())?;
            writeln!(out)?;
        }
        out.flush()?;
        Ok(!differences.is_empty())
    }

    /// Lists the damage that the `checkups` found, and says what is wrong.
    fn list_ranges(&self, checkups: &[Checkup], out: &mut Stdout) -> Result<Option<String>> {
        for checkup in checkups {
            let is_shard = checkup.path != self.index.path;
            let prefix = if is_shard { format!("{}, ", checkup.path.display()) } else { String::new() };
            write_ranges(out, &prefix, checkup)?;
        }
        Ok(checkups.first().map(|first| {
            if first.is_unreadable { "damaged: the disk refuses a sector" } else { "damaged" }.into()
        }))
    }

    /// Checks everything, lists the faults and the documents affected, and says what is wrong.
    fn list_faults(&self, out: &mut Stdout) -> Result<Option<String>> {
        let index = match Index::open(&self.index.path) {
            Ok(index) => self.index.threaded(&index),
            Err(error) => {
                let Some((path, problem)) = damage_in(&error, &self.index.path) else { bail!(error) };
                // Salvaging can still tell where the damage is, and what it costs.
                if let Ok(salvage) = Index::salvage(path) {
                    write_damage(out, &salvage.faults, "affected", &salvage.lost)?;
                }
                return Ok(Some(problem));
            }
        };
        let report = index.verify()?;
        let names: Vec<_> = report.documents.iter().map(|&id| name_or_number(&index, id)).collect();
        write_damage(out, &report.faults, "affected", &names)?;
        Ok(report.faults.first().map(|first| format!("damaged: {first}")))
    }

    /// Whether a repair will succeed, on a damaged index with these `checkups` of its damaged files.
    fn verdict(&self, checkups: &[Checkup]) -> String {
        let name = |checkup: &Checkup| {
            if checkup.path == self.index.path { "it".into() } else { checkup.path.display().to_string() }
        };
        if let Some(beyond) = checkups.iter().find(|checkup| !checkup.is_repairable()) {
            let reason = if beyond.loses_updates {
                "its end is missing, with any updates that were there"
            } else if beyond.has_parity {
                "the damage exceeds its parity"
            } else {
                "it has no parity"
            };
            return format!(
                "`lzindex repair` cannot restore {}, as {reason}; {SALVAGE_ADVICE}",
                name(beyond)
            );
        }
        if checkups.is_empty() {
            return format!("`lzindex repair` cannot help, as it was written that way; {SALVAGE_ADVICE}");
        }
        let names: Vec<String> = checkups.iter().map(name).collect();
        format!("`lzindex repair` will restore {}", names.join(", "))
    }
}

/// If opening the index at `path` failed for damage: the file, and what is wrong with it.
fn damage_in<'a>(error: &'a Error, path: &'a Path) -> Option<(&'a Path, String)> {
    match error {
        Error::Shard { path, source } => damage_in(source, path),
        Error::Format(FormatError::Damaged(problem)) => Some((path, format!("damaged: {problem}"))),
        // The checkup has refused any file that is not an index at all.
        Error::Format(FormatError::NotAnIndex) => {
            Some((path, "damaged: it does not begin as an index".into()))
        }
        Error::Format(FormatError::Truncated { expected, found }) => {
            Some((path, format!("truncated: expected at least {expected} bytes, found {found}")))
        }
        _ => None,
    }
}

/// The damage may be in the names.
fn name_or_number(index: &Index, id: DocumentId) -> Vec<u8> {
    let name = index.document(id).and_then(|document| document.name());
    name.unwrap_or_else(|_| format!("document {}", id.number()).into())
}
