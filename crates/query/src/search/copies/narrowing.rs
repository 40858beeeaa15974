//! Where in the copied regions a match may be, if segments say only where its grams may be.
//!
//! Those stretches of the stored text are passed on to the copies, as hits are by a [sweep](super::sweep).

use std::ops::Range;

use lzindex_format::StoredPosition;

use super::text::CopiedText;
use crate::Result;
use crate::pattern::{Extent, Requirement, RunFinder};
use crate::plan::{Costs, MAX_HELD_HITS, cost};
use crate::scan::{READ_SIZE, StoredReader};
use crate::search::strings::Scope;
use crate::store::{RegionKind, Spans};

/// A sweep looks at the deadline this often.
const COPIES_BETWEEN_CHECKS: usize = 1 << 14;
/// Where each stored byte stands for so many, it pays to find the grams themselves before passing any on.
const MIN_REPEATS_FOR_HITS: u64 = 2;
const MAX_STORED_HITS: usize = 1 << 20;

/// Each match that starts in a copied region has one of these positions.
pub(crate) struct Narrowed {
    pub(crate) spans: Spans,
    /// Whether they are hits of its grams, rather than stretches that may hold some.
    pub(crate) are_hits: bool,
}

impl CopiedText<'_> {
    /// Whether most of the text is in segments that narrow. Otherwise nothing much would be ruled out.
    pub(crate) fn can_narrow(self) -> bool {
        let (narrowing, others): (Vec<_>, Vec<_>) =
            self.sources().map(|(_, segment)| segment.costs()).partition(|costs| costs.narrows());
        let nanos = |all: Vec<Costs>| all.iter().map(|costs| costs.scan).sum::<u64>();
        nanos(narrowing) > nanos(others)
    }

    /// Where the matches that meet `requirement` are. `None` unless finding that, reading it and spending
    /// `nanos_each` on each span takes less than `nanos`.
    pub(crate) fn may_hold(
        self,
        requirement: &Requirement,
        crosses_lines: bool,
        nanos_each: u64,
        nanos: u64,
    ) -> Result<Option<Narrowed>> {
        if !self.can_narrow() {
            return Ok(None);
        }
        let extent = Extent { shortest: 1, longest: self.gram_len(), crosses_lines };
        let (mut stored, grams) = self.stored_spans(&requirement.cut_to(self.gram_len()), extent)?;
        let sources_nanos: u64 = self.sources().map(|(_, segment)| segment.costs().scan).sum();
        let reading_nanos = stored.reading_nanos(self.call.store.costs).min(sources_nanos);
        let sweep_nanos = if stored.is_empty() { 0 } else { cost::SWEPT_COPY * self.table.entries() as u64 };
        let Some(nanos) = nanos.checked_sub(reading_nanos + sweep_nanos) else { return Ok(None) };

        let mut are_hits = false;
        let stored_len: usize = self.sources().map(|(_, segment)| segment.text_len()).sum();
        if self.copied_len() >= MIN_REPEATS_FOR_HITS * stored_len as u64
            && let Some(finder) = RunFinder::new(&grams)
        {
            let Some(hits) = self.hits_within(&stored, &finder)? else { return Ok(None) };
            stored = hits;
            are_hits = true;
        }
        let Some(Spans(mut spans)) = self.pass_on(&stored, nanos_each, nanos)? else { return Ok(None) };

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
        Ok(Some(Narrowed { spans: Spans::uniting(spans), are_hits }))
    }

    /// Some grams of which each match has one, and where they may start, counted from the start of the file's
    /// stored text. The parts of a match may lie in different copies, so only the rarest is of use.
    fn stored_spans(self, requirement: &Requirement, extent: Extent) -> Result<(Spans, Requirement)> {
        if let Requirement::AllOf(parts) = requirement {
            let by_part =
                parts.iter().map(|part| self.stored_spans(part, extent)).collect::<Result<Vec<_>>>()?;
            return Ok(by_part.into_iter().min_by_key(|(spans, _)| spans.len()).expect("it has some parts"));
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
        Ok((spans, requirement))
    }

    /// The hits of `finder` that start within `stored`, unless they are too many.
    fn hits_within(self, stored: &Spans, finder: &RunFinder) -> Result<Option<Spans>> {
        let first_stored = self.shard.first_stored;
        let mut reader = StoredReader::new(self.call);
        let mut text = Vec::new();
        let mut hits = Spans::default();
        let mut count = 0;
        for span in &stored.0 {
            for start in span.clone().step_by(READ_SIZE) {
                let end = span.end.min(start + READ_SIZE as u64);
                let read_end = self.shard.stored_end().min(first_stored + (end + self.table.margin()));
                text.clear();
                reader.read(first_stored + start..read_end, &mut text)?;
                for hit in
                    finder.starts(&text).map(|offset| start + offset as u64).take_while(|&hit| hit < end)
                {
                    hits.push(hit..hit + 1);
                    count += 1;
                }
                if count > MAX_STORED_HITS {
                    return Ok(None);
                }
            }
        }
        Ok(Some(hits))
    }

    /// The positions that have the `stored` text, unless they would take more than `nanos`.
    fn pass_on(self, stored: &Spans, nanos_each: u64, nanos: u64) -> Result<Option<Spans>> {
        let mut originals = Vec::new();
        for Range { start, end } in stored.0.iter().cloned() {
            self.table.for_each_stretch_over(StoredPosition(start)..StoredPosition(end), |positions| {
                originals.push(positions)
            })?;
        }
        let mut originals = originals.into_iter().peekable();
        let mut spans = Spans::default();
        let mut spent = nanos_each.saturating_mul(originals.len() as u64);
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
                spent += nanos_each + (span.end - span.start) / cost::COPIED_BYTES_PER_NANO;
                spans.push(span.start + (start - source.start)..span.end + (start - source.start));
            }
            if spent > nanos || spans.0.len() as u64 > MAX_HELD_HITS {
                return Ok(None);
            }
        }
        originals.for_each(|original| spans.push(original));
        Ok((spent <= nanos).then_some(spans))
    }
}
