//! Deciding which known documents the files that were read replace.
//!
//! A new version of a document takes its place as soon as its file has been read whole. A *rival* is a
//! record whose name the index has from another file. It waits until all files are read, since only then
//! is it known whether the other file still holds that name.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::io::ErrorKind;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

use lzindex_format::{DocumentRecord, RecordFormat};
use lzindex_input::{InputError, Note, folder_of, record_format, skips_bad};
use lzindex_names::{as_path, path_key};

use super::claims::{Batch, Claims, Rest};
use super::habits::Habits;
use super::listener::Listener;
use super::logs::{Replaced, tell_of_lost_logs};
use super::offer::{Input, Offer, Offers, read_offers};
use super::reach::{Bad, Reach};
use super::repeats::{Namesakes, Numbers};
use super::stamps::{Plan, Stamper};
use crate::documents::{Entry, Slot, Source};
use crate::identity::{Relation, disk_file_of, is_member, is_piped_record, record_file, relation};
use crate::prune::{Presence, Pruning};
use crate::{Builder, Error, Result};

/// What an update takes out of the index.
pub(super) enum Removal {
    Nothing,
    /// The records that their files no longer hold.
    DroppedRecords,
    /// Those, and the documents of files that are gone.
    AllGone(Pruning),
}

pub(super) struct Update<'a, 'n> {
    builder: &'a mut Builder,
    listener: &'a mut Listener<'n>,
    removal: &'a Removal,
    stamper: Stamper<'a>,
    habits: Habits,
    claims: Claims,
    rivals: Vec<Offer<'a>>,
    /// Rivals that get a number if their names stay taken.
    repeats: Vec<DocumentRecord>,
    /// The keys of the files that were read as records, so that all they hold now is known.
    record_files: HashSet<Vec<u8>>,
    /// The same for members.
    archives: HashSet<Vec<u8>>,
    /// The working folders of the files that were read.
    folders: BTreeSet<&'a Path>,
    /// The whole files that had other text.
    replaced: Vec<Replaced>,
}

impl<'a, 'n> Update<'a, 'n> {
    pub(super) fn new(
        builder: &'a mut Builder,
        listener: &'a mut Listener<'n>,
        removal: &'a Removal,
    ) -> Self {
        builder.documents.start_update();
        Update {
            habits: Habits::new(&builder.recipes.list),
            claims: Claims::default(),
            builder,
            listener,
            removal,
            stamper: Stamper::new(),
            rivals: Vec::new(),
            repeats: Vec::new(),
            record_files: HashSet::new(),
            archives: HashSet::new(),
            folders: BTreeSet::new(),
            replaced: Vec::new(),
        }
    }

    /// Reads files with the same options. A document that an earlier call has read stays as it is.
    pub(super) fn read_batch(&mut self, (files, options): &'a Batch, later: &[Batch]) -> Result<()> {
        self.claims.start_batch(options, later);
        self.stamper.start_batch(options);
        self.builder.documents.start_batch();
        if !files.is_empty() {
            self.folders.insert(folder_of(options));
        }
        for file in files {
            self.read(Input { file, options })?;
        }
        Ok(())
    }

    fn read(&mut self, input: Input<'a>) -> Result<()> {
        let Input { file, options } = input;
        let name = input.name();
        let key = path_key(name);
        let Some(earlier) = self.claims.admit(&key, options) else {
            self.builder.settings.progress.input_read.fetch_add(file.len.unwrap_or(0), Relaxed);
            return Ok(());
        };
        let documents = &self.builder.documents;
        let whole = record_format(options).and_then(|_| documents.whole_file(name));
        let is_kept_whole = whole.is_some();
        if file.len.is_some() && documents.records_of(name).chain(whole).any(|(_, entry)| entry.was_on_disk) {
            self.builder.reread_record_files.push(key.to_vec());
        }
        let is_shared = !earlier.is_empty() || self.claims.is_wanted_later(&key);
        let plan = if is_shared { Plan::Read } else { self.stamper.plan(self.builder, input) };
        let mut bad = Bad::default();
        let read = match &plan {
            Plan::Skip(slots) => Ok(self.take_unread(input, &key, slots)),
            _ => read_offers(self.builder, input, earlier, &mut |note| {
                bad.hear(&note);
                self.listener.tell_of_file(&key, note);
            }),
        };
        let rest_if_bad = if is_kept_whole { Rest::WholeFile } else { Rest::Nothing };
        let Offers { known, repeats, given, mut coverage } = match read {
            Ok(offers) => offers,
            Err(error) => {
                self.claims.leave(&key, rest_if_bad);
                return skip_file(self.listener, input, error);
            }
        };
        if coverage.was_passed_over {
            return Ok(());
        }
        self.builder.summary.files += 1;
        for offer in known {
            self.take_version(offer)?;
        }
        self.repeats.extend(repeats);
        let entries = std::mem::take(&mut coverage.entries);
        if file.is_unnamed_pipe() {
            self.builder.entries.take_members(&key, entries, |_| false);
            return Ok(());
        }

        let opened = coverage.stat;
        let reach = Reach::new(input, coverage, bad, &self.habits);
        self.list_as_record_file(input, &reach);
        if !matches!(plan, Plan::Skip(_)) {
            self.take_entries(input, entries, &reach);
        }
        // Nothing is given up for nothing.
        if given == 0 && !reach.is_full() {
            let rest = if is_kept_whole { Rest::WholeFile } else { reach.into_rest(options) };
            self.claims.leave(&key, rest);
            return Ok(());
        }
        self.stamper.hear(plan, opened, given, reach.is_sound());
        self.remove_other_forms(input, &reach);
        self.claims.leave(&key, reach.into_rest(options));
        Ok(())
    }

    /// The old folders and links of an archive go when its old members would, or when a member takes their place.
    fn take_entries(&mut self, input: Input, entries: Vec<lzindex_format::Entry>, reach: &Reach) {
        let is_unpacked = record_format(input.options) == Some(RecordFormat::Member);
        let may_remove =
            !reach.has_unnamed_gap && (!is_unpacked || !matches!(self.removal, Removal::Nothing));
        let documents = &self.builder.documents;
        let is_gone = |name: &[u8]| (may_remove && reach.covers_member(name)) || documents.has_read(name);
        self.builder.entries.take_members(&path_key(input.name()), entries, is_gone);
    }

    /// Does what a reading would do that gave the documents in `slots` as they are.
    fn take_unread(&mut self, input: Input, key: &[u8], slots: &[Slot]) -> Offers<'a> {
        for &slot in slots {
            self.builder.documents.mark_read(slot);
        }
        self.builder.summary.unchanged += slots.len() as u64;
        self.builder.settings.progress.input_read.fetch_add(input.file.len.unwrap_or(0), Relaxed);
        self.listener.keep_notes_of(key);
        Offers { given: slots.len() as u64, ..Offers::default() }
    }

    /// Removes what other options made of a file that has just been read.
    fn remove_other_forms(&mut self, input: Input, reach: &Reach) {
        let documents = &self.builder.documents;
        let format = record_format(input.options);
        let mut others = Vec::new();
        for (slot, entry) in documents.records_of(input.name()).chain(documents.whole_file(input.name())) {
            let is_other = match entry.record.origin.record_of {
                None => true,
                Some((old, _)) if Some(old) == format => false,
                Some((RecordFormat::Member, _)) => reach.covers_member(&entry.record.name),
                Some(_) => reach.covers_old_records(input.options),
            };
            if is_other && !documents.is_offered(entry) {
                others.push(slot);
            }
        }
        self.builder.remove_slots(others);
    }

    pub(super) fn tell_of_lost_logs(&mut self, batches: &[Batch]) {
        tell_of_lost_logs(&self.replaced, batches, &self.builder.documents, self.listener);
    }

    /// Settles the rivals, and removes what is gone.
    pub(super) fn finish(mut self) -> Result<()> {
        // A rival with the same text needs the known document's, so it comes before any removal.
        let (same, changed): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.rivals).into_iter().partition(|rival| rival.changed.is_none());
        for rival in same {
            self.move_record(rival)?;
        }
        if !self.repeats.is_empty() {
            self.builder.fetch_all()?;
        }
        self.move_repeats();
        if !matches!(self.removal, Removal::Nothing) {
            self.remove_dropped();
        }
        if let Removal::AllGone(pruning) = self.removal {
            self.builder.try_prune(pruning)?;
        }
        // One with other text never pushes a document out. It needs the name to have become free.
        for rival in changed {
            match rival.changed {
                Some(record) if self.builder.documents.get(&rival.name).is_none() => {
                    self.builder.insert(*record, Source::New)?
                }
                _ => self.refuse_duplicate(rival)?,
            }
        }
        self.number_repeats()?;
        self.stamper.finish(self.builder);
        Ok(())
    }

    /// Does for the repeats what [`Self::move_record`] does for a rival.
    fn move_repeats(&mut self) {
        for are_piped in [false, true] {
            let is_meant = |repeat: &DocumentRecord| is_piped_record(&repeat.origin) == are_piped;
            if !self.repeats.iter().any(is_meant) {
                continue;
            }
            let documents = &self.builder.documents;
            let mut is_left_by_file = HashMap::new();
            let mut namesakes = Namesakes::among(documents.entries().filter(|(_, known)| {
                let is_free = known.record.origin.record_of.is_some() && !self.is_claimed(known);
                let has_left = || self.has_left_its_file(&known.record);
                is_free
                    && (are_piped
                        || *is_left_by_file.entry(disk_file_of(&known.record)).or_insert_with(has_left))
            }));
            self.repeats.retain(|repeat| {
                let digest = Some((repeat.text_len(), repeat.checksum));
                let documents = &self.builder.documents;
                let known =
                    is_meant(repeat).then(|| namesakes.take(documents, &repeat.name, &repeat.origin, digest));
                let Some((slot, _)) = known.flatten() else { return true };
                self.builder.documents.mark_read(slot);
                self.builder.keep_text(slot, repeat.origin.clone(), repeat.description);
                false
            });
        }
    }

    fn number_repeats(&mut self) -> Result<()> {
        let mut unnamed = Vec::new();
        for record in std::mem::take(&mut self.repeats) {
            if self.builder.documents.get(&record.name).is_none() {
                self.builder.insert(record, Source::New)?;
            } else {
                unnamed.push(record);
            }
        }
        let mut numbers = Numbers::default();
        for mut record in unnamed {
            record.name = numbers.free_name(&self.builder.documents, &record.name);
            self.builder.insert(record, Source::New)?;
        }
        Ok(())
    }

    fn is_claimed(&self, known: &Entry) -> bool {
        self.builder.documents.is_offered(known) || known.is_read
    }

    fn remove_dropped(&mut self) {
        let mut dropped = Vec::new();
        for (files, are_members) in [(&self.record_files, false), (&self.archives, true)] {
            for (slot, entry) in files.iter().flat_map(|file| self.builder.documents.dropped_from(file)) {
                if is_member(&entry.record.origin) == are_members {
                    dropped.push(slot);
                }
            }
        }
        self.builder.remove_slots(dropped);
    }

    fn take_version(&mut self, offer: Offer<'a>) -> Result<()> {
        let Some((slot, known)) = self.builder.documents.get(&offer.name) else {
            // The file changed between two readings.
            return offer.changed.map_or(Ok(()), |record| self.builder.insert(*record, Source::New));
        };
        let is_version = relation(&known.record.origin, &offer.origin) == Relation::Version;
        if is_version && self.builder.documents.is_from_earlier_batch(known) {
            return Ok(());
        }
        let is_later_member = is_member(&offer.origin)
            && known.record.origin.record_of == offer.origin.record_of
            && self.builder.documents.is_offered(known);
        if known.is_read && !is_later_member {
            return self.refuse_duplicate(offer);
        }
        if !is_version && !is_later_member {
            self.rivals.push(offer);
            return Ok(());
        }
        let Some(record) = offer.changed else {
            self.builder.documents.mark_read(slot);
            self.builder.keep_text(slot, offer.origin, offer.description);
            return Ok(());
        };
        if offer.input.file.is_unnamed_pipe() && !is_later_member {
            self.listener.tell(Note::PipeReplaced {
                name: offer.input.file.path.clone(),
                old_len: known.record.text_len(),
            });
        }
        if offer.input.file.len.is_some() && offer.origin.record_of.is_none() && known.record.text_len() > 0 {
            self.replaced.push((offer.name, (known.record.text_len(), known.record.checksum)));
        }
        self.builder.insert(*record, Source::New)
    }

    /// Makes the known document the `rival`'s, which has the same text, unless its own file still claims it.
    fn move_record(&mut self, rival: Offer) -> Result<()> {
        let known = self.builder.documents.get(&rival.name).filter(|(_, known)| {
            let are_records = known.record.origin.record_of.is_some() && rival.origin.record_of.is_some();
            are_records
                && !self.is_claimed(known)
                && (is_piped_record(&rival.origin) || self.has_left_its_file(&known.record))
        });
        let Some((slot, _)) = known else { return self.refuse_duplicate(rival) };
        self.builder.documents.mark_read(slot);
        self.builder.keep_text(slot, rival.origin, rival.description);
        Ok(())
    }

    /// For a record that no file has offered.
    fn has_left_its_file(&self, record: &DocumentRecord) -> bool {
        let Some(file) = disk_file_of(record) else { return true };
        let is_gone_from = |folder: &&Path| Presence::of(folder.join(as_path(file)).metadata()).is_gone();
        self.record_files.contains(&path_key(file)[..]) || self.folders.iter().all(is_gone_from)
    }

    /// Records that a file was read as records or members, if it was. What was bad or not asked for keeps
    /// its old version.
    fn list_as_record_file(&mut self, input: Input, reach: &Reach) {
        let Some(format) = record_format(input.options) else { return };
        let are_members = format == RecordFormat::Member;
        if reach.has_unnamed_gap || (!are_members && reach.may_miss_records) {
            return;
        }
        let documents = &mut self.builder.documents;
        let mut kept = Vec::new();
        for (slot, known) in reach.bad.lines.iter().filter_map(|name| documents.get(name)) {
            if record_file(&known.record.origin).is_some() {
                kept.push(slot);
            }
        }
        if are_members && !reach.is_full() {
            for (slot, known) in documents.dropped_from(input.name()) {
                if !reach.covers_member(&known.record.name) {
                    kept.push(slot);
                }
            }
        }
        for slot in kept {
            documents.mark_offered(slot);
        }
        let files = if are_members { &mut self.archives } else { &mut self.record_files };
        files.insert(path_key(input.name()).into_owned());
    }

    fn refuse_duplicate(&mut self, offer: Offer) -> Result<()> {
        let Offer { input: Input { file, options }, line, name, .. } = offer;
        let path = file.name().to_owned();
        if !skips_bad(options) {
            return Err(Error::DuplicateName { name, record: line.map(|line| (path, line)) });
        }
        let reason = Error::DuplicateName { name, record: None }.to_string();
        self.listener.tell(match line {
            Some(line) => Note::SkippedBadRecord { path, line, reason },
            None => Note::SkippedBadFile { path, reason },
        });
        Ok(())
    }
}

/// Tells of a file that is bad, if such are skipped. Otherwise returns the `error`.
pub(super) fn skip_file(listener: &mut Listener, Input { file, options }: Input, error: Error) -> Result<()> {
    let reason = match (&error, error.of_reading()) {
        (_, Some(cause)) if cause.kind() != ErrorKind::OutOfMemory => cause.to_string(),
        (Error::Input(InputError::Record { line, reason, .. }), _) => format!("line {line}: {reason}"),
        _ => return Err(error),
    };
    if !skips_bad(options) {
        return Err(error);
    }
    listener.tell(Note::SkippedBadFile { path: file.name().into(), reason });
    Ok(())
}
