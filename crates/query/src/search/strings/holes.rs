//! A string with holes in one segment.
//!
//! A hole is a choice among the segment's bytes. The chooser fills holes for as long as the variants
//! that occur stay few, and picks the rarest stretch. Its hits are then checked against the whole string.

use std::ops::Range;

use super::lookup::{Lookup, list_sorted};
use super::scope::Scope;
use crate::Result;
use crate::base::{Flow, GO_ON, Sink, or_stop, send};
use crate::pattern::{Overlapping, Step};
use crate::plan::{Chooser, Literals, cost};
use crate::scan::{Call, TextReader, for_each_window};

/// The chooser sees only so many pieces and holes. Any stretch will do.
const MAX_STEPS: usize = 256;
/// Bytes that are compared without a branch, as one vector.
const VECTOR_BYTES: usize = 32;
/// A scan looks at the deadline after comparing so many bytes.
const BYTES_BETWEEN_CHECKS: usize = 4 << 20;

#[derive(Clone, Copy)]
pub(crate) struct Holes<'p> {
    pub(super) bytes: &'p [u8],
    pub(super) hole: u8,
}

/// A stretch of the string, and each of its variants that occurs.
struct RarestStretch<'a> {
    stretch: Range<usize>,
    variants: Literals<Lookup<'a>>,
}

impl<'p> Holes<'p> {
    pub(crate) fn new(bytes: &'p [u8], hole: u8) -> Self {
        Holes { bytes, hole }
    }

    pub(crate) fn count(&self, scope: Scope) -> Result<u64> {
        let len = self.bytes.len();
        let rarest = self.rarest_stretch(scope)?;
        if let Some(whole) = &rarest
            && whole.stretch.len() == len
            && scope.segment.removed == 0
            && let Some(indexed) = whole.variants.lookups().map(Lookup::exact_count).sum::<Option<u64>>()
        {
            return Ok(indexed + scope.call.tally(len, |sink| self.scan(scope.call, scope.seam(len)?, sink))?);
        }
        scope.call.tally(len, |sink| self.list_from(scope, rarest, sink))
    }

    /// Lists positions in order.
    pub(crate) fn list(&self, scope: Scope, sink: &mut Sink) -> Result<Flow> {
        self.list_from(scope, self.rarest_stretch(scope)?, sink)
    }

    /// Each run of bytes between holes, and each hole.
    fn pieces(&self) -> impl Iterator<Item = Range<usize>> {
        let mut end = 0;
        self.bytes.chunk_by(|&a, &b| a != self.hole && b != self.hole).map(move |piece| {
            end += piece.len();
            end - piece.len()..end
        })
    }

    /// Each run of bytes between holes.
    pub(super) fn solid_pieces(&self) -> impl Iterator<Item = Range<usize>> {
        self.pieces().filter(|piece| !self.is_hole(piece))
    }

    fn is_hole(&self, piece: &Range<usize>) -> bool {
        self.bytes[piece.start] == self.hole
    }

    fn rarest_stretch<'a>(&self, scope: Scope<'a>) -> Result<Option<RarestStretch<'a>>> {
        let any_byte: Step =
            (0..=u8::MAX).filter(|&byte| scope.segment.may_have(byte)).map(|byte| vec![byte]).collect();
        let pieces: Vec<_> = self.pieces().skip_while(|piece| self.is_hole(piece)).take(MAX_STEPS).collect();
        let mut steps = Vec::new();
        for piece in &pieces {
            steps.push(if self.is_hole(piece) {
                any_byte.clone()
            } else {
                vec![self.bytes[piece.clone()].to_vec()]
            });
        }
        let Some(rarest) = Chooser::new(scope).rarest_steps(&steps)? else { return Ok(None) };
        let stretch = pieces[rarest.steps.start].start..pieces[rarest.steps.end - 1].end;
        Ok(Some(RarestStretch { stretch, variants: rarest.variants }))
    }

    fn list_from(&self, scope: Scope, rarest: Option<RarestStretch>, sink: &mut Sink) -> Result<Flow> {
        let len = self.bytes.len();
        let positions = scope.positions();
        let Some(rarest) = rarest else { return self.scan(scope.call, positions, sink) };
        let is_whole = rarest.stretch.len() == len;
        let nanos_each = if is_whole { cost::SORTED_HIT } else { scope.costs().reading(len as u64) };
        if !scope.is_selective(rarest.variants.hits, nanos_each) {
            return self.scan(scope.call, positions, sink);
        }
        let mut reader = TextReader::new(scope.call);
        let mut text = Vec::new();
        or_stop!(list_sorted(scope, rarest.variants.lookups(), &mut |hits| {
            let mut found = Vec::new();
            for hit in hits {
                let Some(start) = hit.checked_sub(rarest.stretch.start as u64) else { continue };
                let end = start + len as u64;
                if start < positions.start || end > positions.end {
                    continue;
                }
                if !is_whole {
                    text.clear();
                    reader.read(start..end, &mut text)?;
                }
                if is_whole || self.matches(&text) {
                    found.push(start);
                }
            }
            sink(&found)
        })?);
        self.scan(scope.call, scope.seam(len)?, sink)
    }

    pub(super) fn matches(&self, text: &[u8]) -> bool {
        if text.len() < self.bytes.len() {
            return false;
        }
        for (wanted, found) in self.bytes.chunks(VECTOR_BYTES).zip(text.chunks(VECTOR_BYTES)) {
            let mut differs = false;
            for (&wanted, &found) in wanted.iter().zip(found) {
                differs |= (wanted != found) & (wanted != self.hole);
            }
            if differs {
                return false;
            }
        }
        true
    }

    /// Finds the longest piece, and compares around it.
    pub(super) fn scan(&self, call: Call, starts: Range<u64>, sink: &mut Sink) -> Result<Flow> {
        if starts.is_empty() {
            return Ok(GO_ON);
        }
        self.scan_with(TextReader::new(call), &[starts], sink)
    }

    pub(super) fn scan_with(
        &self,
        reader: TextReader,
        stretches: &[Range<u64>],
        sink: &mut Sink,
    ) -> Result<Flow> {
        let call = reader.call();
        let longest = self.solid_pieces().max_by_key(Range::len).unwrap_or_default();
        let searcher = Overlapping::new(&self.bytes[longest.clone()]);
        for_each_window(reader, stretches, self.bytes.len(), |window| {
            let shifted = window.text.get(longest.start..).unwrap_or_default();
            let mut candidates = searcher.find(shifted).take_while(|&start| start < window.starts).peekable();
            while candidates.peek().is_some() {
                call.control.check()?;
                let some = candidates.by_ref().take(1 + BYTES_BETWEEN_CHECKS / self.bytes.len());
                let found = some.filter(|&start| self.matches(&window.text[start..]));
                or_stop!(send(found.map(|start| window.position + start as u64), sink)?);
            }
            Ok(GO_ON)
        })
    }
}
