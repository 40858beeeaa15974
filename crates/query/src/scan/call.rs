//! What every part of a search needs.

use std::ops::Range;

use super::cache::SharedTexts;
use crate::Result;
use crate::base::{Control, Emit, Flow, GO_ON, Sink};
use crate::plan::Planner;
use crate::store::{DocumentFinder, Restriction, Spans, Store};

/// The index, and what bounds one call on it.
#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    pub(crate) store: &'a Store<'a>,
    pub(crate) control: &'a Control,
    /// The threads that it began with.
    pub(crate) all_threads: usize,
    /// Set if only some documents are searched.
    pub(crate) restriction: Option<&'a Restriction>,
    /// Set if the call may read much text on several threads.
    pub(crate) texts: Option<&'a SharedTexts>,
}

impl Call<'_> {
    pub(crate) fn planner(self) -> Planner {
        Planner::of(self.control)
    }

    /// [`Control::in_order`], which gives each unit the call as it is on its thread.
    pub(crate) fn in_order<U, T: Send>(
        self,
        units: impl ExactSizeIterator<Item = U> + Send,
        backlog: usize,
        produce: impl Fn(Call, U, &mut Emit<T>) -> Result<Flow> + Sync,
        consume: impl FnMut(T) -> Result<Flow>,
    ) -> Result<Flow> {
        let produce =
            |control: &Control, unit, emit: &mut Emit<T>| produce(Call { control, ..self }, unit, emit);
        self.control.in_order(units, backlog, produce, consume)
    }

    /// Likewise [`Control::collect`].
    pub(crate) fn collect<U, T: Send>(
        self,
        units: impl ExactSizeIterator<Item = U> + Send,
        backlog: usize,
        produce: impl Fn(Call, U, &mut Emit<T>) -> Result<Flow> + Sync,
    ) -> Result<Vec<T>> {
        self.control
            .collect(units, backlog, |control, unit, emit| produce(Call { control, ..self }, unit, emit))
    }

    pub(crate) fn searches(self, document: usize) -> bool {
        self.restriction.is_none_or(|restriction| restriction.accepts(self.store, document))
    }

    /// What a filter leaves of `positions`. `None` if that is all of them.
    pub(crate) fn narrow(self, positions: &Range<u64>) -> Result<Option<Spans>> {
        let Some(restriction) = self.restriction else { return Ok(None) };
        let spans = restriction.spans(self.store)?.within(positions);
        Ok((spans.0.first() != Some(positions)).then_some(spans))
    }

    /// The same, but `None` also if it would take a pass over all names to tell.
    pub(crate) fn narrow_if_listed(self, positions: &Range<u64>) -> Result<Option<Spans>> {
        if self.restriction.and_then(Restriction::listed).is_some() {
            self.narrow(positions)
        } else {
            Ok(None)
        }
    }

    /// Whether reading only `spans` beats a search that takes `nanos`.
    pub(crate) fn prefers_reading(self, spans: &Spans, nanos: u64) -> bool {
        spans.is_empty() || !self.planner().prefers_index(nanos, spans.reading_nanos(self.store.costs))
    }

    /// How many of the positions that `list` gives start `len` bytes of one document.
    pub(crate) fn tally(self, len: usize, list: impl FnOnce(&mut Sink) -> Result<Flow>) -> Result<u64> {
        let mut count = 0;
        let mut finder = DocumentFinder::new(self.store);
        let _ = list(&mut |positions| {
            finder.visit_each(positions, len, |_| {
                count += 1;
                GO_ON
            })
        })?;
        Ok(count)
    }
}
