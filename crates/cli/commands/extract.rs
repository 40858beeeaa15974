use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use lzindex_query::{DocumentId, Entry, Error, Index};
use lzindex_restore::{Note, RestoreOptions};

use crate::common::{IndexArgs, parse_range};
use crate::damage::write_damage;
use crate::filter::SelectionArgs;
use crate::first_error::FirstError;
use crate::notes::{FEW, NoteArgs};
use crate::outcome::Outcome;
use crate::output::{Stdout, note};
use crate::sequences::SequenceArgs;

#[derive(clap::Args)]
#[command(after_help = "\
Without a NAME, all documents are taken, in order.

Examples:
  lzindex extract src.lzi src/main.rs
  lzindex extract genomes.lzi chr1 --range 1000..2000
  lzindex extract genomes.lzi --region chr1:1001-2000
  lzindex extract src.lzi --to restored/
  lzindex extract src.lzi src/parser -g '*.rs' --to restored/
  lzindex extract damaged.lzi --to rescued/ --salvage")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,
    #[command(flatten)]
    documents: SelectionArgs,
    /// Write only these bytes of one document's searched text; END is excluded, and either side may be left out
    #[arg(long, value_name = "START..END", value_parser = parse_range)]
    range: Option<(u64, Option<u64>)>,
    /// Write whole records, byte for byte, of an index that was built with --keep-records
    #[arg(long, conflicts_with_all = ["range", "to", "sequences"])]
    records: bool,
    /// Restore the documents as files under DIR, with their folders, links, modification times and permissions
    #[arg(long, value_name = "DIR", conflicts_with = "range")]
    to: Option<PathBuf>,
    /// Overwrite files that exist
    #[arg(long, requires = "to")]
    force: bool,
    /// Pack each file that was decompressed in its old format again
    #[arg(long, requires = "to")]
    recompress: bool,
    /// Restore what can be read of a damaged index, and list the rest
    #[arg(long, requires = "to", conflicts_with_all = SelectionArgs::IDS)]
    salvage: bool,
    #[command(flatten)]
    notes: NoteArgs,
    #[command(flatten)]
    sequences: SequenceArgs,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        if self.salvage
            && let Some(folder) = &self.to
        {
            return self.salvage(folder);
        }
        let mut out = Stdout::new();
        self.index.with_index(|index| {
            if let Some(folder) = &self.to {
                let (documents, entries) = index.select_with_entries(&self.documents.selection())?;
                return self.restore(index, &documents, &entries, folder);
            }
            if self.sequences.are_given() {
                let selection = self.documents.selection();
                return self.with_notes(|note| self.sequences.write(index, &selection, &mut out, note));
            }
            let documents = index.select(&self.documents.selection())?;
            if let Some((start, end)) = self.range {
                let [document] = documents[..] else { bail!("--range needs the NAME of one document") };
                write_range(index, document, start, end, &mut out)
            } else if self.records {
                let mut error = FirstError::new();
                index.for_each_record(&documents, |_, record| error.watch(out.write_all(record)))?;
                Ok(error.finish()?)
            } else {
                write_documents(index, documents, &mut out)
            }
        })?;
        out.flush()?;
        Ok(Outcome::Success)
    }

    fn restore(
        &self,
        index: &Index,
        documents: &[DocumentId],
        entries: &[Entry],
        folder: &Path,
    ) -> Result<()> {
        crate::signals::clean_up_on_interrupt()?;
        let options = RestoreOptions::new().overwrite(self.force).recompress(self.recompress);
        let restored = self.with_notes(|note| {
            options.restore_with_entries(index, documents.iter().copied(), entries, folder, note)
        });
        restored.map_err(|error| match error {
            lzindex_restore::Error::Exists { .. } => anyhow!("{error}; --force overwrites it"),
            lzindex_restore::Error::Index(error) => error.into(),
            _ => error.into(),
        })
    }

    fn with_notes<T>(&self, work: impl FnOnce(&mut dyn FnMut(Note)) -> T) -> T {
        let mut notes = self.notes.notes();
        let outcome = work(&mut |event| {
            if let Some(event) = notes.admit(event, FEW) {
                note(format_args!("{event}"));
            }
        });
        notes.finish();
        outcome
    }

    fn salvage(&self, folder: &Path) -> Result<Outcome> {
        let salvage = self.index.name_errors(Index::salvage(&self.index.path).map_err(Into::into))?;
        let documents: Vec<_> = salvage.index.documents().collect();
        self.restore(&self.index.threaded(&salvage.index), &documents, &salvage.index.entries()?, folder)?;
        write_damage(&mut Stdout::for_verdict(), &salvage.faults, "lost", &salvage.lost)?;
        if salvage.faults.is_empty() {
            return Ok(Outcome::Success);
        }
        let path = self.index.path.display();
        let restored = documents.len();
        let lost = if !salvage.has_names {
            "their names lost".into()
        } else if salvage.lacks_catalog {
            format!("{} lost, and perhaps others whose names are gone", salvage.lost.len())
        } else {
            format!("{} lost", salvage.lost.len())
        };
        bail!("{path}: the index is damaged: {restored} documents restored, {lost}; see `lzindex repair`")
    }
}

fn write_documents(index: &Index, documents: Vec<DocumentId>, out: &mut Stdout) -> Result<()> {
    let mut error = FirstError::new();
    index.restore(documents, |chunk| error.watch(out.write_all(chunk.text)))?;
    Ok(error.finish()?)
}

fn write_range(
    index: &Index,
    document: DocumentId,
    start: u64,
    end: Option<u64>,
    out: &mut Stdout,
) -> Result<()> {
    let len = index.document(document)?.len();
    let end = end.unwrap_or(len);
    if start > end || end > len {
        bail!(Error::OutOfRange { range: start..end, len });
    }
    let mut reader = index.reader(document)?;
    reader.seek(SeekFrom::Start(start))?;
    io::copy(&mut reader.take(end - start), out)?;
    Ok(())
}
