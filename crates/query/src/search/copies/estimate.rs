//! How often a gram occurs in the copied regions, for choosing between grams.

use super::seeds::{self, Detail};
use super::text::{CopiedText, GramLookup, positions_served};
use crate::Result;
use crate::base::GO_ON;
use crate::plan::cost::CHECKED_HIT;
use crate::plan::{Haystack, Literal};

/// So many stored hits are weighed one by one, in about the time of a look-up. Rare text is seldom copied
/// as often as its neighbours, so a mean would be far off.
const MAX_WEIGHED_HITS: u64 = 80;

/// About how many hits the stored hits stand for, if the index counted them. 0 is exact.
pub(super) fn estimate_hits(text: CopiedText, lookup: &GramLookup) -> Result<Option<u64>> {
    let Some(stored) = lookup.stored_hits() else { return Ok(None) };
    if stored <= MAX_WEIGHED_HITS {
        let mut hits: u64 = 0;
        let _ = seeds::for_each_batch(text, lookup, Detail::WeightOnly, |seeds| {
            for seed in seeds {
                hits = hits.saturating_add(seed.weight).saturating_add(seed.is_in_copied_region.into());
            }
            Ok(GO_ON)
        })?;
        return Ok(Some(hits));
    }
    let mut estimate = 0.0;
    for hits in &lookup.by_segment {
        let segment = &text.call.store.segments[hits.segment];
        let mean_weight = positions_served(segment) as f64 / segment.text_len() as f64;
        estimate += hits.count().unwrap_or(0) as f64 * mean_weight;
    }
    Ok(Some(estimate.ceil() as u64))
}

impl Haystack for CopiedText<'_> {
    type Lookup = GramLookup;

    fn scan_budget_nanos(self) -> u64 {
        self.budget_nanos()
    }

    fn lookup_nanos(self) -> u64 {
        let all: u64 = self.sources().map(|(_, segment)| segment.costs().count).sum();
        // With no sources it still takes a little, or it would never use up a budget.
        all.max(CHECKED_HIT)
    }

    fn look_up(self, bytes: Vec<u8>, nanos_left: &mut u64) -> Result<Option<Literal<GramLookup>>> {
        let lookup = self.look_up_gram(bytes.clone(), nanos_left)?;
        Ok(estimate_hits(self, &lookup)?.map(|hits| Literal { bytes, hits, lookup }))
    }
}
