//! What a tree of files has besides its documents.

use std::collections::BTreeMap;
use std::time::SystemTime;

use lzindex_succinct::{Damaged, IntVec, Result, Strings, ensure};

use crate::limits::MAX_NAME_LEN;
use crate::{Block, BlockWriter, Origin, Structure};

/// In place of a kind: an entry of a catalog beneath is gone.
const REMOVED: u8 = 0;
const UNREADABLE: &str = "the folders and links are unreadable";

/// What an [`Entry`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EntryKind {
    /// A folder.
    Folder = 1,
    /// A symbolic link.
    Symlink = 2,
    /// One of the names of a file that has several. The document of that name has its text.
    HardLink = 3,
}

/// A folder or a link. It is no document: nothing counts or searches it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// Its path, without any `./`. That of the working folder is empty.
    pub name: Vec<u8>,
    /// What it is.
    pub kind: EntryKind,
    /// The text of a symbolic link. For a hard link, one of the file's names, which all of them have here.
    pub target: Vec<u8>,
    /// **Internal:** it may change in any release.
    #[doc(hidden)]
    pub origin: Origin,
}

impl Entry {
    #[doc(hidden)]
    pub fn new(name: Vec<u8>, kind: EntryKind, target: Vec<u8>, origin: Origin) -> Self {
        Entry { name, kind, target, origin }
    }

    /// The modification time of a folder or a symbolic link. The folder that held the index has none.
    pub fn modified(&self) -> Option<SystemTime> {
        self.origin.modified
    }

    /// A folder's Unix permission bits, with the set-id and sticky bits.
    pub fn mode(&self) -> Option<u32> {
        self.origin.mode
    }
}

/// Entries by name.
pub type Tree = BTreeMap<Vec<u8>, Entry>;

/// Adds to a catalog's `block` what `tree` has under each of `names`, which increase, or that it has nothing.
pub fn write_tree(block: &mut BlockWriter, tree: &Tree, names: &[&[u8]]) {
    if names.is_empty() {
        return;
    }
    let entries = || names.iter().map(|&name| tree.get(name));
    let origins: Vec<_> =
        entries().map(|entry| entry.map_or(Vec::new(), |entry| entry.origin.encode())).collect();
    let kinds: Vec<_> = entries().map(|entry| entry.map_or(REMOVED, |entry| entry.kind as u8)).collect();
    let mut parts = vec![IntVec::from_bytes(&kinds)];
    parts.extend(Strings::build(names.iter().copied()));
    parts.extend(Strings::build(entries().map(|entry| entry.map_or(&[][..], |entry| &entry.target))));
    parts.extend(Strings::build(origins.iter().map(Vec::as_slice)));
    block.push(Structure::Tree, parts);
}

/// Whether a catalog's `block` speaks of a name that has this `start`. That takes a binary search.
pub fn tree_mentions(block: &Block, start: &[u8]) -> Result<bool> {
    if !block.has(Structure::Tree) {
        return Ok(false);
    }
    let [kinds, coded, group_starts] = block.parts(Structure::Tree)?;
    let names: Strings = Strings::new([coded, group_starts])?;
    let mut places = 0..kinds.len();
    while !places.is_empty() {
        let middle = places.start.midpoint(places.end);
        match names.get(middle)? {
            name if name.starts_with(start) => return Ok(true),
            name if name[..] < *start => places.start = middle + 1,
            _ => places.end = middle,
        }
    }
    Ok(false)
}

/// Lays the entries of a catalog's `block` on a `tree` of those beneath, and returns the names that it speaks of.
pub fn read_tree(block: &Block, tree: &mut Tree) -> Result<Vec<Vec<u8>>> {
    if !block.has(Structure::Tree) {
        return Ok(Vec::new());
    }
    let mut parts = block.reader(Structure::Tree);
    let kinds = parts.ints()?.as_bytes()?;
    let mut column = || {
        let strings: Strings = Strings::new(parts.take()?)?;
        let mut all = Vec::new();
        strings.for_each(|string| all.push(string.to_vec()))?;
        ensure(all.len() >= kinds.len(), UNREADABLE)?;
        all.truncate(kinds.len());
        Ok::<_, Damaged>(all)
    };
    let (names, targets, origins) = (column()?, column()?, column()?);
    ensure(
        names.is_sorted_by(|a, b| a < b) && names.iter().all(|name| name.len() <= MAX_NAME_LEN),
        UNREADABLE,
    )?;
    for (((&kind, name), target), origin) in kinds.iter().zip(&names).zip(targets).zip(origins) {
        if kind == REMOVED {
            tree.remove(name);
            continue;
        }
        let kinds = [EntryKind::Folder, EntryKind::Symlink, EntryKind::HardLink];
        let kind = kinds.into_iter().find(|&known| known as u8 == kind).ok_or(Damaged(UNREADABLE))?;
        tree.insert(name.clone(), Entry::new(name.clone(), kind, target, Origin::decode(&origin)?));
    }
    Ok(names)
}
