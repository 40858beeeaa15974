//! Occurrences over three or more phrases.
//!
//! The second phrase lies wholly within the pattern, and phrases are distinct: each split and length
//! has one candidate at most. Range tells whether the right phrase comes before it. The few that pass
//! are followed phrase by phrase, so no table of all the pattern's substrings is needed.

use super::findings::{Candidate, Claim, Search};
use crate::Result;
use crate::numbers::{PhraseId, Preorder};
use crate::segment::{Ending, Node, Rectangles};

/// The most phrases that are spelled at once.
const ROUND: usize = 128;

/// Asks whether `second` comes after one of the phrases of `ending`.
pub(super) fn ask(rectangles: &mut Rectangles<Claim>, ending: &Ending, second: Node, claim: Claim) {
    rectangles.report(&ending.ranks, second.preorder()..Preorder(second.preorder().0 + 1), claim);
}

/// Keeps the candidates whose later phrases go on as the pattern does.
pub(super) fn follow(search: &mut Search, candidates: Vec<Candidate>) -> Result<Vec<Candidate>> {
    let (pattern, last_phrase) = (search.pattern, search.segment.phrases() as u32 - 1);
    let matched = |candidate: &Candidate| candidate.claim.matched.unwrap_or(0);
    let (mut found, open): (Vec<_>, Vec<_>) =
        candidates.into_iter().partition(|c| matched(c) == pattern.len());
    for open in open.chunks(ROUND) {
        let mut chains: Vec<_> = open.iter().map(|&c| (c, c.next.0.saturating_add(1), matched(&c))).collect();
        // Most candidates fail on their first phrase, so the stride starts at one and doubles.
        let mut stride = 1;
        while !chains.is_empty() && !search.is_spent() {
            // The last phrase ends in a letter that no pattern has, so no chain gets past it.
            let phrases =
                |first: u32| (first..first + stride).map(|phrase| PhraseId(phrase.min(last_phrase)));
            search.spell(chains.iter().flat_map(|&(_, first, _)| phrases(first)))?;
            let mut strings = (0..).step_by(stride as usize);
            chains.retain_mut(|(candidate, first, matched)| {
                let first_string = strings.next().unwrap_or(0);
                for string in (first_string..first_string + stride as usize).map(|s| search.spelled.string(s))
                {
                    let rest = &pattern[*matched..];
                    if string.starts_with(rest) {
                        found.push(*candidate);
                        return false;
                    } else if string.is_empty() || !rest.starts_with(string) {
                        return false;
                    }
                    *matched += string.len();
                }
                *first += stride;
                true
            });
            stride = (2 * stride).min((ROUND / chains.len().max(1)) as u32);
        }
    }
    Ok(found)
}
