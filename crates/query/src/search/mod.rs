//! Finding a string of bytes.
//!
//! Within a segment an occurrence lies [`inside_phrase`], over [`two_phrases`], or over
//! [`many_phrases`]; [`findings`] looks for all three. One that crosses from a segment into the next
//! is found by a [`scan`] of the seam.

mod findings;
mod holes;
mod inside_phrase;
mod listing;
mod lists;
mod literal;
mod many_phrases;
mod needle;
mod page;
mod requirement;
mod scan;
mod two_phrases;

use std::ops::ControlFlow;

use crate::control::{Control, or_stop};
use crate::store::DocumentFinder;
use crate::{DocumentId, Flow, GO_ON, Index, Result, STOP};
pub(crate) use literal::{Order, Place, list_sorted};
pub use needle::{AsNeedle, Needle};
pub(crate) use requirement::{Literals, Planner, Requirement, Step};

/// A place where a pattern occurs. Occurrences sort by document, then by offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Occurrence {
    /// The document that it is in.
    pub document: DocumentId,
    /// The offset of its first byte in the document's text.
    pub offset: u64,
}

impl Index {
    /// The number of occurrences of `needle`, overlapping ones included. They are not listed, so the
    /// cost hardly depends on their number.
    pub fn count(&self, needle: impl AsNeedle) -> Result<u64> {
        let mut total = 0;
        self.for_each_count(needle.as_needle(), |count| {
            total += count;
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
    }

    fn for_each_count(&self, needle: Needle, mut visit: impl FnMut(u64) -> Flow) -> Result<()> {
        let needle = needle.checked()?;
        self.for_each_pair(1, |_, place, emit| Ok(emit(needle.count(place)?)), |count| Ok(visit(count)))
            .map(drop)
    }

    fn visit_occurrences(
        &self,
        needles: &[Needle],
        order: Order,
        mut visit: impl FnMut(usize, Occurrence) -> Flow,
    ) -> Result<()> {
        let list = |needle: usize, place: Place, emit: &mut dyn FnMut(_) -> Flow| {
            needles[needle].list(place, order, &mut |positions| {
                Ok(if positions.is_empty() { GO_ON } else { emit((needle, positions.to_vec())) })
            })
        };
        let mut finder = DocumentFinder::new(self.store());
        let consume = |(needle, positions): (usize, Vec<u64>)| {
            finder.visit_each(&positions, needles[needle].bytes.len(), |occurrence| visit(needle, occurrence))
        };
        self.for_each_pair(needles.len(), list, consume).map(drop)
    }

    /// Runs `produce` for each of so many `needles` in each segment, and consumes the results in that order.
    fn for_each_pair<T: Send>(
        &self,
        needles: usize,
        produce: impl Fn(usize, Place, &mut dyn FnMut(T) -> Flow) -> Result<Flow> + Sync,
        consume: impl FnMut(T) -> Result<Flow>,
    ) -> Result<Flow> {
        let (store, segments) = (self.store(), self.store().segments.len());
        // One look-up is too little work to hand to a thread, where there are many.
        let (pairs, per_unit) = (needles * segments, (needles * segments / 256).clamp(1, 128));
        let produce_unit = |control: &Control, unit: usize, emit: &mut dyn FnMut(T) -> Flow| {
            for pair in unit * per_unit..pairs.min((unit + 1) * per_unit) {
                or_stop!(produce(pair / segments, Place::new(store, control, pair % segments), emit)?);
            }
            Ok(GO_ON)
        };
        self.control.in_order(pairs.div_ceil(per_unit), 1024, produce_unit, consume)
    }
}
