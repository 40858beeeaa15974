//! Occurrences over three or more phrases.
//!
//! The last phrase but one lies wholly within the pattern, and phrases are distinct: each start and length
//! has one such *piece* at most. Node says which phrase comes after it, and nearly always that one does not
//! finish the pattern. The rest are followed back phrase by phrase, so no table of all the pattern's substrings
//! is needed. In a long pattern, the piece is the last phrase whose start has a path.

use std::ops::Range;

use super::candidate::{Candidate, Split};
use super::checking::Search;
use super::two_phrases::needs_rectangle;
use super::window::Window;
use crate::Result;
use crate::segment::lz::{AllPaths, CrownNode, Paths, PhraseId, Preorder, cost};

/// The most phrases that are spelled at once.
const ROUND: usize = 128;
/// Room for so many of each kind spares nearly every search a reallocation.
const USUAL_PIECES: usize = 60;

/// A phrase that equals a pattern from `start` to `end`.
pub(super) struct Piece<N> {
    window: u16,
    start: u32,
    end: u32,
    pub(super) node: N,
}

impl<N> Piece<N> {
    fn new(window: u16, letters: Range<usize>, node: N) -> Self {
        Piece { window, start: letters.start as u32, end: letters.end as u32, node }
    }
}

/// A candidate whose phrases before `phrase` match the pattern up to `matched`.
#[derive(Clone, Copy)]
struct Chain {
    candidate: Candidate,
    phrase: u32,
    matched: usize,
}

/// The pieces in the crown, and those below it. They leave out phrases after which only a few finish the
/// pattern: those few are followed back themselves.
pub(super) fn pieces(
    windows: &[Window],
    all_paths: &AllPaths,
) -> (Vec<Piece<CrownNode>>, Vec<Piece<Preorder>>) {
    let mut in_crown = Vec::with_capacity(USUAL_PIECES * windows.len());
    let mut below_crown = Vec::with_capacity(USUAL_PIECES * windows.len());
    for (window, number) in windows.iter().zip(0..) {
        let paths = window.paths(all_paths);
        // A bit for each end, counted from the first start. The highest stands for all later ends too.
        let first_start = paths.starts().start;
        let mut wanted_ends = u64::MAX << paths.starts().len();
        for end in paths.starts() {
            wanted_ends |= u64::from(needs_rectangle(paths, end)) << (end - first_start);
        }
        let first_wanted = first_start + wanted_ends.trailing_zeros() as usize;
        let wanted = |ends: Range<usize>| {
            let is_wanted =
                |end: &usize| wanted_ends >> (end - first_start).min(u64::BITS as usize - 1) & 1 == 1;
            (ends.start.max(first_wanted)..ends.end.min(window.pattern.len())).filter(is_wanted)
        };
        for start in paths.starts() {
            let (crown_ends, other_ends) = paths.ends(start);
            for end in wanted(crown_ends) {
                in_crown.push(Piece::new(number, start..end, paths.in_crown(start, end)));
            }
            for end in wanted(other_ends) {
                below_crown.push(Piece::new(number, start..end, paths.below_crown(start, end)));
            }
        }
    }
    (in_crown, below_crown)
}

/// Adds to `found` each place where whole phrases match a pattern from one of its window's splits on, and
/// one of `pieces` is among them. Those are the phrases `ids`.
pub(super) fn find<N>(
    search: &mut Search,
    windows: &[Window],
    paths: &AllPaths,
    pieces: &[Piece<N>],
    ids: &[PhraseId],
    found: &mut Vec<Candidate>,
) -> Result<()> {
    let last_phrase = search.index.phrases() as u32 - 1;
    // The last phrase ends in a letter that no pattern has, so no chain gets past it.
    let after = |phrase: PhraseId| PhraseId(phrase.0.saturating_add(1).min(last_phrase));
    let nexts = search.index.node_map.nodes(ids.iter().map(|&piece| after(piece)))?;
    search.spend(cost::LZ_TRIE_NODE * pieces.len() as u64)?;

    let mut unfinished = Vec::new();
    for ((piece, &id), next) in pieces.iter().zip(ids).zip(nexts) {
        let window = &windows[usize::from(piece.window)];
        let paths = window.paths(paths);
        let end = piece.end as usize;
        let finishing = paths.finishing(end);
        // One test turns nearly every phrase away.
        if finishing.as_ref().is_some_and(|phrases| !phrases.contains(&next)) {
            continue;
        }
        let at_piece = Candidate { split: Split::at(piece.window, piece.start as usize), next: id };
        let Some(candidate) = follow_back(search, window, paths, at_piece)? else { continue };
        if finishing.is_some() {
            found.push(candidate);
        } else {
            unfinished.push(Chain { candidate, phrase: after(id).0, matched: end });
        }
    }
    for chains in unfinished.chunks(ROUND) {
        follow(search, windows, chains.to_vec(), found)?;
    }
    Ok(())
}

/// Moves `candidate` back over the whole phrases that match the pattern before it. `None` if it then stands
/// at a split that ends no phrase.
pub(super) fn follow_back(
    search: &Search,
    window: &Window,
    paths: Paths,
    mut candidate: Candidate,
) -> Result<Option<Candidate>> {
    let node_map = &search.index.node_map;
    while let Some(start) =
        paths.start_of(node_map.node(candidate.phrase())?, candidate.split.len as usize)?
    {
        candidate = Candidate { split: Split::at(candidate.split.window, start), next: candidate.phrase() };
    }
    Ok(((candidate.split.len as usize) < window.splits_end).then_some(candidate))
}

/// Spells the later phrases of each chain, until they finish the pattern or differ from it.
fn follow(
    search: &mut Search,
    windows: &[Window],
    mut chains: Vec<Chain>,
    found: &mut Vec<Candidate>,
) -> Result<()> {
    let last_phrase = search.index.phrases() as u32 - 1;
    // Most chains fail on their first phrase, so the stride starts at one and doubles.
    let mut stride = 1;
    while !chains.is_empty() && !search.is_spent() {
        let phrases = |first: u32| (first..first + stride).map(|phrase| PhraseId(phrase.min(last_phrase)));
        let nodes = search.index.node_map.nodes(chains.iter().flat_map(|chain| phrases(chain.phrase)))?;
        search.spell(nodes, &[])?;
        let mut next_string = 0;
        chains.retain_mut(|chain| {
            let pattern = windows[usize::from(chain.candidate.split.window)].pattern;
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
