//! Telling that a file is unchanged without reading it.
//!
//! The documents that a file gave get its *stamp*: a hash of its [`Stat`], of the options that shaped them, and of
//! their number. While the file and the options give that hash, a reading would give just those documents again.
//! A document loses its stamp when it changes, and one that is removed spoils the number.

use std::os::unix::ffi::OsStrExt;
use std::time::{Duration, SystemTime, UNIX_EPOCH};
use std::{env, thread};

use lzindex_format::{DocumentRecord, NO_STAMP};
use lzindex_input::{InputOptions, Stat, folder_of, globs_of, numbers_repeats, shaping_flags};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::claims::chooses_members;
use super::offer::Input;
use crate::Builder;
use crate::destination::Destination;
use crate::documents::{Documents, Entry, Slot};
use crate::identity::is_member;

/// File times come from a clock that may be 10 ms behind, and some file systems round them down to 10 ms.
const TICK: Duration = Duration::from_millis(20);
/// The step of times without fractions, at its longest: FAT's.
const COARSE_STEP: Duration = Duration::from_secs(2);

/// What to do about a file.
pub(super) enum Plan<'f> {
    /// It would give these documents, as they are.
    Skip(Vec<Slot>),
    ReadAndStamp(Version<'f>),
    Read,
}

/// The stamps of one update.
pub(super) struct Stamper<'f> {
    listed_at: SystemTime,
    /// That of the present batch.
    shape: u64,
    /// What was read, with the number of its documents if it was sound.
    readings: Vec<(Version<'f>, Option<u64>)>,
}

impl<'f> Stamper<'f> {
    /// For files that have just been listed.
    pub(super) fn new() -> Self {
        Stamper { listed_at: SystemTime::now(), shape: 0, readings: Vec::new() }
    }

    pub(super) fn start_batch(&mut self, options: &InputOptions) {
        self.shape = shape_of(options);
    }

    /// For a file that no other batch has a part in.
    pub(super) fn plan(&self, builder: &Builder, input: Input<'f>) -> Plan<'f> {
        // The files in `/proc` have no length, and text that changes all the same.
        let Some(stat) = input.file.stat.as_ref().filter(|stat| stat.len > 0) else { return Plan::Read };
        let version = Version { input, stat, shape: self.shape };
        let entries: Vec<_> = version.documents(&builder.documents).collect();
        if entries.iter().any(|(_, entry)| entry.is_read) {
            return Plan::Read;
        }
        match (version.known_among(&entries), builder.settings.rescans) {
            (Some(slots), false) => Plan::Skip(slots),
            // The stamp may turn out to be wrong.
            (Some(_), true) => Plan::ReadAndStamp(version),
            (None, _) if self.settles(builder, input) => Plan::ReadAndStamp(version),
            (None, _) => Plan::Read,
        }
    }

    /// Whether a file may get a new stamp from a reading that starts now. This waits for that, if need be.
    pub(super) fn settles(&self, builder: &Builder, input: Input) -> bool {
        let is_rehearsal = matches!(builder.text, Destination::Discarded);
        let is_wanted = !is_rehearsal && !builder.settings.rescans;
        is_wanted && input.file.stat.is_some_and(|stat| settle(&stat, self.listed_at))
    }

    /// The stamp of a file that is one document, if it can have one.
    pub(super) fn stamp_of_whole(&self, input: Input) -> u32 {
        let stat = input.file.stat.as_ref().filter(|stat| stat.len > 0);
        stat.map_or(NO_STAMP, |stat| Version { input, stat, shape: self.shape }.stamp(1))
    }

    /// Hears that the file which was `opened` has `given` so many documents, and whether nothing of it was bad.
    pub(super) fn hear(&mut self, plan: Plan<'f>, opened: Option<Stat>, given: u64, is_sound: bool) {
        if let Plan::ReadAndStamp(version) = plan {
            let is_as_listed = opened.as_ref() == Some(version.stat);
            self.readings.push((version, (is_sound && is_as_listed).then_some(given)));
        }
    }

    /// For when it is settled which file has which record.
    pub(super) fn finish(self, builder: &mut Builder) {
        for (version, given) in self.readings {
            version.stamp_documents(builder, given);
        }
    }
}

/// A hash of whatever in `options` decides which documents a sound file becomes.
fn shape_of(options: &InputOptions) -> u64 {
    let mut hasher = Xxh3Default::new();
    let mut add = |bytes: &[u8]| {
        hasher.update(bytes);
        hasher.update(b"\0");
    };
    // Another release may read the same file in another way.
    add(env!("CARGO_PKG_VERSION").as_bytes());
    add(&[numbers_repeats(options).into()]);
    for flag in shaping_flags(options) {
        add(flag.as_bytes());
    }
    if chooses_members(options) {
        for glob in globs_of(options) {
            add(glob.as_bytes());
        }
        // Globs are relative to it.
        for component in &env::current_dir().unwrap_or_default().join(folder_of(options)) {
            add(component.as_bytes());
        }
    }
    hasher.digest()
}

/// One version of a file, and one way to read it.
pub(super) struct Version<'f> {
    input: Input<'f>,
    stat: &'f Stat,
    shape: u64,
}

impl Version<'_> {
    /// Those of the file's `entries` that a reading would give, if their stamps tell.
    fn known_among(&self, entries: &[(Slot, &Entry)]) -> Option<Vec<Slot>> {
        let mut slots = Vec::new();
        let mut shared_stamp = None;
        for &(slot, Entry { record, .. }) in entries {
            if record.stamp == NO_STAMP {
                // It is left over from an older reading. Only a new one tells if globs speak for it.
                if chooses_members(self.input.options) {
                    return None;
                }
            } else if *shared_stamp.get_or_insert(record.stamp) == record.stamp && self.agrees_with(record) {
                slots.push(slot);
            } else {
                return None;
            }
        }
        (shared_stamp? == self.stamp(slots.len())).then_some(slots)
    }

    /// Stamps the documents of the file that have been read, if they are all the `given` ones.
    fn stamp_documents(&self, builder: &mut Builder, given: Option<u64>) {
        let mut read = Vec::new();
        let mut left_over = Vec::new();
        let mut agrees = true;
        for (slot, entry) in self.documents(&builder.documents) {
            if entry.is_read {
                agrees &= self.agrees_with(&entry.record);
                read.push(slot);
            } else {
                left_over.push(slot);
            }
        }
        let stamp =
            if agrees && given == Some(read.len() as u64) { self.stamp(read.len()) } else { NO_STAMP };
        for (slots, stamp) in [(read, stamp), (left_over, NO_STAMP)] {
            for slot in slots {
                builder.changed |= builder.documents.set_stamp(slot, stamp);
            }
        }
    }

    fn documents<'d>(&self, documents: &'d Documents) -> impl Iterator<Item = (Slot, &'d Entry)> {
        documents.records_of(self.input.name()).chain(documents.whole_file(self.input.name()))
    }

    /// What a record keeps of its file is compared exactly, so that a short hash has less to decide.
    fn agrees_with(&self, record: &DocumentRecord) -> bool {
        let origin = &*record.origin;
        if is_member(origin) || !origin.members.is_empty() {
            return true;
        }
        let is_verbatim =
            origin.record_of.is_none() && origin.compression.is_none() && origin.transcoding.is_none();
        origin.modified == Some(self.stat.modified) && (!is_verbatim || record.text_len() == self.stat.len)
    }

    fn stamp(&self, documents: usize) -> u32 {
        let Stat { len, modified, changed, inode, mode } = *self.stat;
        let fields = [
            len,
            nanoseconds(modified),
            nanoseconds(changed),
            inode,
            mode.into(),
            self.shape,
            self.input.file.is_only_for_members.into(),
            documents as u64,
        ];
        (xxh3_64(fields.map(u64::to_le_bytes).as_flattened()) as u32).max(NO_STAMP + 1)
    }
}

/// Waits until any edit would give the file another ctime, and says whether it has come to that. An edit
/// before then is seen by the reading. Leaving the stamp out instead would make builds differ by their timing.
fn settle(stat: &Stat, listed_at: SystemTime) -> bool {
    let Some(settled_at) = settling_time(stat.changed, listed_at) else { return false };
    if let Ok(rest) = settled_at.duration_since(SystemTime::now()) {
        // The clock may have been set back.
        if rest > COARSE_STEP + 2 * TICK {
            return false;
        }
        thread::sleep(rest);
    }
    true
}

/// From when on an edit gets a later ctime than `changed`. `None` if that was set by a clock which is ahead.
fn settling_time(changed: SystemTime, listed_at: SystemTime) -> Option<SystemTime> {
    if changed > listed_at + TICK {
        return None;
    }
    let has_fraction = changed.duration_since(UNIX_EPOCH).ok()?.subsec_nanos() > 0;
    Some(if has_fraction { changed + TICK } else { changed + COARSE_STEP + TICK })
}

/// How far `time` is from 1970, modulo 584 years.
fn nanoseconds(time: SystemTime) -> u64 {
    time.duration_since(UNIX_EPOCH).unwrap_or_else(|before| before.duration()).as_nanos() as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wait_depends_on_the_file_systems_times() {
        let at = |milliseconds| UNIX_EPOCH + Duration::from_millis(milliseconds);
        assert_eq!(settling_time(at(5_001), at(5_003)), Some(at(5_021)));
        assert_eq!(settling_time(at(4_000), at(5_003)), Some(at(6_020)));
        assert_eq!(settling_time(at(5_010), at(5_003)), Some(at(5_030)));
        assert_eq!(settling_time(at(5_500), at(5_003)), None);
    }
}
