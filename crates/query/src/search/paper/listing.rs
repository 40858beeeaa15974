//! From LZTrie nodes to text positions, a batch at a time.

use std::ops::{ControlFlow, Range};

use lzindex_succinct::{BATCH, ensure};

use super::findings::Candidate;
use super::literal::Sink;
use crate::control::{Control, or_stop};
use crate::numbers::{PhraseId, Preorder};
use crate::segment::Segment;
use crate::{Flow, GO_ON, Result};

/// Occurrences on their way to a sink. Each is a phrase and a shift from that phrase's start.
pub(super) struct Listing<'a, 's> {
    segment: &'a Segment<'a>,
    control: &'a Control,
    sink: &'a mut Sink<'s>,
    /// How many more the count promised. A damaged file cannot keep a listing going past it.
    expected: u64,
    nodes: Vec<Preorder>,
    shifts: Vec<i32>,
    positions: Vec<u64>,
}

impl<'a, 's> Listing<'a, 's> {
    pub(super) fn new(
        segment: &'a Segment,
        control: &'a Control,
        expected: u64,
        sink: &'a mut Sink<'s>,
    ) -> Self {
        let room = expected.min(BATCH as u64) as usize;
        let (nodes, shifts, positions) =
            (Vec::with_capacity(room), Vec::with_capacity(room), Vec::with_capacity(room));
        Listing { segment, control, sink, expected, nodes, shifts, positions }
    }

    #[inline]
    pub(super) fn push(&mut self, node: Preorder, shift: i32) -> Result<Flow> {
        self.nodes.push(node);
        self.shifts.push(shift);
        if self.nodes.len() == BATCH { self.flush() } else { Ok(GO_ON) }
    }

    #[inline]
    pub(super) fn push_all(&mut self, nodes: Range<Preorder>, shift: i32) -> Result<Flow> {
        let mut nodes = nodes.start.0..nodes.end.0;
        while !nodes.is_empty() {
            let end = nodes.end.min(nodes.start + (BATCH - self.nodes.len()) as u32);
            self.nodes.extend((nodes.start..end).map(Preorder));
            self.shifts.resize(self.nodes.len(), shift);
            nodes.start = end;
            if self.nodes.len() == BATCH {
                or_stop!(self.flush()?);
            }
        }
        Ok(GO_ON)
    }

    /// Sends occurrences whose phrases are already known. Nothing may have been pushed yet.
    pub(super) fn push_checked(&mut self, checked: &[Candidate]) -> Result<Flow> {
        for checked in checked.chunks(BATCH) {
            self.shifts.extend(checked.iter().map(|candidate| -(candidate.split.len as i32)));
            or_stop!(self.send(checked.iter().map(|candidate| candidate.next).collect())?);
        }
        Ok(GO_ON)
    }

    pub(super) fn flush(&mut self) -> Result<Flow> {
        if self.nodes.is_empty() {
            return Ok(GO_ON);
        }
        let phrases = self.segment.node_map.ids(self.nodes.drain(..))?;
        self.send(phrases)
    }

    fn send(&mut self, phrases: Vec<PhraseId>) -> Result<Flow> {
        self.control.check()?;
        ensure(phrases.len() as u64 <= self.expected, "a pattern has more occurrences than were counted")?;
        self.expected -= phrases.len() as u64;
        let (mut offsets, first) = (self.segment.ends.starts(phrases)?, self.segment.positions.start);
        offsets
            .iter_mut()
            .zip(&self.shifts)
            .for_each(|(start, &shift)| start.0 = start.0.wrapping_add_signed(shift));
        let last = offsets.iter().map(|offset| offset.0).max().unwrap_or(0);
        ensure((last as usize) < self.segment.text_len(), "an occurrence lies outside its segment")?;
        self.shifts.clear();
        self.positions.clear();
        self.positions.extend(offsets.iter().map(|offset| first + u64::from(offset.0)));
        (self.sink)(&self.positions)
    }
}

/// Carries a stop or an error out through a search of Range.
#[inline]
pub(super) fn stop_or_fail(outcome: Result<Flow>) -> ControlFlow<Result<Flow>> {
    match outcome {
        Ok(GO_ON) => ControlFlow::Continue(()),
        outcome => ControlFlow::Break(outcome),
    }
}
