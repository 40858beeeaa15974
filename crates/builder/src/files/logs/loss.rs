//! Telling when an update that follows names loses the text of a rotated log.

use std::collections::{BTreeMap, BTreeSet};

use lzindex_input::Note;
use lzindex_names::as_path;

use super::names::family;
use super::scan::starts_of_file;
use crate::documents::{Documents, Source};
use crate::files::claims::Batch;
use crate::files::listener::Listener;
use crate::files::offer::Input;
use crate::tally::Digest;

const LOG_ENDINGS: [&[u8]; 2] = [b".log", b"_log"];

/// The name of a file, and the text that its document had until this update.
pub(in crate::files) type Replaced = (Vec<u8>, Digest);

/// A log and its rotated files.
#[derive(Default)]
struct Family<'a> {
    replaced: Vec<&'a Replaced>,
    changed: Vec<Input<'a>>,
    unchanged: BTreeSet<Digest>,
}

/// Tells of each `replaced` text that no file has now, if it is named as a log or its neighbours were rotated.
pub(in crate::files) fn tell_of_lost_logs(
    replaced: &[Replaced],
    batches: &[Batch],
    documents: &Documents,
    listener: &mut Listener,
) {
    if replaced.is_empty() {
        return;
    }
    let mut families: BTreeMap<_, Family> = BTreeMap::new();
    for old in replaced {
        families.entry(family(&old.0)).or_default().replaced.push(old);
    }
    for (files, options) in batches {
        for input in files.iter().map(|file| Input { file, options }).filter(|input| input.file.len.is_some())
        {
            let Some(family) = families.get_mut(&family(input.name())) else { continue };
            let Some((_, entry)) = documents.whole_file(input.name()) else { continue };
            if entry.source == Source::New {
                family.changed.push(input);
            } else {
                family.unchanged.insert((entry.record.text_len(), entry.record.checksum));
            }
        }
    }
    for (name, family) in families {
        let is_named_as_log = LOG_ENDINGS.iter().any(|ending| name.ends_with(ending));
        if !is_named_as_log && family.changed.len() < 2 {
            continue;
        }
        let mut lost: BTreeSet<_> = family.replaced.iter().map(|&&(_, digest)| digest).collect();
        let mut has_rotated = false;
        for input in family.changed {
            for start in starts_of_file(input, &lost) {
                lost.remove(&start);
                has_rotated |= !family.replaced.contains(&&(input.name().into(), start));
            }
        }
        for (name, digest) in family.replaced {
            if (is_named_as_log || has_rotated) && lost.contains(digest) && !family.unchanged.contains(digest)
            {
                listener.tell(Note::LosesRotatedLog { path: as_path(name).into() });
            }
        }
    }
}
