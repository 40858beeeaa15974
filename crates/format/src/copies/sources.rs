//! Which copies have a position in their source: Chazelle's window lists ("Filtering search", 1986).
//!
//! The text is cut into windows, and each lists the copies whose sources overlap it. A window is short
//! enough that about half of its list covers any one of its positions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use lzindex_succinct::{IntVec, Ints, LongSequence, Result, ensure};

use super::list::CopyList;
use crate::{Block, Structure};

/// A window lists at most so many copies more than twice those that cover its emptiest position.
const SLACK: usize = 4;

/// A copy whose source holds some position.
#[derive(Clone, Copy)]
pub struct Covering {
    /// The position of the copy.
    pub start: u64,
    /// The position of its source.
    pub source: u64,
    /// Its length.
    pub len: u64,
    /// Whether any copy repeats part of this one.
    pub is_repeated: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Windows<'a> {
    starts: LongSequence<'a>,
    /// By window, and once more: where its list starts in `members`.
    firsts: LongSequence<'a>,
    members: Ints<'a>,
}

impl<'a> Windows<'a> {
    pub(super) fn build(list: &CopyList) -> Vec<IntVec> {
        let entries = list.entries();
        let source_of = |number: u32| entries[number as usize].source_positions();
        let mut waiting: Vec<u32> =
            (0..entries.len() as u32).filter(|&number| !source_of(number).is_empty()).collect();
        waiting.sort_unstable_by_key(|&number| Reverse(source_of(number).start));

        let mut starts = vec![0];
        let mut firsts = vec![0];
        let mut members = Vec::new();
        // The last window's list, the ends of the sources that cover the sweep, and the fewest that did.
        let mut listed: Vec<u32> = Vec::new();
        let mut open_ends = BinaryHeap::new();
        let mut fewest = 0;
        loop {
            let next_start = waiting.last().map(|&number| source_of(number).start);
            let next_end = open_ends.peek().map(|&Reverse(end)| end);
            let Some(position) = next_start.into_iter().chain(next_end).min() else { break };
            while open_ends.peek() == Some(&Reverse(position)) {
                open_ends.pop();
            }
            let earlier = listed.len();
            while let Some(number) = waiting.pop_if(|number| source_of(*number).start == position) {
                open_ends.push(Reverse(source_of(number).end));
                listed.push(number);
            }
            fewest = fewest.min(open_ends.len());
            if listed.len() > SLACK + 2 * fewest {
                listed[..earlier].sort_unstable();
                members.extend_from_slice(&listed[..earlier]);
                starts.push(position);
                firsts.push(members.len() as u64);
                listed.retain(|&number| source_of(number).end > position);
                fewest = open_ends.len();
            }
        }
        listed.sort_unstable();
        members.extend(listed);
        firsts.push(members.len() as u64);

        let mut parts = Vec::from(LongSequence::build(starts.into_iter()));
        parts.extend(LongSequence::build(firsts.into_iter()));
        parts.push(IntVec::pack_tight(members.iter().map(|&number| number.into())));
        parts
    }

    pub(super) fn new(block: &Block<'a>) -> Result<Self> {
        let mut parts = block.reader(Structure::CopySources);
        Ok(Windows { starts: parts.sequence()?, firsts: parts.sequence()?, members: parts.ints()? })
    }

    /// Calls `visit` with the number of each entry that the window of `position` lists, in order.
    #[inline]
    pub(super) fn for_each_listed(
        &self,
        position: u64,
        mut visit: impl FnMut(usize) -> Result<()>,
    ) -> Result<()> {
        let window = self.starts.last_up_to(position)?;
        let mut lowest = 0;
        for member in self.firsts.get(window)?..self.firsts.get(window + 1)? {
            let entry = self.members.index(member as usize)?;
            ensure(entry >= lowest, "a list of copies is out of order")?;
            visit(entry)?;
            lowest = entry + 1;
        }
        Ok(())
    }
}
