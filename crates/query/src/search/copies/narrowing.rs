//! Where in the copied regions a match may be, if segments say only where its grams may be.
//!
//! Those stretches of the stored text are passed on to the copies, as hits are by a [sweep](super::sweep).

use std::ops::Range;

use lzindex_format::StoredPosition;

use super::text::CopiedText;
use crate::Result;
use crate::pattern::{Extent, Requirement};
use crate::plan::{Costs, cost};
use crate::search::strings::Scope;
use crate::store::{RegionKind, Spans};

/// A sweep looks at the deadline this often.
const COPIES_BETWEEN_CHECKS: usize = 1 << 14;
/// Starting to scan one span of a copy, whose stored text has mostly been decoded for an earlier one.
const SPAN_NANOS: u64 = 2000;

impl CopiedText<'_> {
    /// Whether most of the text is in segments that narrow. Otherwise nothing much would be ruled out.
    pub(crate) fn can_narrow(self) -> bool {
        let (narrowing, others): (Vec<_>, Vec<_>) =
            self.sources().map(|(_, segment)| segment.costs()).partition(|costs| costs.narrows());
        let nanos = |all: Vec<Costs>| all.iter().map(|costs| costs.scan).sum::<u64>();
        nanos(narrowing) > nanos(others)
    }

    /// Spans of which each match that meets `requirement` and starts in a copied region has a position. `None`
    /// unless finding and scanning them takes less than `nanos`.
    pub(crate) fn may_hold(
        self,
        requirement: &Requirement,
        crosses_lines: bool,
        nanos: u64,
    ) -> Result<Option<Spans>> {
        if !self.can_narrow() {
            return Ok(None);
        }
        let extent = Extent { shortest: 1, longest: self.gram_len(), crosses_lines };
        let stored = self.stored_spans(&requirement.cut_to(self.gram_len()), extent)?;
        let sweep_nanos = if stored.is_empty() { 0 } else { cost::SWEPT_COPY * self.table.entries() as u64 };
        let Some(nanos) = nanos.checked_sub(sweep_nanos) else { return Ok(None) };
        let Some(Spans(mut spans)) = self.pass_on(&stored, nanos)? else { return Ok(None) };

        for span in &mut spans {
            *span = self.shard.first_position + span.start..self.shard.first_position + span.end;
        }
        // A match that runs on into a direct region may have its gram there.
        for region in self.regions() {
            if let RegionKind::Copied { area_end } = region.kind
                && area_end == region.positions.end
            {
                spans.push(area_end - 1..area_end);
            }
        }
        Ok(Some(Spans::uniting(spans)))
    }

    /// Where a gram of each match may start, counted from the start of the file's stored text. The parts of a
    /// match may lie in different copies, so only the rarest is of use.
    fn stored_spans(self, requirement: &Requirement, extent: Extent) -> Result<Spans> {
        if let Requirement::AllOf(parts) = requirement {
            let by_part =
                parts.iter().map(|part| self.stored_spans(part, extent)).collect::<Result<Vec<_>>>()?;
            return Ok(by_part
                .into_iter()
                .min_by_key(Spans::len)
                .expect("a requirement of all has some parts"));
        }
        let requirement = requirement.by_first_parts();
        let mut spans = Spans::default();
        for (number, segment) in self.sources() {
            let scope = Scope::new(self.call, number, segment.stored.start - self.shard.first_stored);
            for span in
                scope.may_hold(&requirement, extent)?.unwrap_or_else(|| Spans::of(scope.positions())).0
            {
                spans.push(span);
            }
        }
        Ok(spans)
    }

    /// The positions that have the `stored` text, unless reading them would take more than `nanos`.
    fn pass_on(self, stored: &Spans, nanos: u64) -> Result<Option<Spans>> {
        let mut originals = Vec::new();
        for Range { start, end } in stored.0.iter().cloned() {
            self.table.for_each_stretch_over(StoredPosition(start)..StoredPosition(end), |positions| {
                originals.push(positions)
            })?;
        }
        let mut originals = originals.into_iter().peekable();
        let mut spans = Spans::default();
        let costs = self.call.store.costs;
        let mut spent = stored.reading_nanos(costs);
        for entry in 0..if stored.is_empty() { 0 } else { self.table.entries() } {
            if entry.is_multiple_of(COPIES_BETWEEN_CHECKS) {
                self.call.control.check()?;
            }
            let source = self.table.source_positions(entry)?;
            while let Some(original) = originals.next_if(|original| original.start < source.end) {
                spans.push(original);
            }
            let repeated = spans.within(&source);
            if repeated.is_empty() {
                continue;
            }
            let start = self.table.copy_start(entry, &source)?;
            while let Some(original) = originals.next_if(|original| original.start < start) {
                spans.push(original);
            }
            for span in repeated.0 {
                spent += SPAN_NANOS + (span.end - span.start) / cost::COPIED_BYTES_PER_NANO;
                spans.push(span.start + (start - source.start)..span.end + (start - source.start));
            }
            if spent > nanos {
                return Ok(None);
            }
        }
        originals.for_each(|original| spans.push(original));
        Ok((spent <= nanos).then_some(spans))
    }
}
