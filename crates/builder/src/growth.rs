//! A document that has grown stores only its new end. This is for one that cannot be continued where it ended.
//!
//! The end goes into the text as if it were a document, but gets no record. The grown document comes after all
//! the text, and is made of copies: of the old version's pieces, and of the end.

use std::collections::HashMap;

use lzindex_format::limits::MAX_COPY_LEN;
use lzindex_format::{CopyList, DocumentRecord, Source};
use lzindex_query::{DocumentId, Index};

use crate::Result;
use crate::copies::{Piece, push_pieces, shallow_pieces};
use crate::copy_tuning::CopyTuning;
use crate::foldable::foldable;
use crate::held::held_limit;
use crate::opened::OpenIndex;

/// A shorter document is stored again, which takes less room than the parity of an extent.
const MIN_SHARED_LEN: u64 = 4 << 10;
/// The old version's catalog has to be written again. That pays if it is this small, or one part in so many of the text.
const CHEAP_CATALOG: u64 = 64 << 10;
const CATALOG_SHARE: u64 = 8;
/// Short pieces at the end are stored again as one, so that a thousand updates do not leave a thousand copies.
/// That is held to so many bytes, and to one part in so many of the document.
const MAX_STORED_AGAIN: u64 = 512 << 10;
const STORED_AGAIN_SHARE: u64 = 64;

/// The documents that have grown in one update.
#[derive(Default)]
pub(crate) struct Growths {
    /// What each repeats, by where its end starts.
    pieces: HashMap<u64, Vec<Piece>>,
    reader: Option<Index>,
}

/// An old version, as the start of a new one.
pub(crate) struct SharedStart {
    pub(crate) pieces: Vec<Piece>,
    /// The text after those, which has to come before the new bytes. A gram of a copy reaches into it.
    pub(crate) rest: Vec<u8>,
}

/// Whether a new version of the document `old` of `index` should share its text.
pub(crate) fn sharing_pays(index: &OpenIndex, old: &DocumentRecord) -> bool {
    let len = old.text_len();
    let catalogs = index.catalog_bytes(index.layer_at(old.positions.start));
    len >= MIN_SHARED_LEN && (catalogs <= CHEAP_CATALOG.max(len / CATALOG_SHARE) || len > held_limit(index))
}

impl Growths {
    pub(crate) fn shared_start(
        &mut self,
        index: &OpenIndex,
        old: &DocumentRecord,
        tuning: &CopyTuning,
    ) -> Result<SharedStart> {
        let (layer, entry) = index.entry_at(old.positions.start)?;
        let number = index.totals(0..layer).0 + index.layers()[layer].documents.live_before(entry);
        let document = DocumentId::new(number);
        let reader = match &self.reader {
            Some(reader) => reader,
            None => self
                .reader
                .insert(index.reader().and_then(|reader| reader.checked()).map_err(index.failed())?),
        };
        let layer_start = index.start_of(layer);
        let list = index.copies(layer)?;
        let start = old.positions.start - layer_start.start;
        let cuts = cuts(list, start, old.text_len(), tuning.margin);

        let newlines_before = reader.newlines_before_document(document).map_err(index.failed())?;
        let mut ends = Vec::new();
        for &offset in &cuts {
            let entry = &list.entries()[list.entry_at(start + offset)];
            let newlines = if entry.start == start + offset {
                layer_start.newlines + entry.newlines
            } else {
                newlines_before + reader.line_number(document, offset).map_err(index.failed())? - 1
            };
            ends.push(Source { start: old.positions.start + offset, newlines });
        }
        let rest = reader.extract(document, cuts[cuts.len() - 1]..old.text_len()).map_err(index.failed())?;
        Ok(SharedStart { pieces: ends.windows(2).map(|pair| pair[0]..pair[1]).collect(), rest })
    }

    /// Says that the document whose record starts at `position` is a copy of `pieces`, of which the last has a separator.
    pub(crate) fn insert(&mut self, position: u64, pieces: Vec<Piece>) {
        self.pieces.insert(position, pieces);
    }

    /// The first position that any of them repeats.
    pub(crate) fn first_source(&self) -> Option<u64> {
        self.pieces.values().filter_map(|pieces| pieces.first()).map(|piece| piece.start.start).min()
    }

    /// If the document whose record starts at `position` has grown, appends it to `list`, which counts from
    /// `origin`, and says where it is there.
    pub(crate) fn append(
        &self,
        position: u64,
        list: &mut CopyList,
        origin: Source,
        tuning: &CopyTuning,
    ) -> Option<u64> {
        let moved = |end: Source| Source {
            start: end.start - origin.start,
            newlines: end.newlines - origin.newlines,
        };
        let mut shallow = Vec::new();
        for piece in self.pieces.get(&position)? {
            shallow.extend(shallow_pieces(list, moved(piece.start)..moved(piece.end), tuning));
        }
        let start = list.end().start;
        push_pieces(list, &shallow, true, tuning);
        Some(start)
    }
}

/// The offsets at which the pieces of the document at `start` begin, and then the one from which it is stored again.
fn cuts(list: &CopyList, start: u64, len: u64, margin: u64) -> Vec<u64> {
    let entries = &list.entries()[list.entries_over(&(start..start + len + 1))];
    let lens = entries.iter().map(|entry| u64::from(entry.copy_len));
    let is_all_copies = entries.first().is_some_and(|first| first.start == start)
        && entries.windows(2).all(|pair| pair[0].copy_end() == pair[1].start)
        && entries.last().is_some_and(|last| last.copy_end() == start + len + 1);
    let mut end = len - margin;
    let mut cuts: Vec<u64> = (0..end).step_by(MAX_COPY_LEN as usize).collect();
    // Pieces that are cut as before are copies of the same sources, and get no deeper.
    if is_all_copies {
        cuts = entries.iter().map(|entry| entry.start - start).collect();
        let stored_again = foldable(lens.rev(), MAX_STORED_AGAIN.min(len / STORED_AGAIN_SHARE));
        end = cuts.get(cuts.len() - stored_again).map_or(end, |&first| end.min(first));
    }
    cuts.retain(|&cut| cut < end);
    cuts.push(end);
    cuts
}
