//! Counting and listing one needle.

use std::ops::ControlFlow;

use super::needle::{AsNeedle, Needle};
use crate::flow::{Flow, GO_ON, STOP};
use crate::search::planning::Order;
use crate::{Index, Occurrence, Result};

impl Index {
    /// The number of occurrences of `needle`, overlapping ones included. They are not listed, so the
    /// cost hardly depends on their number, except for a needle with holes and in segments with removed text.
    ///
    /// Where the index has copies, the occurrences in the text that they repeat are listed, but not those
    /// in the copies. For a needle of more than 20 bytes, those are listed too.
    pub fn count(&self, needle: impl AsNeedle) -> Result<u64> {
        let mut total: u64 = 0;
        self.for_each_count(needle.as_needle(), |count| {
            total = total.saturating_add(count);
            GO_ON
        })?;
        Ok(total)
    }

    /// Whether `needle` occurs. This stops at the first segment that has it.
    pub fn contains(&self, needle: impl AsNeedle) -> Result<bool> {
        let mut found = false;
        self.for_each_count(needle.as_needle(), |count| {
            found = count > 0;
            if found { STOP } else { GO_ON }
        })?;
        Ok(found)
    }

    /// Every occurrence of `needle`, in order.
    pub fn locate(&self, needle: impl AsNeedle) -> Result<Vec<Occurrence>> {
        self.locate_first(needle, usize::MAX)
    }

    /// Calls `visit` with each occurrence of `needle` until it breaks, in no particular order.
    /// This is the fastest way to list them, and its memory does not depend on their number.
    pub fn for_each_occurrence(
        &self,
        needle: impl AsNeedle,
        mut visit: impl FnMut(Occurrence) -> ControlFlow<()>,
    ) -> Result<()> {
        self.visit_occurrences(&[needle.as_needle().checked()?], Order::Any, |_, occurrence| {
            visit(occurrence)
        })
        .map(drop)
    }

    /// Calls `visit` with each occurrence of `needle` until it breaks, in order. Occurrences are
    /// sorted a segment at a time, so memory is bounded by the segment size.
    pub fn for_each_occurrence_in_order(
        &self,
        needle: impl AsNeedle,
        mut visit: impl FnMut(Occurrence) -> ControlFlow<()>,
    ) -> Result<()> {
        self.visit_occurrences(&[needle.as_needle().checked()?], Order::Ascending, |_, occurrence| {
            visit(occurrence)
        })
        .map(drop)
    }

    fn for_each_count(&self, needle: Needle, mut visit: impl FnMut(u64) -> Flow) -> Result<()> {
        let needle = needle.checked()?;
        self.for_each_pair(1, |_, target, emit| needle.count(target, emit), |count| Ok(visit(count)))
            .map(drop)
    }
}
