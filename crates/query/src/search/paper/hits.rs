//! All three kinds of occurrence.
//!
//! If a prefix of the pattern ends no phrase then no longer prefix does, since phrases are closed under
//! prefixes. So splits are tried a window at a time until that happens, however long the pattern is.

use std::ops::Range;

use lzindex_succinct::ensure;

use super::candidate::{Candidate, Split};
use super::inside_phrase::InsidePhrase;
use super::listing::{Listing, OffsetSink};
use super::many_phrases;
use super::search::Search;
use super::two_phrases::{self, TwoPhrases};
use crate::control::Control;
use crate::flow::{Flow, or_stop};
use crate::segment::{LzIndex, Paths, Rectangles};
use crate::{Result, cost};

/// Splits that are searched together.
const WINDOW: usize = 32;
/// Paths from so far beyond a window spare spelling the phrases that follow a candidate.
const PATHS_BEYOND_WINDOW: usize = 8;
/// RevTrie is asked about a split this often, to learn early that no longer prefix ends a phrase.
const PROBE_STRIDE: usize = 8;
/// Shorter prefixes nearly always end some phrase, so probing them is wasted.
const FIRST_PROBE: usize = 16;
/// Room for so many points spares nearly every search a reallocation.
const USUAL_POINTS: usize = 64;

/// The occurrences of a pattern in an LZ-index, in a form whose size does not depend on their number.
#[derive(Default)]
pub(crate) struct Hits {
    inside: InsidePhrase,
    two_phrases: TwoPhrases,
    /// Occurrences that were checked one by one.
    checked: Vec<Candidate>,
}

impl Hits {
    /// Searches `index`, or gives up once that is estimated to have used up `nanos_left`.
    pub(crate) fn search(
        index: &LzIndex,
        pattern: &[u8],
        control: &Control,
        nanos_left: &mut u64,
    ) -> Result<Option<Self>> {
        if *nanos_left == 0 {
            return Ok(None);
        }
        let mut hits = Hits::default();
        let Some(letters) = letters_of(index, pattern) else { return Ok(Some(hits)) };
        let mut search = Search::new(index, &letters, control, nanos_left);
        for first in (1..=pattern.len()).step_by(WINDOW) {
            let end = (first + WINDOW).min(pattern.len() + 1);
            let goes_on = hits.search_window(&mut search, first..end)?;
            if search.is_spent() {
                return Ok(None);
            }
            if !goes_on {
                break;
            }
        }
        let is_possible = hits.count() <= index.text_len() as u64;
        ensure(is_possible, "a pattern has more occurrences than the text has bytes")?;
        Ok(Some(hits))
    }

    /// Finds the occurrences whose split is one of `splits`; a split at the pattern's very end stands
    /// for those inside a phrase. Returns whether the longest of these prefixes ends some phrase.
    fn search_window(&mut self, search: &mut Search, splits: Range<usize>) -> Result<bool> {
        let index = search.index;
        let pattern = search.pattern;
        let longest = splits.end - 1;
        let paths =
            index.lz_trie.paths(pattern, splits.start..pattern.len().min(longest + PATHS_BEYOND_WINDOW))?;
        let asked = splits_to_ask(&paths, splits.clone());
        let endings = index.rev_trie.endings(pattern, &asked)?;
        // From the first split that ends no phrase on, none does.
        let splits_end = asked.get(endings.len()).copied().unwrap_or(splits.end);
        let descents = cost::LZ_TRIE_NODE * paths.len() as u64;
        search.spend(descents + cost::REV_TRIE_LETTER * (asked.len() * longest) as u64)?;

        let mut rectangles = Rectangles::with_capacity(endings.len() + 1);
        for (&split, ending) in asked.iter().zip(&endings) {
            two_phrases::ask(&mut rectangles, &paths, split, ending);
        }
        let longest_ending = endings.get(asked.len() - 1);
        if let Some(bucket) = longest_ending
            && !bucket.is_exact()
        {
            let split = Split { len: longest, is_prefix_only: true };
            rectangles.push(&bucket.ranks, &index.range.any_next(), false, split);
        }
        let mut points = Vec::with_capacity(USUAL_POINTS);
        two_phrases::list_few(&paths, splits.start..splits_end, &mut points);
        let mut candidates = search.candidates(&mut rectangles, points)?;
        self.two_phrases.take_counts(&rectangles);
        many_phrases::find(search, &paths, splits_end, &mut candidates)?;

        let mut bucket_members = Vec::new();
        search.check_prefixes(&candidates, |found| {
            if found.split.is_prefix_only {
                bucket_members.push(found);
            } else {
                self.checked.push(found);
            }
        })?;

        let exact = longest_ending.filter(|ending| ending.is_exact());
        if longest == pattern.len() {
            self.inside = InsidePhrase::new(index, pattern.len(), exact, &bucket_members)?;
        }
        Ok(exact.is_some() || !bucket_members.is_empty())
    }

    pub(crate) fn count(&self) -> u64 {
        self.inside.count() + self.two_phrases.count() + self.checked.len() as u64
    }

    /// Lists the occurrences' offsets, in no particular order.
    pub(crate) fn list(&self, index: &LzIndex, control: &Control, sink: &mut OffsetSink) -> Result<Flow> {
        let mut listing = Listing::new(index, control, self.count(), sink);
        or_stop!(listing.push_checked(&self.checked)?);
        or_stop!(self.two_phrases.list(index, &mut listing)?);
        or_stop!(self.inside.list(index, &mut listing)?);
        listing.flush()
    }
}

/// The letters of `pattern`, unless it plainly cannot occur.
fn letters_of(index: &LzIndex, pattern: &[u8]) -> Option<Vec<u16>> {
    if pattern.len() > index.text_len() {
        return None;
    }
    let mut letters = Vec::with_capacity(pattern.len());
    for &byte in pattern {
        letters.push(index.alphabet.letter(byte)?);
    }
    Some(letters)
}

/// The splits that RevTrie is asked about: those that need a rectangle, the last, and a few probes.
fn splits_to_ask(paths: &Paths, splits: Range<usize>) -> Vec<usize> {
    let mut asked = Vec::with_capacity(WINDOW);
    for split in splits.clone() {
        let is_last = split == splits.end - 1;
        let is_probe = split >= FIRST_PROBE && split.is_multiple_of(PROBE_STRIDE);
        if is_last || is_probe || two_phrases::needs_rectangle(paths, split) {
            asked.push(split);
        }
    }
    asked
}
