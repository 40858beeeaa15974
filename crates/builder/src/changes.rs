//! What a refresh would do, found by rehearsing it.

use std::collections::HashMap;

use crate::{Builder, Note, Result};

/// A document in which an index differs from its files.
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
    changes.sort_unstable_by(|change, other| change.name.cmp(&other.name));
    Ok(changes)
}
