//! Numbering the records whose ids repeat.
//!
//! The *namesakes* of an id are the records called `ID`, `ID#2`, `ID#3` and so on. A name that has been written
//! stays with its record. A record that is read takes the first of these that there is:
//!
//! 1. the name of a namesake with the same text, from its own file;
//! 2. the name of a namesake that its file no longer holds, of which it is then the new version;
//! 3. the name of a namesake with the same text, which has left another file;
//! 4. the lowest number that is free once all files are read, so that real ids come first.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};

use lzindex_format::Origin;

use crate::documents::{Documents, Entry, Slot};
use crate::tally::Digest;

const NUMBER_SIGN: u8 = b'#';
const FIRST_NUMBER: u64 = 2;

/// Known records, each of which one record that is read may take for its own.
#[derive(Default)]
pub(super) struct Namesakes {
    /// Each record is listed under each id that it may have, with its digest and without.
    by_hash: BTreeSet<(u64, Slot)>,
    taken: HashSet<Slot>,
    hasher: RandomState,
    /// Globs may leave a member unread, and the other members must then keep off its records.
    keeps_members_apart: bool,
}

impl Namesakes {
    /// Among the records of the `file` that is about to be read.
    pub(super) fn in_file(documents: &Documents, file: &[u8]) -> Self {
        Namesakes { keeps_members_apart: true, ..Namesakes::default() }.with(documents.records_of(file))
    }

    /// Among the `records` that may have moved from any file to any other.
    pub(super) fn among<'d>(records: impl Iterator<Item = (Slot, &'d Entry)>) -> Self {
        Namesakes::default().with(records)
    }

    fn with<'d>(mut self, records: impl Iterator<Item = (Slot, &'d Entry)>) -> Self {
        for (slot, Entry { record, .. }) in records {
            for id in ids_of(&record.name) {
                for digest in [None, Some((record.text_len(), record.checksum))] {
                    self.by_hash.insert((self.hash(id, &record.origin, digest), slot));
                }
            }
        }
        self
    }

    /// Whether there is any for `id`, taken or not.
    pub(super) fn has(&self, id: &[u8], origin: &Origin) -> bool {
        self.first(self.hash(id, origin, None)).is_some()
    }

    /// The first that is left for `id`, and has this `digest` if one is given.
    pub(super) fn take<'d>(
        &mut self,
        documents: &'d Documents,
        id: &[u8],
        origin: &Origin,
        digest: Option<Digest>,
    ) -> Option<(Slot, &'d Entry)> {
        let hash = self.hash(id, origin, digest);
        loop {
            let slot = self.first(hash)?;
            self.by_hash.remove(&(hash, slot));
            let Some(entry) = documents.at(slot) else { continue };
            let has_text = digest.is_none_or(|(len, checksum)| entry.record.has_text(len, checksum));
            if has_text && ids_of(&entry.record.name).any(|own| own == id) && self.taken.insert(slot) {
                return Some((slot, entry));
            }
        }
    }

    fn first(&self, hash: u64) -> Option<Slot> {
        self.by_hash.range((hash, 0)..=(hash, Slot::MAX)).next().map(|&(_, slot)| slot)
    }

    fn hash(&self, id: &[u8], origin: &Origin, digest: Option<Digest>) -> u64 {
        self.hasher.hash_one((id, digest, self.keeps_members_apart.then_some(&origin.members)))
    }
}

/// The ids that a record called `name` may have. The index does not know whether a number was given or read.
fn ids_of(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    let is_number = |digits: &[u8]| match digits {
        [] | [b'0', ..] | [b'1'] => false,
        _ => digits.iter().all(u8::is_ascii_digit),
    };
    let sign = memchr::memrchr(NUMBER_SIGN, name).filter(|&sign| is_number(&name[sign + 1..]));
    std::iter::once(name).chain(sign.map(|sign| &name[..sign]))
}

/// Hands out numbered names.
#[derive(Default)]
pub(super) struct Numbers {
    /// Where to go on, for each id that repeats more than once. A million repeats would else take a million squared.
    next: HashMap<Vec<u8>, u64>,
}

impl Numbers {
    pub(super) fn free_name(&mut self, documents: &Documents, id: &[u8]) -> Vec<u8> {
        let numbered = |number: u64| [id, &[NUMBER_SIGN], number.to_string().as_bytes()].concat();
        let mut number = self.next.get(id).copied().unwrap_or(FIRST_NUMBER);
        while documents.get(&numbered(number)).is_some() {
            number += 1;
        }
        if number > FIRST_NUMBER {
            self.next.insert(id.into(), number + 1);
        }
        numbered(number)
    }
}
