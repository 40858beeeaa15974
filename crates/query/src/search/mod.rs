//! Finding a string of bytes.
//!
//! Within a segment an occurrence lies [`inside_phrase`], over [`two_phrases`], or over
//! [`many_phrases`]; [`findings`] looks for all three. One that crosses from a segment into the next
//! is found by a [`scan`] of the seam.

mod findings;
mod inside_phrase;
mod listing;
mod literal;
mod many_phrases;
mod scan;
mod two_phrases;

use std::ops::ControlFlow;

use crate::store::DocumentFinder;
use crate::{DocumentId, Flow, GO_ON, Index, Result, STOP};
pub(crate) use literal::{Literal, Order};

/// A place where a pattern occurs. Occurrences sort by document, then by offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Occurrence {
    /// The document that it is in.
    pub document: DocumentId,
    /// The offset of its first byte in the document's text.
    pub offset: u64,
}

impl Index {
    /// The number of occurrences of `pattern`, overlapping ones included. They are not listed, so the
    /// cost hardly depends on their number.
    pub fn count(&self, pattern: impl AsRef<[u8]>) -> Result<u64> {
        let mut total = 0;
        self.for_each_count(pattern.as_ref(), |count| {
            total += count;
            GO_ON
        })?;
        Ok(total)
    }

    /// Whether `pattern` occurs. This stops at the first segment that has it.
    pub fn contains(&self, pattern: impl AsRef<[u8]>) -> Result<bool> {
        let mut found = false;
        self.for_each_count(pattern.as_ref(), |count| {
            found = count > 0;
            if found { STOP } else { GO_ON }
        })?;
        Ok(found)
    }

    /// Every occurrence of `pattern`, in order.
    pub fn locate(&self, pattern: impl AsRef<[u8]>) -> Result<Vec<Occurrence>> {
        let mut occurrences = Vec::new();
        self.for_each_occurrence_in_order(pattern, |occurrence| {
            occurrences.push(occurrence);
            GO_ON
        })?;
        Ok(occurrences)
    }

    /// Calls `visit` with each occurrence of `pattern` until it breaks, in no particular order.
    /// This is the fastest way to list them, and its memory does not depend on their number.
    pub fn for_each_occurrence(
        &self,
        pattern: impl AsRef<[u8]>,
        visit: impl FnMut(Occurrence) -> ControlFlow<()>,
    ) -> Result<()> {
        self.visit_occurrences(pattern.as_ref(), Order::Any, visit)
    }

    /// Calls `visit` with each occurrence of `pattern` until it breaks, in order. Occurrences are
    /// sorted a segment at a time, so memory is bounded by the segment size.
    pub fn for_each_occurrence_in_order(
        &self,
        pattern: impl AsRef<[u8]>,
        visit: impl FnMut(Occurrence) -> ControlFlow<()>,
    ) -> Result<()> {
        self.visit_occurrences(pattern.as_ref(), Order::Ascending, visit)
    }

    fn for_each_count(&self, pattern: &[u8], visit: impl FnMut(u64) -> Flow) -> Result<()> {
        let (store, literal) = (self.store(), Literal::new(pattern)?);
        let count = |control: &_, segment, emit: &mut dyn FnMut(u64) -> Flow| {
            Ok(emit(literal.look_up(store, control, segment)?.count()?))
        };
        self.control.in_order(store.segments.len(), 1, count, visit).map(drop)
    }

    fn visit_occurrences(
        &self,
        pattern: &[u8],
        order: Order,
        mut visit: impl FnMut(Occurrence) -> Flow,
    ) -> Result<()> {
        let (store, literal) = (self.store(), Literal::new(pattern)?);
        let list = |control: &_, segment, emit: &mut dyn FnMut(Vec<u64>) -> Flow| {
            literal
                .look_up(store, control, segment)?
                .list(order, &mut |positions| Ok(emit(positions.to_vec())))
        };
        let (mut finder, mut outcome) = (DocumentFinder::new(store), Ok(GO_ON));
        let _ = self.control.in_order(store.segments.len(), 1024, list, |positions| {
            outcome = finder.visit_each(&positions, pattern.len(), &mut visit);
            *outcome.as_ref().unwrap_or(&STOP)
        })?;
        outcome.map(drop)
    }
}
