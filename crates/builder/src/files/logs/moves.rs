//! Makes the documents follow their files.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::SystemTime;

use lzindex_format::{NO_STAMP, Origin};
use lzindex_input::Note;
use lzindex_names::{as_path, path_key};

use super::matching::Pairs;
use super::names::dated_name;
use super::survey::{Known, Log, Sight, Survey, Text, is_expired, sight_of_failure};
use crate::documents::{Slot, Source, check_name};
use crate::files::listener::Listener;
use crate::files::offer::{Input, read_offers};
use crate::files::update::skip_file;
use crate::{Builder, Result};

/// A file with a zero among so many first bytes is no text.
const BINARY_SAMPLE_LEN: u64 = 256;

pub(super) struct Mover<'a, 'n> {
    pub(super) builder: &'a mut Builder,
    pub(super) listener: &'a mut Listener<'n>,
}

impl Mover<'_, '_> {
    /// Returns the keys of the files.
    pub(super) fn run(
        mut self,
        survey: Survey,
        twins: &BTreeMap<usize, usize>,
        pairs: &Pairs,
    ) -> Result<HashSet<Vec<u8>>> {
        // Names are freed before they are given.
        self.settle_orphans(&survey, twins, pairs)?;
        for (log, &place) in survey.logs.iter().zip(&pairs.document_of_log) {
            let Some(known) = place.map(|place| &survey.known[place]) else { continue };
            if !known.origin.is_kept && known.name != log.name() {
                self.rename(known.slot, log.name().into())?;
            }
        }

        let Survey { mut logs, known, listed } = survey;
        for (&twin, &original) in twins {
            let [path, original] = [twin, original].map(|place| logs[place].file.name().to_owned());
            logs[twin].sight = Sight::LeftOut(Note::CopyOfLog { path, original });
        }
        for log in &logs {
            self.builder.settings.progress.announce(log.file.len);
        }
        // The one that is being written comes last, where it can be continued.
        let mut by_age: Vec<_> = logs.into_iter().zip(&pairs.document_of_log).collect();
        by_age.sort_by_key(|(log, _)| log.file.stat.map(|stat| stat.modified));
        for (log, &place) in by_age {
            self.take(log, place.map(|place| &known[place]))?;
        }
        Ok(listed)
    }

    /// Sees to the documents that no file continues.
    fn settle_orphans(
        &mut self,
        survey: &Survey,
        twins: &BTreeMap<usize, usize>,
        pairs: &Pairs,
    ) -> Result<()> {
        let places: HashMap<_, _> =
            survey.logs.iter().enumerate().map(|(place, log)| (log.name(), place)).collect();
        for (known, &is_continued) in survey.known.iter().zip(&pairs.is_continued) {
            if is_continued || known.origin.is_kept {
                continue;
            }
            let place = places.get(&known.name[..]);
            let successor = place.map(|&place| &survey.logs[place].sight);
            let is_twin = place.is_some_and(|place| twins.contains_key(place));
            let is_binary = known.first_nul.is_some_and(|offset| offset < BINARY_SAMPLE_LEN);
            match successor {
                Some(Sight::Postponed(_) | Sight::Bad(_)) => {}
                // It was never read as a log.
                None if !known.origin.is_log => {}
                _ if known.digest.0 == 0 => self.discard(known),
                Some(Sight::Text(text)) if is_twin && text.scan.digest == known.digest => self.discard(known),
                // Files such as `lastlog` and journals are changed in place, and each update would keep all of one.
                Some(Sight::Text(text)) if is_binary && text.scan.digest.0 >= known.digest.0 => {
                    self.listener.tell(Note::BinaryAmongLogs { path: as_path(&known.name).into() });
                    self.discard(known);
                }
                _ => self.keep(known, &survey.listed)?,
            }
        }
        Ok(())
    }

    fn discard(&mut self, known: &Known) {
        self.builder.remove_slots([known.slot]);
    }

    fn keep(&mut self, known: &Known, listed: &HashSet<Vec<u8>>) -> Result<()> {
        let mut origin = Origin::clone(&known.origin);
        origin.is_log = true;
        origin.is_kept = true;
        let time = *origin.modified.get_or_insert_with(SystemTime::now);
        let documents = &self.builder.documents;
        let is_taken = |name: &[u8]| listed.contains(&path_key(name)[..]) || documents.get(name).is_some();
        self.rename(known.slot, dated_name(&known.name, time, is_taken))?;
        self.builder.documents.set_origin(known.slot, Arc::new(origin));
        self.builder.documents.set_stamp(known.slot, NO_STAMP);
        self.builder.summary.kept += 1;
        Ok(())
    }

    fn rename(&mut self, slot: Slot, name: Vec<u8>) -> Result<()> {
        check_name(&name)?;
        self.builder.documents.rename(slot, name);
        self.builder.changed = true;
        Ok(())
    }

    /// For a file whose document, if it continues one, has the name that it will have.
    fn take(&mut self, Log { mut file, options, mut sight }: Log, known: Option<&Known>) -> Result<()> {
        let key = path_key(file.name().as_os_str().as_encoded_bytes()).into_owned();
        let kept = known.filter(|known| known.origin.is_kept);
        if let Some(kept) = kept {
            file.renamed = Some(as_path(&kept.name).into());
        }
        if known.is_none() && is_expired(Input { file: &file, options }) {
            sight = Sight::LeftOut(Note::ExpiredLog { path: file.name().into() });
        }
        let mut has_new_text = false;
        if let Sight::Text(text) = &sight {
            file.expected = Some(text.scan.digest);
            has_new_text = known.is_none_or(|known| known.digest.0 < text.scan.digest.0);
        }
        let input = Input { file: &file, options };
        if !has_new_text {
            self.builder.settings.progress.input_read.fetch_add(file.len.unwrap_or(0), Relaxed);
        } else if let Err(error) = self.store(input) {
            sight = sight_of_failure(input, error);
        }
        match sight {
            Sight::Text(text) => {
                self.builder.summary.unchanged += u64::from(!has_new_text);
                self.describe(input, &key, text, kept.is_some());
            }
            Sight::LeftOut(note) | Sight::Postponed(note) => self.listener.tell(note),
            Sight::Bad(error) => skip_file(self.listener, input, error)?,
        }
        Ok(())
    }

    fn store(&mut self, input: Input) -> Result<()> {
        let offers = read_offers(self.builder, input, &[], &mut drop)?;
        for record in offers.known.into_iter().filter_map(|offer| offer.changed) {
            self.builder.insert(*record, Source::New)?;
        }
        Ok(())
    }

    /// Records what is known of a file whose text the index now has.
    fn describe(&mut self, input: Input, key: &[u8], Text { scan, stamp, stamped }: Text, is_kept: bool) {
        self.builder.summary.files += 1;
        if stamped.is_some() {
            self.listener.keep_notes_of(key);
        }
        // A rotated log is expected to be compressed.
        for note in scan.notes.into_iter().filter(|note| !matches!(note, Note::Decompressed { .. })) {
            self.listener.tell_of_file(key, note);
        }
        let documents = &mut self.builder.documents;
        let Some((slot, _)) = documents.get(input.name()) else { return };
        let mut origin = Origin::clone(&scan.origin);
        origin.is_kept = is_kept;
        self.builder.changed |= documents.set_origin(slot, Arc::new(origin));
        self.builder.changed |= documents.set_stamp(slot, stamp);
        documents.mark_read(slot);
        let other_forms: Vec<_> = documents.records_of(input.name()).map(|(slot, _)| slot).collect();
        self.builder.remove_slots(other_forms);
    }
}
