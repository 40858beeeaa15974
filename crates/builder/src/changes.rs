//! What a refresh would do, found by rehearsing it.

use std::collections::{HashMap, HashSet};

use lzindex_format::{Entry, EntryKind, Tree};
use lzindex_names::{at_and_above, folders_of, path_key};

use crate::{Builder, Note, Result};

/// A document, link or empty folder in which an index differs from its files.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// How it differs.
    pub kind: ChangeKind,
    /// The document's name.
    pub name: Vec<u8>,
}

/// How a document differs from its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChangeKind {
    /// The index does not have it.
    New,
    /// The index has other text for it.
    Changed,
    /// Only the index has it.
    Gone,
}

impl std::fmt::Display for ChangeKind {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            ChangeKind::New => "new",
            ChangeKind::Changed => "changed",
            ChangeKind::Gone => "gone",
        })
    }
}

/// The changes in order of name. `builder` holds an index and discards new text.
pub(crate) fn rehearse(mut builder: Builder, note: &mut dyn FnMut(Note)) -> Result<Vec<Change>> {
    let old = builder.documents.entries().map(|(slot, entry)| (entry.record.name.clone(), slot));
    let mut old_slots: HashMap<_, _> = old.collect();
    let old_tree = builder.entries.tree.clone();
    builder.refresh_and_prune(note)?;
    let mut changes = Vec::new();
    for (slot, entry) in builder.documents.entries() {
        let old_slot = old_slots.remove(&entry.record.name);
        if old_slot != Some(slot) {
            let kind = if old_slot.is_some() { ChangeKind::Changed } else { ChangeKind::New };
            changes.push(Change { kind, name: entry.record.name.clone() });
        }
    }
    changes.extend(old_slots.into_keys().map(|name| Change { kind: ChangeKind::Gone, name }));
    add_entries(&old_tree, &builder.entries.tree, &mut changes);
    changes.sort_unstable_by(|change, other| change.name.cmp(&other.name));
    Ok(changes)
}

/// Adds the links that differ, and the folders that come or go and of which no other change tells.
fn add_entries(old: &Tree, new: &Tree, changes: &mut Vec<Change>) {
    let shown = |tree: &Tree, name: &[u8]| {
        let entry = tree.get(name).filter(|entry| entry.kind != EntryKind::HardLink && !name.is_empty());
        entry.map(|Entry { kind, target, .. }| (*kind, target.clone()))
    };
    let mut told: HashSet<Vec<u8>> = HashSet::new();
    let mut differing = Vec::new();
    for name in new.keys().chain(old.keys().filter(|name| !new.contains_key(*name))) {
        let kind = match (shown(old, name), shown(new, name)) {
            (before, now) if before == now => continue,
            (None, _) => ChangeKind::New,
            (_, None) => ChangeKind::Gone,
            _ => ChangeKind::Changed,
        };
        told.extend(folders_of(name).map(<[u8]>::to_vec));
        differing.push(Change { kind, name: name.clone() });
    }
    for change in changes.iter() {
        told.extend(at_and_above(&path_key(&change.name)).map(<[u8]>::to_vec));
    }
    changes.extend(differing.into_iter().filter(|change| !told.contains(&change.name)));
}
