//! What a catalog tells the next update, so that it need not look at every document.

use std::ops::Range;

use lzindex_format::{CopyList, DocumentRecord, Hints, weighted_stretches};
use lzindex_names::{STDIN, path_key};

use crate::needs::removed_parts;

/// `live` is the positions of the `documents`.
pub(crate) fn of(copies: &CopyList, live: &[Range<u64>], documents: &[DocumentRecord]) -> Hints {
    let is_record = |document: &DocumentRecord| document.origin.record_of.is_some();
    Hints {
        unneeded_text: unneeded_text(copies, live),
        has_records: documents.iter().any(is_record),
        has_odd_names: documents.iter().any(|document| !is_record(document) && is_odd(&document.name)),
    }
}

fn is_odd(name: &[u8]) -> bool {
    name != STDIN && name.strip_prefix(b"./").unwrap_or(name) != &path_key(name)[..]
}

/// The removed text that no copy in a document repeats.
fn unneeded_text(copies: &CopyList, live: &[Range<u64>]) -> u64 {
    let removed = removed_parts(copies, live);
    if removed.is_empty() {
        return 0;
    }
    let mut len = removed.iter().map(|part| part.end - part.start).sum();
    for repeated in weighted_stretches(copies, live).into_iter().map(|stretch| stretch.stored) {
        let first = removed.partition_point(|part| part.end <= repeated.start);
        for part in removed[first..].iter().take_while(|part| part.start < repeated.end) {
            len -= part.end.min(repeated.end) - part.start.max(repeated.start);
        }
    }
    len
}
