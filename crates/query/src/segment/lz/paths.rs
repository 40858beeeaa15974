//! The phrases that a pattern goes on with, from each of some starts in it.

use std::ops::Range;

use lzindex_succinct::{Descent, Result, Trail, Trie};

use super::lz_trie::LzTrie;
use super::numbers::Preorder;

/// The paths from the root of LZTrie that spell some strings.
pub(crate) struct AllPaths<'a> {
    trie: &'a Trie<'a>,
    descents: Vec<Descent>,
    trail: Trail,
}

/// Those that spell one pattern from each of some starts.
#[derive(Clone, Copy)]
pub(crate) struct Paths<'p> {
    all: &'p AllPaths<'p>,
    /// The number of its first string among all.
    first_string: usize,
    first_start: usize,
    descents: &'p [Descent],
}

/// A node of LZTrie's crown, by its number there.
#[derive(Clone, Copy, Default)]
pub(crate) struct CrownNode(pub(super) u32);

impl<'a> AllPaths<'a> {
    pub(crate) fn new(LzTrie(trie): &'a LzTrie<'a>, strings: &[&[u16]]) -> Result<Self> {
        let (descents, trail) = trie.descend(strings)?;
        Ok(AllPaths { trie, descents, trail })
    }

    /// The number of nodes on all paths.
    pub(crate) fn len(&self) -> usize {
        self.descents.iter().map(|descent| descent.reached.depth as usize).sum()
    }

    /// The paths of these `strings`, which are one pattern from `first_start` on, from the next start, and so on.
    pub(crate) fn of_pattern(&self, strings: Range<usize>, first_start: usize) -> Paths<'_> {
        Paths { all: self, first_string: strings.start, first_start, descents: &self.descents[strings] }
    }
}

impl<'p> Paths<'p> {
    /// The starts that have a path.
    pub(crate) fn starts(self) -> Range<usize> {
        self.first_start..self.first_start + self.descents.len()
    }

    /// The phrases that start with the pattern from `start` to its end.
    #[inline]
    pub(crate) fn finishing(self, start: usize) -> Option<Range<Preorder>> {
        let Descent { reached, missing, .. } = self.descents.get(start.wrapping_sub(self.first_start))?;
        missing.is_none().then_some(Preorder(reached.root)..Preorder(reached.end))
    }

    /// The ends up to which the pattern from `start` is a phrase in the crown, and those for the rest of its path.
    #[inline]
    pub(crate) fn ends(self, start: usize) -> (Range<usize>, Range<usize>) {
        let descent = &self.descents[start - self.first_start];
        let past_crown = start + 1 + descent.crown_depth as usize;
        (start + 1..past_crown, past_crown..start + 1 + descent.reached.depth as usize)
    }

    /// The phrase from `start` to one of the first kind of [ends](Paths::ends).
    #[inline]
    pub(crate) fn in_crown(self, start: usize, end: usize) -> CrownNode {
        CrownNode(self.all.trail.crown_node(self.first_string + start - self.first_start, end - start))
    }

    /// The phrase from `start` to one of the second kind of [ends](Paths::ends).
    #[inline]
    pub(crate) fn below_crown(self, start: usize, end: usize) -> Preorder {
        let descent = &self.descents[start - self.first_start];
        Preorder(self.all.trail.below_crown(descent)[end - start - 1 - descent.crown_depth as usize])
    }

    /// The start from which `phrase` equals the pattern up to `end`, if that start has a path.
    pub(crate) fn start_of(self, phrase: Preorder, end: usize) -> Result<Option<usize>> {
        let preorder = |start, end| self.all.trie.crown_preorder(self.in_crown(start, end).0).map(Preorder);
        for start in self.first_start..end.min(self.starts().end) {
            let (in_crown, below_crown) = self.ends(start);
            let is_on_path = if end >= below_crown.end {
                false
            } else if end >= in_crown.end {
                self.below_crown(start, end) == phrase
            } else {
                // These bounds are in the cache, and turn most phrases away.
                let deepest = Preorder(self.descents[start - self.first_start].reached.root);
                (preorder(start, start + 1)?..=deepest).contains(&phrase) && preorder(start, end)? == phrase
            };
            if is_on_path {
                return Ok(Some(start));
            }
        }
        Ok(None)
    }
}
