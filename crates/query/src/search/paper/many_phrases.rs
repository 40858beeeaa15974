//! Occurrences over three or more phrases.
//!
//! The second phrase lies wholly within the pattern, and phrases are distinct: each split and length
//! has one candidate at most. Node says which phrase comes after it, and nearly always that one does
//! not fit. The rest are followed phrase by phrase, so no table of all the pattern's substrings is needed.

use super::candidate::{Candidate, Split};
use super::search::Search;
use crate::numbers::PhraseId;
use crate::segment::{Fit, Paths};
use crate::{Result, cost};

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
    let node_map = &search.index.node_map;
    let last_phrase = search.index.phrases() as u32 - 1;
    // The last phrase ends in a letter that no pattern has, so no chain gets past it.
    let after = |phrase: PhraseId| PhraseId(phrase.0.saturating_add(1).min(last_phrase));
    let mut tested = paths.by_start(splits_end).last().map_or(0, |(_, path)| path.end);
    let seconds = node_map.ids_on(paths, tested)?;
    let thirds = node_map.nodes(seconds.iter().map(|&second| after(second)))?;

    let mut unfinished = Vec::new();
    for (start, path) in paths.by_start(splits_end) {
        let phrases = seconds[path.clone()].iter().zip(&thirds[path]);
        for (second_end, (&second, &third)) in (start + 1..search.pattern.len()).zip(phrases) {
            let candidate = Candidate { split: Split::at(start), next: second };
            let mut phrase = after(second);
            let mut node = third;
            let mut matched = second_end;
            loop {
                match paths.fit(matched, node) {
                    Fit::Differs => break,
                    Fit::Finishes => {
                        found.push(candidate);
                        break;
                    }
                    Fit::Unknown => {
                        unfinished.push(Chain { candidate, phrase: phrase.0, matched });
                        break;
                    }
                    Fit::Continues(end) => matched = end,
                }
                phrase = after(phrase);
                node = node_map.node(phrase)?;
                tested += 1;
            }
        }
    }
    search.spend(cost::LZ_TRIE_NODE * tested as u64)?;
    for chains in unfinished.chunks(ROUND) {
        follow(search, chains.to_vec(), found)?;
    }
    Ok(())
}

/// Spells the later phrases of each chain, until they finish the pattern or differ from it.
fn follow(search: &mut Search, mut chains: Vec<Chain>, found: &mut Vec<Candidate>) -> Result<()> {
    let pattern = search.pattern;
    let last_phrase = search.index.phrases() as u32 - 1;
    // Most chains fail on their first phrase, so the stride starts at one and doubles.
    let mut stride = 1;
    while !chains.is_empty() && !search.is_spent() {
        let phrases = |first: u32| (first..first + stride).map(|phrase| PhraseId(phrase.min(last_phrase)));
        search.spell(chains.iter().flat_map(|chain| phrases(chain.phrase)), &[])?;
        let mut next_string = 0;
        chains.retain_mut(|chain| {
            let strings = next_string..next_string + stride as usize;
            next_string = strings.end;
            for string in strings {
                let phrase = search.spelled.string(string);
                let rest = pattern.get(chain.matched..).unwrap_or_default();
                if phrase.starts_with(rest) {
                    found.push(chain.candidate);
                    return false;
                }
                if phrase.is_empty() || !rest.starts_with(phrase) {
                    return false;
                }
                chain.matched += phrase.len();
            }
            chain.phrase += stride;
            true
        });
        stride = (2 * stride).min((ROUND / chains.len().max(1)) as u32);
    }
    Ok(())
}
