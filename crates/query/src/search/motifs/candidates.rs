//! The occurrences of a probe that the index leads to.

use std::ops::Range;

use super::motif::Strand;
use super::probe::Probe;
use super::seeds::{MAX_SEED_LEN, Seeder, Seeds};
use crate::Result;
use crate::base::GO_ON;
use crate::plan::{Literals, MAX_HELD_HITS, cost};
use crate::scan::{Call, TextReader};
use crate::search::copies::{CopiedText, hits_of_literals};
use crate::search::strings::{Lookup, Scope, list_sorted};
use crate::segment::Segment;

/// The deadline is looked at after so many comparisons.
const COMPARISONS_BETWEEN_CHECKS: usize = 256;

/// Where a probe may start.
#[derive(Default)]
pub(super) struct Candidates {
    /// Known to match.
    certain: Vec<u64>,
    /// In order, each once.
    doubtful: Vec<u64>,
    /// Occurrences that were only counted.
    pub(super) counted: u64,
}

/// A position, a strand, and the number of mismatches.
pub(super) type Match = (u64, Strand, usize);

impl Candidates {
    /// Those of a segment, unless they would take more than `nanos`. If it `may_count`, some need not be listed.
    pub(super) fn of_segment(
        scope: Scope,
        probe: &Probe,
        nanos: u64,
        may_count: bool,
    ) -> Result<Option<Self>> {
        let may_count = may_count && scope.segment.removed == 0;
        let listing = scope.costs().listed_hit + cost::SORTED_HIT;
        let seeder = Seeder {
            haystack: scope,
            probe,
            letters: &letters_of(std::slice::from_ref(scope.segment)),
            max_seed_len: MAX_SEED_LEN,
            whole_hit_nanos: if may_count { 0 } else { listing },
            partial_hit_nanos: listing + scope.costs().reading(probe.len() as u64),
        };
        let Some(mut parts) = seeder.choose(nanos)? else { return Ok(None) };
        let mut counted = 0;
        for seeds in &mut parts {
            if may_count
                && let Some(count) = seeds.whole.lookups().map(Lookup::exact_count).sum::<Option<u64>>()
            {
                counted += count;
                seeds.whole = Literals::new();
            }
        }
        let list = |literals: &Literals<Lookup>| {
            let mut hits = Vec::new();
            let _ = list_sorted(scope, literals.lookups(), &mut |positions| {
                hits.extend(positions);
                Ok(GO_ON)
            })?;
            Ok(Some(hits))
        };
        if parts.iter().any(|seeds| seeds.whole.hits.max(seeds.partial.hits) > MAX_HELD_HITS) {
            return Ok(None);
        }
        Ok(Self::listed(&parts, list)?.map(|candidates| Candidates { counted, ..candidates }))
    }

    /// Those of a file's copied regions, unless they would take more than `nanos` or be more than `most_hits`.
    pub(super) fn of_copies(
        text: CopiedText,
        probe: &Probe,
        nanos: u64,
        most_hits: u64,
    ) -> Result<Option<Self>> {
        let costs = text.call.store.costs;
        let comparing = costs.copied_line() + costs.reading(probe.len() as u64);
        let seeder = Seeder {
            haystack: text,
            probe,
            letters: &letters_of(&text.call.store.segments[text.shard.segments.clone()]),
            max_seed_len: text.gram_len().min(MAX_SEED_LEN),
            whole_hit_nanos: cost::PASSED_HIT,
            partial_hit_nanos: cost::PASSED_HIT + comparing,
        };
        let Some(parts) = seeder.choose(nanos)? else { return Ok(None) };
        if parts.iter().any(|seeds| seeds.whole.hits.max(seeds.partial.hits) > most_hits) {
            return Ok(None);
        }
        Self::listed(&parts, |literals| match literals.members.first() {
            None => Ok(Some(Vec::new())),
            Some(seed) => {
                let nanos_each = if seed.bytes.len() == probe.len() { 0 } else { comparing };
                Ok(hits_of_literals(text, literals, nanos_each)?.map(|hits| hits.into_inner()))
            }
        })
    }

    fn listed<L>(
        parts: &[Seeds<L>],
        list: impl Fn(&Literals<L>) -> Result<Option<Vec<u64>>>,
    ) -> Result<Option<Self>> {
        let mut candidates = Candidates::default();
        for seeds in parts {
            let (Some(whole), Some(partial)) = (list(&seeds.whole)?, list(&seeds.partial)?) else {
                return Ok(None);
            };
            candidates.certain.extend(whole);
            candidates
                .doubtful
                .extend(partial.into_iter().filter_map(|hit| hit.checked_sub(seeds.offset as u64)));
        }
        candidates.doubtful.sort_unstable();
        candidates.doubtful.dedup();
        Ok(Some(candidates))
    }

    /// Adds to `matches` those that start within `starts` and do match. Some may lie in no one document.
    pub(super) fn confirm(
        &self,
        call: Call,
        probe: &Probe,
        starts: &Range<u64>,
        matches: &mut Vec<Match>,
    ) -> Result<()> {
        matches.extend(within(&self.certain, starts).iter().map(|&start| (start, probe.strand, 0)));
        let mut reader = TextReader::new(call);
        let mut text = Vec::new();
        for some in within(&self.doubtful, starts).chunks(COMPARISONS_BETWEEN_CHECKS) {
            call.control.check()?;
            for &start in some {
                text.clear();
                reader.read(start..start + probe.len() as u64, &mut text)?;
                matches
                    .extend(probe.mismatches_in(&text).map(|mismatches| (start, probe.strand, mismatches)));
            }
        }
        Ok(())
    }
}

fn within<'p>(sorted: &'p [u64], range: &Range<u64>) -> &'p [u64] {
    let later = &sorted[sorted.partition_point(|&position| position < range.start)..];
    &later[..later.partition_point(|&position| position < range.end)]
}

fn letters_of(segments: &[Segment]) -> Vec<u8> {
    (0..=u8::MAX).filter(|&byte| segments.iter().any(|segment| segment.may_have(byte))).collect()
}
