use std::ops::Range;

use crate::plan::Costs;

/// Stretches of positions that are to be searched, in order. None is empty.
#[derive(Clone, Default)]
pub(crate) struct Spans(pub(crate) Vec<Range<u64>>);

impl Spans {
    pub(crate) fn of(positions: Range<u64>) -> Self {
        Spans(if positions.is_empty() { Vec::new() } else { vec![positions] })
    }

    /// The positions that any of `stretches` has.
    pub(crate) fn uniting(mut stretches: Vec<Range<u64>>) -> Self {
        stretches.sort_unstable_by_key(|stretch| stretch.start);
        let mut spans = Spans::default();
        for stretch in stretches {
            spans.push(stretch);
        }
        spans
    }

    /// Adds `stretch`, which starts no earlier than the last.
    pub(crate) fn push(&mut self, stretch: Range<u64>) {
        match self.0.last_mut() {
            _ if stretch.is_empty() => {}
            Some(last) if stretch.start <= last.end => last.end = last.end.max(stretch.end),
            _ => self.0.push(stretch),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The number of positions.
    pub(crate) fn len(&self) -> u64 {
        self.0.iter().map(|span| span.end - span.start).sum()
    }

    pub(crate) fn contains(&self, position: u64) -> bool {
        self.ending_after(position).first().is_some_and(|span| span.start <= position)
    }

    /// What they have of `positions`.
    pub(crate) fn within(&self, positions: &Range<u64>) -> Spans {
        let own = self.ending_after(positions.start).iter().take_while(|span| span.start < positions.end);
        let cut = own.map(|span| span.start.max(positions.start)..span.end.min(positions.end));
        Spans(cut.filter(|span| !span.is_empty()).collect())
    }

    /// What it takes to read them and nothing else.
    pub(crate) fn reading_nanos(&self, costs: Costs) -> u64 {
        self.0.iter().map(|span| costs.reading(span.end - span.start)).fold(0, u64::saturating_add)
    }

    fn ending_after(&self, position: u64) -> &[Range<u64>] {
        &self.0[self.0.partition_point(|span| span.end <= position)..]
    }
}
