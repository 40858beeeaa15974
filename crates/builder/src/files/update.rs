//! Deciding which known documents the files that were read replace.
//!
//! A new version of a document takes its place as soon as its file has been read whole. A *rival* is a
//! record whose name the index has from another file. It waits until all files are read, since only then
//! is it known whether the other file still holds that name.

use std::collections::HashSet;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use lzindex_format::{DocumentRecord, RecordFormat};
use lzindex_input::{InputError, InputFile, InputOptions, Note, line_name, record_format, skips_bad};
use lzindex_names::{as_path, path_key};

use super::offer::{Offer, read_offers};
use crate::documents::Source;
use crate::identity::{Relation, disk_file_of, is_piped_record, record_file, relation};
use crate::prune::Presence;
use crate::{Builder, Error, Result};

pub(super) struct Update<'a> {
    builder: &'a mut Builder,
    options: &'a InputOptions,
    note: &'a mut dyn FnMut(Note),
    rivals: Vec<Offer<'a>>,
    /// The keys of the files that were read as records, so that all they hold now is known.
    record_files: HashSet<Vec<u8>>,
}

impl<'a> Update<'a> {
    pub(super) fn new(
        builder: &'a mut Builder,
        options: &'a InputOptions,
        note: &'a mut dyn FnMut(Note),
    ) -> Self {
        builder.documents.start_update();
        Update { builder, options, note, rivals: Vec::new(), record_files: HashSet::new() }
    }

    pub(super) fn read(&mut self, file: &'a InputFile) -> Result<()> {
        let name = file.name().as_os_str().as_bytes();
        if file.len.is_some() && self.builder.documents.records_of(name).any(|(_, entry)| entry.was_on_disk) {
            self.builder.reread_record_files.push(path_key(name).into_owned());
        }
        let mut bad_lines = Vec::new();
        let offers = read_offers(self.builder, file, self.options, &mut |note| {
            if let Note::SkippedBadRecord { line, .. } = note {
                bad_lines.push(line);
            }
            (self.note)(note);
        });
        let offers = match offers {
            Ok(offers) => offers,
            Err(error) => return self.skip_file(file, error),
        };
        self.builder.summary.files += 1;
        for offer in offers {
            self.take_version(offer)?;
        }
        if !file.is_unnamed_pipe() {
            self.list_as_record_file(file, &bad_lines);
        }
        Ok(())
    }

    /// Settles the rivals, and removes the records that their files no longer hold.
    pub(super) fn finish(mut self, pruned_paths: Option<&[PathBuf]>) -> Result<()> {
        // A rival with the same text needs the known document's, so it comes before any removal.
        let (same, changed): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.rivals).into_iter().partition(|rival| rival.changed.is_none());
        for rival in same {
            self.move_record(rival)?;
        }
        for file in &self.record_files {
            self.builder.remove_slots(self.builder.documents.dropped_from(file));
        }
        if let Some(paths) = pruned_paths {
            self.builder.try_prune(paths)?;
        }
        // One with other text never pushes a document out. It needs the name to have become free.
        for rival in changed {
            match rival.changed {
                Some(record) if self.builder.documents.get(&rival.name).is_none() => {
                    self.builder.insert(record, Source::New)?
                }
                _ => self.refuse_duplicate(rival)?,
            }
        }
        Ok(())
    }

    fn take_version(&mut self, offer: Offer<'a>) -> Result<()> {
        let Some((slot, known)) = self.builder.documents.get(&offer.name) else {
            // The file changed between two readings.
            return offer.changed.map_or(Ok(()), |record| self.builder.insert(record, Source::New));
        };
        if known.is_read {
            return self.refuse_duplicate(offer);
        }
        if relation(&known.record.origin, &offer.origin) == Relation::Rival {
            self.rivals.push(offer);
            return Ok(());
        }
        let Some(record) = offer.changed else {
            self.builder.documents.mark_read(slot);
            self.builder.keep_text(slot, offer.origin);
            return Ok(());
        };
        if offer.file.is_unnamed_pipe() {
            (self.note)(Note::PipeReplaced {
                name: offer.file.path.clone(),
                old_len: known.record.text_len(),
            });
        }
        self.builder.insert(record, Source::New)
    }

    /// Makes the known document the `rival`'s, which has the same text, unless its own file still claims it.
    fn move_record(&mut self, rival: Offer) -> Result<()> {
        let known = self.builder.documents.get(&rival.name).filter(|(_, known)| {
            let are_records = known.record.origin.record_of.is_some() && rival.origin.record_of.is_some();
            let is_claimed = self.builder.documents.is_offered(known) || known.is_read;
            are_records
                && !is_claimed
                && (is_piped_record(&rival.origin) || self.has_left_its_file(&known.record))
        });
        let Some((slot, _)) = known else { return self.refuse_duplicate(rival) };
        self.builder.documents.mark_read(slot);
        self.builder.keep_text(slot, rival.origin);
        Ok(())
    }

    /// For a record that no file has offered.
    fn has_left_its_file(&self, record: &DocumentRecord) -> bool {
        let Some(file) = disk_file_of(record) else { return true };
        self.record_files.contains(&path_key(file)[..]) || Presence::of(as_path(file).metadata()).is_gone()
    }

    /// Records that `file` was read as records, if it was. A bad record keeps its old version.
    fn list_as_record_file(&mut self, file: &InputFile, bad_lines: &[u64]) {
        let Some(format) = record_format(self.options) else { return };
        // A bad FASTA record has no id, so any of the old records could be its old version.
        if format != RecordFormat::Jsonl && !bad_lines.is_empty() {
            return;
        }
        for &line in bad_lines {
            if let Some((slot, known)) = self.builder.documents.get(&line_name(file.name(), line))
                && record_file(&known.record.origin).is_some()
            {
                self.builder.documents.mark_offered(slot);
            }
        }
        self.record_files.insert(path_key(file.name().as_os_str().as_bytes()).into_owned());
    }

    fn skip_file(&mut self, file: &InputFile, error: Error) -> Result<()> {
        let reason = match &error {
            Error::Read { source, .. } | Error::Input(InputError::Read { source, .. }) => source.to_string(),
            Error::Input(InputError::Record { line, reason, .. }) => format!("line {line}: {reason}"),
            _ => return Err(error),
        };
        if !skips_bad(self.options) {
            return Err(error);
        }
        (self.note)(Note::SkippedBadFile { path: file.name().into(), reason });
        Ok(())
    }

    fn refuse_duplicate(&mut self, offer: Offer) -> Result<()> {
        let Offer { file, line, name, .. } = offer;
        let path = file.name().to_owned();
        if !skips_bad(self.options) {
            return Err(Error::DuplicateName { name, record: line.map(|line| (path, line)) });
        }
        let reason = Error::DuplicateName { name, record: None }.to_string();
        (self.note)(match line {
            Some(line) => Note::SkippedBadRecord { path, line, reason },
            None => Note::SkippedBadFile { path, reason },
        });
        Ok(())
    }
}
