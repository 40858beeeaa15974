//! Occurrences over three or more phrases.
//!
//! The second phrase lies wholly within the pattern, and phrases are distinct: each split and length
//! has one candidate at most. Node says which phrase comes after it, and nearly always that one does
//! not fit. The rest are followed phrase by phrase, so no table of all the pattern's substrings is needed.

use super::findings::{Candidate, Search, Split};
use crate::Result;
use crate::numbers::PhraseId;
use crate::segment::{Fit, Paths};

/// The most phrases that are spelled at once.
const ROUND: usize = 128;

/// A candidate whose phrases before `phrase` match the pattern up to `matched`.
#[derive(Clone, Copy)]
struct Chain {
    candidate: Candidate,
    phrase: u32,
    matched: usize,
}

/// Adds to `found` each place where whole phrases match the pattern from a split before `splits_end` on.
pub(super) fn find(
    search: &mut Search,
    paths: &Paths,
    splits_end: usize,
    found: &mut Vec<Candidate>,
) -> Result<()> {
    let (node_map, last_phrase) = (&search.segment.node_map, search.segment.phrases() as u32 - 1);
    let mut steps = paths.ways(splits_end).last().map_or(0, |(_, way)| way.end);
    let seconds = node_map.ids_on(paths, steps)?;
    // The last phrase ends in a letter that no pattern has, so no chain gets past it.
    let after = |phrase: u32| PhraseId(phrase.saturating_add(1).min(last_phrase));
    let thirds = node_map.nodes(seconds.iter().map(|second| after(second.0)))?;

    let mut unknown = Vec::new();
    for (start, way) in paths.ways(splits_end) {
        let phrases = seconds[way.clone()].iter().zip(&thirds[way]);
        for (end, (&next, &third)) in (start + 1..search.pattern.len()).zip(phrases) {
            let candidate = Candidate { split: Split { len: start, is_end: false }, next };
            let (mut phrase, mut matched, mut node) = (after(next.0), end, third);
            loop {
                match paths.fit(matched, node) {
                    Fit::Differs => break,
                    Fit::Finishes => break found.push(candidate),
                    Fit::Unknown => break unknown.push(Chain { candidate, phrase: phrase.0, matched }),
                    Fit::Continues(end) => (phrase, matched, steps) = (after(phrase.0), end, steps + 1),
                }
                node = node_map.node(phrase)?;
            }
        }
    }
    search.spend(100 * steps)?;
    unknown.chunks(ROUND).try_for_each(|chains| follow(search, chains.to_vec(), found))
}

/// Spells the later phrases of each chain, until they finish the pattern or differ from it.
fn follow(search: &mut Search, mut chains: Vec<Chain>, found: &mut Vec<Candidate>) -> Result<()> {
    let (pattern, last_phrase) = (search.pattern, search.segment.phrases() as u32 - 1);
    // Most chains fail on their first phrase, so the stride starts at one and doubles.
    let mut stride = 1;
    while !chains.is_empty() && !search.is_spent() {
        let phrases = |first: u32| (first..first + stride).map(|phrase| PhraseId(phrase.min(last_phrase)));
        search.spell(chains.iter().flat_map(|chain| phrases(chain.phrase)), &[])?;
        let mut strings = (0..).step_by(stride as usize);
        chains.retain_mut(|chain| {
            let first_string = strings.next().unwrap_or(0);
            for string in (first_string..first_string + stride as usize).map(|s| search.spelled.string(s)) {
                let rest = pattern.get(chain.matched..).unwrap_or_default();
                if string.starts_with(rest) {
                    found.push(chain.candidate);
                    return false;
                } else if string.is_empty() || !rest.starts_with(string) {
                    return false;
                }
                chain.matched += string.len();
            }
            chain.phrase += stride;
            true
        });
        stride = (2 * stride).min((ROUND / chains.len().max(1)) as u32);
    }
    Ok(())
}
