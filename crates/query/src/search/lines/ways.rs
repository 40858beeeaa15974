//! The ways to find matching lines, and what each would cost.

use super::request::Request;
use crate::Result;
use crate::base::Leased;
use crate::pattern::Requirement;
use crate::plan::{Chooser, Literals, Offer, cost};
use crate::search::copies::{CopiedText, GramLookup, hits_of_literals};
use crate::search::strings::{Lookup, Scope};

/// How one segment is searched.
#[derive(Clone, Copy)]
pub(super) enum Way<'a> {
    /// Test the lines that these hit.
    Index(&'a Literals<Lookup<'a>>),
    /// Count the lines that this one literal hits, which is the whole pattern.
    Hits(&'a Literals<Lookup<'a>>),
    /// Have the segment count the lines of this literal, which is the whole pattern, in so many nanoseconds.
    Counter(&'a [u8], u64),
    /// Test every line.
    Scan,
}

/// Whether a filter is known to leave nothing of the segment.
pub(super) fn is_left_out(scope: Scope) -> Result<bool> {
    Ok(scope.call.narrow_if_listed(&scope.positions())?.is_some_and(|spans| spans.is_empty()))
}

impl<'a> Request<'a> {
    /// The rarest literals in the segment of which every matching line has one, if there are any.
    pub(super) fn literals<'s>(&self, scope: Scope<'s>) -> Result<Option<Literals<Lookup<'s>>>> {
        Chooser::new(scope).choose(&self.pattern.requirement)
    }

    pub(super) fn cheapest_way(
        &self,
        scope: Scope,
        literals: Option<&'a Literals<Lookup>>,
        only_counts: bool,
    ) -> Result<Way<'a>> {
        let costs = scope.costs();
        let documents = scope.call.store.documents_within(&scope.positions())?.len() as u64;
        let counted = self.pattern.as_literal().filter(|_| only_counts);

        let by_index = literals.map(|literals| {
            let (way, line_nanos) = match &literals.members[..] {
                [only] if counted == Some(&only.bytes) => (Way::Hits(literals), cost::COUNTED_HIT),
                _ => (Way::Index(literals), costs.line()),
            };
            // With a limit, most hits are only sorted.
            let tested = literals.hits.min(documents.saturating_mul(self.max_per_document));
            let nanos_each = cost::SORTED_HIT + line_nanos * tested / literals.hits.max(1);
            Offer::index(way, costs.listing(literals.hits, nanos_each))
        });
        let by_counter = counted.and_then(|literal| {
            let nanos = scope.segment.counting_nanos(literal, documents)?;
            Some(Offer::scan(Way::Counter(literal, nanos), nanos))
        });
        let filtered = scope.call.narrow_if_listed(&scope.positions())?;
        let scan_nanos = filtered.map_or(costs.scan, |spans| spans.reading_nanos(costs).min(costs.scan));
        Ok(scope.call.planner().choose([by_index, by_counter], Offer::scan(Way::Scan, scan_nanos)))
    }
}

/// How all the copied regions of a file are searched.
#[derive(Default)]
pub(super) struct CopiedWay {
    pub(super) literals: Option<Literals<GramLookup>>,
    /// Their hits in order, unless every line is to be tested.
    pub(super) hits: Option<Leased<Vec<u64>>>,
}

impl CopiedWay {
    pub(super) fn cheapest(text: CopiedText, requirement: &Requirement) -> Result<Self> {
        let filtered = text.call.narrow_if_listed(&text.shard.positions())?;
        if filtered.is_some_and(|spans| text.call.prefers_reading(&spans, text.typical_nanos())) {
            return Ok(CopiedWay::default());
        }
        let literals = Chooser::new(text).choose(&requirement.cut_to(text.gram_len()))?;
        let hits = match &literals {
            Some(literals) => hits_of_literals(text, literals, text.call.store.costs.copied_line())?,
            None => None,
        };
        Ok(CopiedWay { literals, hits })
    }
}
