//! A string with holes in one segment.
//!
//! A hole is a choice among the segment's bytes. The planner fills holes for as long as the variants
//! that occur stay few, and picks the rarest stretch. Its hits are then checked against the whole string.

use std::ops::Range;

use super::literal::{Lookup, Place, Sink, list_sorted};
use super::requirement::{Planner, Step};
use super::scan::{Overlapping, for_each_window, send};
use crate::control::or_stop;
use crate::text::TextReader;
use crate::{Flow, GO_ON, Result};

/// The planner sees only so many pieces and holes. Any stretch will do.
const MAX_STEPS: usize = 256;

pub(super) struct Holes<'p> {
    bytes: &'p [u8],
    hole: u8,
}

/// A stretch of the string, and each of its variants that occurs.
struct Anchor<'a> {
    stretch: Range<usize>,
    variants: Vec<Lookup<'a>>,
    hits: u64,
}

impl<'p> Holes<'p> {
    pub(super) fn new(bytes: &'p [u8], hole: u8) -> Self {
        Holes { bytes, hole }
    }

    pub(super) fn count(&self, place: Place) -> Result<u64> {
        let (len, anchor) = (self.bytes.len(), self.anchor(place)?);
        match &anchor {
            Some(whole) if whole.stretch.len() == len && place.segment.removed == 0 => {
                let inside: u64 = whole.variants.iter().filter_map(Lookup::inside).sum();
                Ok(inside + place.tally(len, |sink| self.scan(place, place.seam(len)?, sink))?)
            }
            _ => place.tally(len, |sink| self.list_from(place, anchor, sink)),
        }
    }

    /// Lists positions in order.
    pub(super) fn list(&self, place: Place, sink: &mut Sink) -> Result<Flow> {
        self.list_from(place, self.anchor(place)?, sink)
    }

    /// Each run of bytes between holes, and each hole.
    fn pieces(&self) -> impl Iterator<Item = (usize, &'p [u8])> {
        let (hole, mut start) = (self.hole, 0);
        self.bytes.chunk_by(move |&a, &b| a != hole && b != hole).map(move |piece| {
            start += piece.len();
            (start - piece.len(), piece)
        })
    }

    fn anchor<'a>(&self, place: Place<'a>) -> Result<Option<Anchor<'a>>> {
        let any_byte =
            || (0..=255).filter(|&byte| place.segment.alphabet.letter(byte).is_some()).map(|byte| vec![byte]);
        let pieces: Vec<_> =
            self.pieces().skip_while(|(_, piece)| piece[0] == self.hole).take(MAX_STEPS).collect();
        let step = |(_, piece): &(_, &[u8])| {
            if piece[0] == self.hole { any_byte().collect() } else { vec![piece.to_vec()] }
        };
        let steps: Vec<Step> = pieces.iter().map(step).collect();
        Ok(Planner::new(place).rarest_stretch(&steps)?.map(|(steps, literals)| {
            let (last, piece) = pieces[steps.end - 1];
            Anchor {
                stretch: pieces[steps.start].0..last + piece.len(),
                variants: literals.lookups,
                hits: literals.hits,
            }
        }))
    }

    fn list_from(&self, place: Place, anchor: Option<Anchor>, sink: &mut Sink) -> Result<Flow> {
        let (len, positions) = (self.bytes.len(), place.segment.positions.clone());
        let is_whole = anchor.as_ref().is_some_and(|anchor| anchor.stretch.len() == len);
        let checking_nanos = if is_whole { 20 } else { 1000 + 20 * len as u64 };
        let Some(anchor) = anchor.filter(|anchor| place.is_selective(anchor.hits, checking_nanos)) else {
            return self.scan(place, positions, sink);
        };
        let (mut reader, mut text) = (TextReader::new(place.store, place.control), Vec::new());
        or_stop!(list_sorted(place, &anchor.variants, &mut |hits| {
            let mut found = Vec::new();
            let starts = hits.iter().filter_map(|hit| hit.checked_sub(anchor.stretch.start as u64));
            for start in
                starts.filter(|&start| positions.start <= start && start + len as u64 <= positions.end)
            {
                if !is_whole {
                    text.clear();
                    reader.read(start..start + len as u64, &mut text)?;
                }
                found.extend((is_whole || self.matches(&text)).then_some(start));
            }
            sink(&found)
        })?);
        self.scan(place, place.seam(len)?, sink)
    }

    fn matches(&self, text: &[u8]) -> bool {
        let differs = |(wanted, text): (&[u8], &[u8])| {
            wanted
                .iter()
                .zip(text)
                .fold(false, |any, (&wanted, &byte)| any | ((wanted != byte) & (wanted != self.hole)))
        };
        text.len() >= self.bytes.len() && !self.bytes.chunks(32).zip(text.chunks(32)).any(differs)
    }

    /// Finds the longest piece, and compares around it.
    fn scan(&self, place: Place, starts: Range<u64>, sink: &mut Sink) -> Result<Flow> {
        if starts.is_empty() {
            return Ok(GO_ON);
        }
        let longest =
            self.pieces().filter(|(_, piece)| piece[0] != self.hole).max_by_key(|(_, piece)| piece.len());
        let (offset, piece) = longest.unwrap_or_default();
        let piece = Overlapping::new(piece);
        for_each_window(place, starts, self.bytes.len(), |first, text, count| {
            let mut candidates = piece
                .find(text.get(offset..).unwrap_or_default())
                .take_while(|&start| start < count)
                .peekable();
            while candidates.peek().is_some() {
                place.control.check()?;
                let some = candidates.by_ref().take(1 + (1 << 22) / self.bytes.len());
                or_stop!(send(
                    some.filter(|&start| self.matches(&text[start..])).map(|start| first + start as u64),
                    sink
                )?);
            }
            Ok(GO_ON)
        })
    }
}
