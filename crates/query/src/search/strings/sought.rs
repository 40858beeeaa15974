//! A string with or without holes, and each way to look for it.

use std::ops::Range;

use super::holes::Holes;
use super::lookup::{Lookup, Order, scan, scan_with};
use super::scope::Scope;
use crate::Result;
use crate::base::{Emit, Flow, GO_ON, Sink, or_stop};
use crate::pattern::{Extent, Overlapping, Requirement};
use crate::scan::{self, Call, TextReader, for_each_window};
use crate::store::Spans;

/// Batches of positions that a thread may be ahead of the caller.
const BACKLOG: usize = 1024;
/// So many pieces of a string with holes say where it may be.
const MAX_PIECES: usize = 16;

#[derive(Clone, Copy)]
pub(crate) enum Sought<'p> {
    Exact(&'p [u8]),
    WithHoles(Holes<'p>),
}

/// What it would take to list all the hits in some text from the index.
pub(crate) struct Estimate {
    pub(crate) hits: u64,
    pub(crate) text_len: u64,
    pub(crate) nanos: u64,
}

impl<'p> Sought<'p> {
    pub(crate) fn bytes(self) -> &'p [u8] {
        match self {
            Sought::Exact(bytes) => bytes,
            Sought::WithHoles(holes) => holes.bytes,
        }
    }

    /// The stretches between holes.
    pub(crate) fn solid_pieces(self) -> Vec<Range<usize>> {
        match self {
            Sought::Exact(bytes) => std::iter::once(0..bytes.len()).collect(),
            Sought::WithHoles(holes) => holes.solid_pieces().collect(),
        }
    }

    /// Whether `text` matches the part of the string from `offset` on, which is at least as long.
    pub(crate) fn matches_from(self, offset: usize, text: &[u8]) -> bool {
        let bytes = &self.bytes()[offset..offset + text.len()];
        match self {
            Sought::Exact(_) => bytes == text,
            Sought::WithHoles(holes) => Holes::new(bytes, holes.hole).matches(text),
        }
    }

    pub(crate) fn count(self, scope: Scope) -> Result<u64> {
        match self {
            _ if !scope.is_counted() => self.count_by_scan(scope),
            Sought::Exact(bytes) => Lookup::new(scope, bytes)?.count(),
            Sought::WithHoles(holes) => holes.count(scope),
        }
    }

    /// Lists positions, which a [`DocumentFinder`](crate::store::DocumentFinder) has yet to check.
    pub(crate) fn list(self, scope: Scope, order: Order, sink: &mut Sink) -> Result<Flow> {
        match self {
            _ if !scope.is_counted() => self.list_by_scan(scope, 0, sink),
            Sought::Exact(bytes) => Lookup::new(scope, bytes)?.list(order, sink),
            Sought::WithHoles(holes) => holes.list(scope, sink),
        }
    }

    /// Lists positions in order, of which only so many from `from` on are likely to be `wanted`.
    /// Earlier ones may be listed too.
    pub(crate) fn list_some(self, scope: Scope, from: u64, wanted: usize, sink: &mut Sink) -> Result<Flow> {
        if !scope.is_counted() {
            return self.list_by_scan(scope, from, sink);
        }
        let Sought::Exact(bytes) = self else { return self.list(scope, Order::Ascending, sink) };
        let lookup = Lookup::new(scope, bytes)?;
        let text_len = scope.segment.text_len() as u64;
        let hits = lookup.indexed_count().unwrap_or(text_len);
        let nanos = (hits * scope.costs().listed_hit).min(scope.budget_nanos());
        let mut starts = from.max(scope.positions().start)..scope.positions().end;
        or_stop!(self.scan_while_cheaper(
            scope.call,
            &mut starts,
            Estimate { hits, text_len, nanos },
            wanted,
            sink
        )?);
        if starts.is_empty() { Ok(GO_ON) } else { lookup.list_in_order_from(starts.start, sink) }
    }

    /// The positions of the segment at which the string may start.
    fn candidates(self, scope: Scope) -> Result<Spans> {
        let bytes = self.bytes();
        let pieces = self.solid_pieces().into_iter().take(MAX_PIECES);
        let requirement =
            Requirement::all_of(pieces.map(|piece| Requirement::literal(&bytes[piece])).collect());
        let mut extent = Extent::of(bytes);
        extent.crosses_lines |= matches!(self, Sought::WithHoles(_));
        Ok(scope.may_hold(&requirement, extent)?.unwrap_or_else(|| Spans::of(scope.positions())))
    }

    /// Where every match in the text is an occurrence, none is listed.
    fn count_by_scan(self, scope: Scope) -> Result<u64> {
        let bytes = self.bytes();
        if matches!(self, Sought::WithHoles(_)) || bytes.contains(&0) || scope.segment.removed > 0 {
            return scope.call.tally(bytes.len(), |sink| self.list_by_scan(scope, 0, sink));
        }
        let exact = Overlapping::new(bytes);
        let visit = |reader: TextReader, stretches: &[Range<u64>], emit: &mut Emit<u64>| {
            let mut count = 0;
            let _ = for_each_window(reader, stretches, bytes.len(), |window| {
                count += exact.count(window.text) as u64;
                Ok(GO_ON)
            })?;
            Ok(emit(count))
        };
        let mut total = 0;
        let _ = scan::scan(scope.call, &self.candidates(scope)?, BACKLOG, visit, |count| {
            total += count;
            Ok(GO_ON)
        })?;
        Ok(total)
    }

    /// Lists positions in order from `from` on, by scanning where the string may be.
    fn list_by_scan(self, scope: Scope, from: u64, sink: &mut Sink) -> Result<Flow> {
        let spans = self.candidates(scope)?.within(&(from..u64::MAX));
        let exact = Overlapping::new(self.bytes());
        let visit = |reader: TextReader, stretches: &[Range<u64>], emit: &mut Emit<Vec<u64>>| {
            let sink = &mut |positions: &[u64]| {
                Ok(if positions.is_empty() { GO_ON } else { emit(positions.to_vec()) })
            };
            match self {
                Sought::Exact(_) => scan_with(reader, &exact, stretches, sink),
                Sought::WithHoles(holes) => holes.scan_with(reader, stretches, sink),
            }
        };
        scan::scan(scope.call, &spans, BACKLOG, visit, |positions| sink(&positions))
    }

    /// The index gives all its hits or none, so where they are dense and few are `wanted` the text is read
    /// first, for at most as long as the index would take. Takes what was read off `starts`.
    pub(crate) fn scan_while_cheaper(
        self,
        call: Call,
        starts: &mut Range<u64>,
        listing: Estimate,
        wanted: usize,
        sink: &mut Sink,
    ) -> Result<Flow> {
        let affordable_bytes = call.store.costs.bytes_in(listing.nanos);
        let bytes_per_hit = listing.text_len / listing.hits.max(1) + 1;
        let mut stride = (wanted as u64).saturating_mul(bytes_per_hit);
        if call.planner().prefers_index(listing.nanos, call.store.costs.reading(stride)) {
            return Ok(GO_ON);
        }
        let horizon = starts.end.min(starts.start + affordable_bytes);
        while starts.start < horizon {
            let end = horizon.min(starts.start + stride);
            or_stop!(self.scan(call, starts.start..end, sink)?);
            starts.start = end;
            stride *= 2;
        }
        Ok(GO_ON)
    }

    /// Lists in order the occurrences that start within `starts`, by reading the text.
    pub(crate) fn scan(self, call: Call, starts: Range<u64>, sink: &mut Sink) -> Result<Flow> {
        match self {
            Sought::Exact(bytes) => scan(call, bytes, starts, sink),
            Sought::WithHoles(holes) => holes.scan(call, starts, sink),
        }
    }
}

/// About what it takes to look each of `strings` up in all segments. Counting stops at `limit`.
pub(crate) fn looking_up_nanos(call: Call, strings: &[&[u8]], limit: u64) -> Result<u64> {
    let mut nanos = call.store.total_nanos(|costs| costs.lookup).saturating_mul(strings.len() as u64);
    for (number, segment) in call.store.segments.iter().enumerate() {
        // Its place does not matter here.
        let scope = Scope::new(call, number, 0);
        if segment.costs().narrows() {
            for string in strings {
                if nanos >= limit {
                    return Ok(nanos);
                }
                nanos = nanos.saturating_add(scope.scanning_nanos(&Sought::Exact(string).candidates(scope)?));
            }
        }
    }
    Ok(nanos)
}
