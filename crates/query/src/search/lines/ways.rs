//! The ways to find matching lines, and what each would cost.

use super::request::Request;
use crate::Result;
use crate::base::Leased;
use crate::pattern::{Extent, Requirement};
use crate::plan::{Chooser, Literals, MAX_HELD_HITS, Offer, cost};
use crate::scan::TextReader;
use crate::search::copies::{CopiedText, GramLookup, Narrowed, hits_of_literals};
use crate::search::strings::{Lookup, Scope};
use crate::store::{DocumentFinder, Spans};

/// How one segment is searched.
#[derive(Clone, Copy)]
pub(super) enum Way<'a> {
    /// Test the lines that these hit.
    Index(&'a Literals<Lookup<'a>>),
    /// Count the lines that this one literal hits, which is the whole pattern.
    Hits(&'a Literals<Lookup<'a>>),
    /// Have the segment count the lines of this literal, which is the whole pattern, in so many nanoseconds.
    Counter(&'a [u8], u64),
    /// Test the lines that start within these.
    Within(&'a Spans),
    /// Test every line.
    Scan,
}

/// Whether a filter is known to leave nothing of the segment.
pub(super) fn is_left_out(scope: Scope) -> Result<bool> {
    Ok(scope.call.narrow_if_listed(&scope.positions())?.is_some_and(|spans| spans.is_empty()))
}

/// What a segment's index says about a pattern.
pub(super) struct Leads<'a> {
    /// The rarest literals of which every matching line has one, if there are any.
    pub(super) literals: Option<Literals<Lookup<'a>>>,
    /// Where matching lines may start, unless that is anywhere.
    spans: Option<Spans>,
}

impl<'a> Request<'a> {
    pub(super) fn leads<'s>(&self, scope: Scope<'s>) -> Result<Leads<'s>> {
        let requirement = &self.pattern.requirement;
        let spans = scope.may_hold(requirement, Extent::LINE)?;
        let literals = if spans.is_none() { Chooser::new(scope).choose(requirement)? } else { None };
        Ok(Leads { literals, spans })
    }

    pub(super) fn cheapest_way(&self, scope: Scope, leads: &'a Leads, only_counts: bool) -> Result<Way<'a>> {
        let costs = scope.costs();
        let documents = scope.call.store.documents_within(&scope.positions())?.len() as u64;
        let counted = self.pattern.as_literal().filter(|_| only_counts);

        let by_index = leads.literals.as_ref().map(|literals| {
            let (way, line_nanos) = match &literals.members[..] {
                [only] if counted == Some(&only.bytes) => (Way::Hits(literals), cost::COUNTED_HIT),
                _ => (Way::Index(literals), costs.line()),
            };
            // With a limit, most hits are only sorted.
            let tested = literals.hits.min(documents.saturating_mul(self.max_per_document));
            let nanos_each = cost::SORTED_HIT + line_nanos * tested / literals.hits.max(1);
            Offer::index(way, costs.listing(literals.hits, nanos_each))
        });
        // The driver leaves out what a filter does, so this is never more than a scan.
        let within = leads.spans.as_ref().map(|spans| Offer::index(Way::Within(spans), 0));
        let by_counter = counted.and_then(|literal| {
            let nanos = scope.segment.counting_nanos(literal, documents)?;
            Some(Offer::scan(Way::Counter(literal, nanos), nanos))
        });
        let filtered = scope.call.narrow_if_listed(&scope.positions())?;
        let scan_nanos = filtered.map_or(costs.scan, |spans| scope.scanning_nanos(&spans));
        Ok(scope.call.planner().choose([by_index, within, by_counter], Offer::scan(Way::Scan, scan_nanos)))
    }
}

/// How all the copied regions of a file are searched.
#[derive(Default)]
pub(super) struct CopiedWay {
    pub(super) literals: Option<Literals<GramLookup>>,
    /// Their hits in order, unless lines are to be scanned.
    pub(super) hits: Option<Leased<Vec<u64>>>,
    /// Without those: where matching lines may start, unless that is anywhere.
    pub(super) spans: Option<Spans>,
}

impl CopiedWay {
    pub(super) fn cheapest(text: CopiedText, requirement: &Requirement) -> Result<Self> {
        let filtered = text.call.narrow_if_listed(&text.shard.positions())?;
        if filtered.is_some_and(|spans| text.call.prefers_reading(&spans, text.typical_nanos())) {
            return Ok(CopiedWay::default());
        }
        let line_nanos = text.call.store.costs.line();
        match text.may_hold(requirement, false, line_nanos, text.budget_nanos())? {
            Some(Narrowed { spans, are_hits: true }) if spans.len() <= MAX_HELD_HITS => {
                let lease = text.call.control.lease(size_of::<u64>() * spans.len() as usize)?;
                let hits = Some(lease.with(spans.0.iter().cloned().flatten().collect()));
                return Ok(CopiedWay { literals: None, hits, spans: Some(spans) });
            }
            Some(Narrowed { spans, .. }) => {
                return Ok(CopiedWay { spans: Some(with_line_starts(text, spans)?), ..CopiedWay::default() });
            }
            None => {}
        }
        let literals = Chooser::new(text).choose(&requirement.cut_to(text.gram_len()))?;
        let hits = match &literals {
            Some(literals) => hits_of_literals(text, literals, text.call.store.costs.copied_line())?,
            None => None,
        };
        Ok(CopiedWay { literals, hits, spans: None })
    }
}

/// Widens each of `spans` to the start of its first line.
fn with_line_starts(text: CopiedText, spans: Spans) -> Result<Spans> {
    let mut reader = TextReader::new(text.call);
    let mut finder = DocumentFinder::new(reader.store);
    let mut widened = Vec::new();
    for mut span in spans.0 {
        text.call.control.check()?;
        // Only the line of a document's text or of its separator can start earlier.
        if finder.find(span.start, 0)?.is_some() && finder.positions().start < span.start {
            let newlines = reader.newlines_before(span.start)?;
            let start = reader.after_newline(newlines.wrapping_sub(1), span.start)?.unwrap_or(0);
            span.start = start.clamp(finder.positions().start, span.start);
        }
        widened.push(span);
    }
    Ok(Spans::uniting(widened))
}
