//! All three kinds of occurrence.

use lzindex_succinct::ensure;

use super::candidate::{Candidate, Split};
use super::checking::Search;
use super::inside_phrase::InsidePhrase;
use super::listing::{Listing, OffsetSink};
use super::many_phrases;
use super::two_phrases::{self, TwoPhrases};
use super::window::{Patterns, Window};
use crate::Result;
use crate::base::{Control, Flow, or_stop};
use crate::segment::lz::{AllPaths, LzIndex, Rectangles, cost};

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
    /// Searches `index` for each of a few `patterns`, or gives up once that is estimated to have used up
    /// `nanos_left`.
    pub(crate) fn search_each(
        index: &LzIndex,
        patterns: &[&[u8]],
        control: &Control,
        nanos_left: &mut u64,
    ) -> Result<Option<Vec<Self>>> {
        let mut hits: Vec<_> = patterns.iter().map(|_| Hits::default()).collect();
        let patterns = Patterns::new(index, patterns);
        let mut windows = patterns.first_windows();
        let mut search = Search::new(index, control, nanos_left);
        while !windows.is_empty() && !search.is_spent() {
            windows = search_windows(&mut search, windows, &mut hits)?;
        }
        if search.is_spent() {
            return Ok(None);
        }
        let are_possible = hits.iter().all(|hits| hits.count() <= index.text_len() as u64);
        ensure(are_possible, "a pattern has more occurrences than the text has bytes")?;
        Ok(Some(hits))
    }

    pub(crate) fn count(&self) -> u64 {
        self.inside.count() + self.two_phrases.count() + self.checked.len() as u64
    }

    /// The memory of the occurrences that were checked. The rest take next to none.
    pub(crate) fn held_bytes(&self) -> usize {
        size_of::<Candidate>() * self.checked.capacity()
    }

    /// Lists the occurrences' offsets, in no particular order.
    pub(crate) fn list(&self, index: &LzIndex, control: &Control, sink: &mut OffsetSink) -> Result<Flow> {
        if lzindex_paging::is_reading_disk() {
            index.node_map.permutation.expect_inverting(self.count() as usize - self.checked.len());
            index.ends.0.expect_reads(self.count() as usize);
        }
        let mut listing = Listing::new(index, control, self.count(), sink);
        or_stop!(listing.push_checked(&self.checked)?);
        or_stop!(self.two_phrases.list(index, &mut listing)?);
        or_stop!(self.inside.list(index, &mut listing)?);
        listing.flush()
    }
}

/// Adds to each pattern's `hits` those whose split is in its window. Returns the windows that have to follow.
fn search_windows<'p>(
    search: &mut Search,
    mut windows: Vec<Window<'p>>,
    hits: &mut [Hits],
) -> Result<Vec<Window<'p>>> {
    let index = search.index;
    let paths = descend(search, &mut windows)?;
    let mut rectangles = ask_rev_trie(search, &mut windows, &paths)?;
    let mut points = Vec::with_capacity(USUAL_POINTS * windows.len());
    for (window, number) in windows.iter().zip(0..) {
        two_phrases::list_few(window.paths(&paths), number, &mut points);
    }
    let few = points.len();
    search.report(&mut rectangles, &mut points)?;
    for (split, ranks, next, count) in rectangles.counts() {
        hits[windows[usize::from(split.window)].number].two_phrases.push(split.len, ranks, next, count);
    }

    let (in_crown, below_crown) = many_phrases::pieces(&windows, &paths);
    let crown_ids = index.node_map.crown_ids(&index.lz_trie, in_crown.iter().map(|piece| piece.node))?;
    // Inverting Node takes many rounds, which these two share.
    let nodes = below_crown.iter().map(|piece| piece.node).chain(points.iter().map(|&(_, next)| next));
    let ids = index.node_map.ids(nodes)?;
    let (below_crown_ids, at_points) = ids.split_at(below_crown.len());
    let mut candidates = Vec::with_capacity(points.len() + USUAL_POINTS);
    for (number, (&(split, _), &next)) in points.iter().zip(at_points).enumerate() {
        let candidate = Candidate { split, next };
        let window = &windows[usize::from(split.window)];
        if number < few {
            candidates.extend(many_phrases::follow_back(search, window, window.paths(&paths), candidate)?);
        } else {
            candidates.push(candidate);
        }
    }
    many_phrases::find(search, &windows, &paths, &in_crown, &crown_ids, &mut candidates)?;
    many_phrases::find(search, &windows, &paths, &below_crown, below_crown_ids, &mut candidates)?;

    let mut bucket_members = Vec::new();
    search.check_prefixes(&windows, &candidates, |found| {
        if found.split.is_prefix_only {
            bucket_members.push(found);
        } else {
            hits[windows[usize::from(found.split.window)].number].checked.push(found);
        }
    })?;

    let mut later = Vec::new();
    for (window, number) in windows.iter().zip(0..) {
        let exact = window.longest_ending.as_ref().filter(|ending| ending.is_exact());
        let members: Vec<_> =
            bucket_members.iter().filter(|member| member.split.window == number).copied().collect();
        if exact.is_none() && members.is_empty() {
            continue;
        }
        if window.longest() == window.pattern.len() {
            hits[window.number].inside = InsidePhrase::new(index, window.pattern.len(), exact, &members)?;
        } else {
            later.push(window.next());
        }
    }
    Ok(later)
}

/// Follows each pattern down LZTrie from each of its window's starts.
fn descend<'a>(search: &mut Search<'a>, windows: &mut [Window]) -> Result<AllPaths<'a>> {
    let mut rests = Vec::with_capacity(windows.iter().map(|window| window.rests().len()).sum());
    for window in windows {
        let first = rests.len();
        rests.extend(window.rests());
        window.path_numbers = first..rests.len();
    }
    let paths = AllPaths::new(&search.index.lz_trie, &rests)?;
    search.spend(cost::LZ_TRIE_NODE * paths.len() as u64)?;
    Ok(paths)
}

/// Finds out how far each window's splits end phrases, and returns the rectangles that Range has to search.
fn ask_rev_trie(search: &mut Search, windows: &mut [Window], paths: &AllPaths) -> Result<Rectangles<Split>> {
    let most = windows.iter().map(|window| window.splits.len()).sum();
    let mut asked = Vec::with_capacity(most);
    let mut prefixes = Vec::with_capacity(most);
    let mut letters = 0;
    for (window, number) in windows.iter().zip(0..) {
        for split in window.splits.clone() {
            let is_probe = split >= FIRST_PROBE && split.is_multiple_of(PROBE_STRIDE);
            if split == window.longest()
                || is_probe
                || two_phrases::needs_rectangle(window.paths(paths), split)
            {
                asked.push(Split::at(number, split));
                prefixes.push(window.reversed_prefix(split));
                letters += split as u64;
            }
        }
    }
    let endings = search.index.rev_trie.endings(&prefixes)?;
    search.spend(cost::REV_TRIE_LETTER * letters)?;

    let mut rectangles = Rectangles::with_capacity(asked.len() + windows.len());
    for (split, ending) in asked.into_iter().zip(endings) {
        let window = &mut windows[usize::from(split.window)];
        let len = split.len as usize;
        let Some(ending) = ending.filter(|_| len < window.splits_end) else {
            window.splits_end = window.splits_end.min(len);
            continue;
        };
        two_phrases::ask(&mut rectangles, window.paths(paths), split, &ending);
        if len == window.longest() {
            if !ending.is_exact() {
                let split = Split { is_prefix_only: true, ..split };
                rectangles.push(&ending.ranks, &search.index.range.any_next(), false, split);
            }
            window.longest_ending = Some(ending);
        }
    }
    Ok(rectangles)
}
