//! Writing a builder's index: as an extent that is appended to the old file, or as a new file.

use std::io;

use lzindex_atomic::{Appender, Lock};
use lzindex_format::limits::MAX_DOCUMENTS;
use lzindex_format::{CopyList, Source as Place, commit_sector, write_notes, write_recipes};

use crate::assembly::{Continued, assemble};
use crate::copy_tuning::CopyTuning;
use crate::destination::Destination;
use crate::documents::{Entry, Source};
use crate::growth::Growths;
use crate::identity::disk_file_of;
use crate::layering::Edits;
use crate::opened::OpenIndex;
use crate::sealing::seal;
use crate::stored::StoredFile;
use crate::{Builder, Error, Result, Summary};

/// How an update may be written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Way {
    Cheapest,
    NewFile,
}

impl Builder {
    /// Returns the lock too, if it is still that of the file at the path.
    pub(crate) fn write(mut self, way: Way) -> Result<(Summary, Option<Lock>)> {
        let index = self.old.as_ref().map(|old| old.index.clone());
        let mut appending = None;
        if let Some(index) = index.as_deref().filter(|_| way == Way::Cheapest)
            && let Some(appender) = self.appender(index)
        {
            appending = Some((index, appender, Edits::new(index, &self.documents)?));
        }
        let kept = appending.as_ref().map_or(0, |(index, _, edits)| self.layers_to_keep(index, edits));
        if let Some(old) = &mut self.old {
            old.layers(kept, &mut self.documents)?;
        }
        self.entries.fetch_above(kept)?;

        let Builder { path, lock, settings, text, documents, mut recipes, .. } = self;
        let failed = |error: io::Error| Error::write(&path, error);
        let last = documents.entries().map(|(_, entry)| entry).max_by_key(|entry| entry.place());
        let ends_in_log = last.is_some_and(|last| last.record.origin.is_log && !last.record.origin.is_kept);
        let mut written = text.finish(appending.is_some().then_some(kept), ends_in_log).map_err(failed)?;
        let old_damage = written.old_damage;
        settings.ensure_memory_for(documents.len(), &path)?;
        let (mut entries, mut descriptions, rests) = documents.into_entries();
        recipes.forget_emptied(
            &self.removed_files,
            entries.iter().filter_map(|entry| disk_file_of(&entry.record)),
        );

        let mut continued = None;
        if let Some(index) = &index {
            // Much that is new is written after the old segments at little more cost, and leaves nothing dead.
            appending = appending.filter(|_| kept > 0 || written.output.position() < index.file_len() / 2);
            let appended_at = appending.as_ref().map(|(_, appender, _)| appender.start());
            continued = Some(Continued { file: StoredFile::of(index), appended_at });
            place(
                &mut entries,
                &self.growths,
                &mut written.copies,
                index.start_of(kept),
                &settings.copy_tuning,
            );
        }
        let ids = entries.iter_mut().filter_map(|entry| entry.record.description.rest.as_mut());
        rests.finish(ids.collect(), &mut descriptions.rests).map_err(failed)?;
        let assembly = assemble(&path, written, continued, self.merged, entries)?;

        let mut totals = (assembly.layout.documents().len(), assembly.layout.text_bytes());
        let mut catalog = assembly.layout.catalog(settings.stored_options(), &descriptions);
        self.entries.write(kept, &mut catalog);
        write_recipes(&mut catalog, &recipes.list);
        write_notes(&mut catalog, &self.notes);
        let mut appended_to = None;
        if let Some((index, appender, edits)) = appending {
            let (documents, text_bytes) = edits.totals(index, kept);
            totals = (totals.0 + documents, totals.1 + text_bytes);
            edits.write(index, kept, &mut catalog)?;
            appended_to = Some((index, appender));
        }
        if totals.0 > MAX_DOCUMENTS {
            return Err(Error::TooManyDocuments);
        }

        let appended_at = appended_to.as_ref().map(|(_, appender)| appender.start());
        let (output, header) = seal(assembly, &catalog, appended_at, &settings, &path)?;
        // An index may have appeared at the path meanwhile, and an update of it must not undo this one.
        let lock = if lock.is_some() { lock } else { settings.lock(&path).map_err(failed)? };
        settings.check_wanted().map_err(failed)?;
        let committed = match appended_to {
            Some((index, appender)) => {
                let offsets = index.version.commit_order(index.map());
                appender.commit(output, &header.encode(), &commit_sector(&header), [offsets[0], offsets[1]])
            }
            None => output.commit(&header.encode()),
        };
        let summary = Summary {
            documents: totals.0 as u64,
            text_bytes: totals.1,
            index_bytes: header.file_len,
            caveats: committed.map_err(failed)?,
            old_damage,
            ..self.summary
        };
        Ok((summary, lock.filter(|_| appended_at.is_some())))
    }

    fn appender(&self, index: &OpenIndex) -> Option<Appender> {
        let keeps_parity = self.settings.stored_options().parity == index.parity();
        if !index.version.has_commits() || !keeps_parity || !self.merged.is_empty() {
            return None;
        }
        Appender::open(&self.path, self.lock.as_ref()?, index.file_len())
    }

    /// A layer can copy only from itself, and its segments can only be built again in its place.
    fn layers_to_keep(&self, index: &OpenIndex, edits: &Edits) -> usize {
        let Destination::Held(held) = &self.text else { return 0 };
        let mut kept = edits.layers_to_keep(index);
        if let Some(source) = self.growths.first_source() {
            kept = kept.min(index.layer_at(source));
        }
        while index.segments_from(kept) < held.reopened.segments.len() {
            kept -= 1;
        }
        kept
    }
}

/// Keeps the `entries` from `origin` on, and makes them count from there, as `list` does. Those that have grown
/// are appended to it.
fn place(
    entries: &mut Vec<Entry>,
    growths: &Growths,
    list: &mut CopyList,
    origin: Place,
    tuning: &CopyTuning,
) {
    entries.retain(|entry| entry.source != Source::Updated || entry.record.positions.start >= origin.start);
    for Entry { record, source, .. } in entries.iter_mut() {
        let start = record.positions.start;
        let moved = match source {
            Source::Merged(_) => start,
            Source::Updated => start - origin.start,
            Source::New => growths.append(start, list, origin, tuning).unwrap_or(start - origin.start),
        };
        record.positions = moved..moved + record.text_len();
    }
    entries.sort_unstable_by_key(Entry::place);
}
