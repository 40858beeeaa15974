//! From LZTrie nodes to offsets in the text, a batch at a time.

use std::ops::{ControlFlow, Range};

use lzindex_succinct::{BATCH, ensure};

use super::candidate::Candidate;
use crate::Result;
use crate::base::{Control, Flow, GO_ON, or_stop};
use crate::segment::lz::{LzIndex, Offset, PhraseId, Preorder};

/// Takes the offsets of some occurrences.
pub(super) type OffsetSink<'s> = dyn FnMut(&[Offset]) -> Result<Flow> + 's;

/// Occurrences on their way to a sink. Each is a phrase and a shift from that phrase's start.
pub(super) struct Listing<'a, 's> {
    index: &'a LzIndex<'a>,
    control: &'a Control,
    sink: &'a mut OffsetSink<'s>,
    /// How many more the count promised. A damaged file cannot keep a listing going past it.
    expected: u64,
    nodes: Vec<Preorder>,
    shifts: Vec<i32>,
}

impl<'a, 's> Listing<'a, 's> {
    pub(super) fn new(
        index: &'a LzIndex,
        control: &'a Control,
        expected: u64,
        sink: &'a mut OffsetSink<'s>,
    ) -> Self {
        let room = expected.min(BATCH as u64) as usize;
        Listing {
            index,
            control,
            sink,
            expected,
            nodes: Vec::with_capacity(room),
            shifts: Vec::with_capacity(room),
        }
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
        let phrases = self.index.node_map.ids(self.nodes.drain(..))?;
        self.send(phrases)
    }

    fn send(&mut self, phrases: Vec<PhraseId>) -> Result<Flow> {
        self.control.check()?;
        ensure(phrases.len() as u64 <= self.expected, "a pattern has more occurrences than were counted")?;
        self.expected -= phrases.len() as u64;
        let mut offsets = self.index.ends.starts(phrases)?;
        for (offset, &shift) in offsets.iter_mut().zip(&self.shifts) {
            offset.0 = offset.0.wrapping_add_signed(shift);
        }
        self.shifts.clear();
        let last = offsets.iter().map(|offset| offset.0).max().unwrap_or(0);
        ensure((last as usize) < self.index.text_len(), "an occurrence lies outside its segment")?;
        (self.sink)(&offsets)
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
