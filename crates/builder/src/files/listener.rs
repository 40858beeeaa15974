//! Where the notes of one call go, and which of them the index remembers.
//!
//! A note is remembered as a hash. Its high half stands for the file whose reading gave the note, so that the
//! notes of a file that is skipped are not taken to have gone away.

use std::collections::BTreeSet;
use std::path::{self, Path};

use lzindex_input::Note;
use xxhash_rust::xxh3::xxh3_64;

use crate::{Builder, Result};

/// They take 512 KiB. Notes beyond these count as new each time.
const MAX_REMEMBERED: usize = 1 << 16;
const LOW_HALF: u64 = u32::MAX as u64;
/// The file of a note that does not come from reading one.
const NO_FILE: &[u8] = b"";

/// Which of an index's paths a call looks at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Some,
    /// An old note that does not arise again has then lost its cause.
    All,
}

pub(super) struct Listener<'a> {
    note: &'a mut dyn FnMut(Note),
    /// In increasing order.
    old: Vec<u64>,
    repeats_old: bool,
    current: BTreeSet<u64>,
    /// The notes about bad input.
    bad: u64,
}

impl Listener<'_> {
    pub(super) fn tell(&mut self, note: Note) {
        self.tell_of_file(NO_FILE, note);
    }

    /// For a note from reading the file with this `key`.
    pub(super) fn tell_of_file(&mut self, key: &[u8], note: Note) {
        if matches!(note, Note::SkippedBadFile { .. } | Note::SkippedBadRecord { .. }) {
            self.bad += 1;
        }
        let is_old = match note {
            // Text is lost each time.
            Note::PipeReplaced { .. } | Note::LosesRotatedLog { .. } => false,
            // To remember this would make a second build differ from the first.
            Note::SkippedIndex { .. } => true,
            _ => self.remember(key, &note.to_string()),
        };
        self.pass_on(note, is_old);
    }

    /// For a note from a walk whose paths start from the working `folder`.
    pub(super) fn tell_of_walk(&mut self, folder: &Path, note: Note) {
        let Note::BadIgnoreRule { path, reason } = &note else { return self.tell(note) };
        // Only a refresh puts the working folder before this path.
        let absolute = |path: &Path| path::absolute(Path::new(".").join(path)).unwrap_or_default();
        let relative = pathdiff::diff_paths(absolute(path), absolute(folder)).unwrap_or_default();
        let is_old = self.remember(NO_FILE, &format!("{}: {reason}", relative.display()));
        self.pass_on(note, is_old);
    }

    /// Takes the old notes of the file with this `key`, which is not read, to be still true.
    pub(super) fn keep_notes_of(&mut self, key: &[u8]) {
        let file = high_half(key);
        let first = self.old.partition_point(|&hash| hash < file);
        let end = self.old.partition_point(|&hash| hash <= file | LOW_HALF);
        for place in first..end {
            self.keep(self.old[place]);
        }
    }

    /// Says whether the note is old.
    fn remember(&mut self, key: &[u8], text: &str) -> bool {
        let hash = high_half(key) | (xxh3_64(text.as_bytes()) & LOW_HALF);
        self.keep(hash);
        self.old.binary_search(&hash).is_ok()
    }

    /// Of too many, the least are kept, so that the same notes always leave the same hashes.
    fn keep(&mut self, hash: u64) {
        self.current.insert(hash);
        if self.current.len() > MAX_REMEMBERED {
            self.current.pop_last();
        }
    }

    fn pass_on(&mut self, note: Note, is_old: bool) {
        if self.repeats_old || !is_old {
            (self.note)(note);
        }
    }
}

fn high_half(key: &[u8]) -> u64 {
    xxh3_64(key) & !LOW_HALF
}

impl Builder {
    /// Runs `work` with a listener that passes notes on to `note`.
    pub(super) fn listening(
        &mut self,
        scope: Scope,
        note: &mut dyn FnMut(Note),
        work: impl FnOnce(&mut Builder, &mut Listener) -> Result<()>,
    ) -> Result<()> {
        let repeats_old = !self.settings.gives_new_notes_only;
        let old = self.notes.clone();
        let mut listener = Listener { note, old, repeats_old, current: BTreeSet::new(), bad: 0 };
        work(self, &mut listener)?;
        self.summary.skipped += listener.bad;
        let older: &[u64] = if scope == Scope::All { &[] } else { &listener.old };
        self.remember_notes(listener.current, older);
        Ok(())
    }

    /// Remembers the notes with the `current` hashes, and as many `older` ones as there is room for.
    pub(crate) fn remember_notes(&mut self, mut current: BTreeSet<u64>, older: &[u64]) {
        for &hash in older {
            if current.len() < MAX_REMEMBERED {
                current.insert(hash);
            }
        }
        self.changed |= !current.iter().eq(&self.notes);
        self.notes = current.into_iter().collect();
    }
}
