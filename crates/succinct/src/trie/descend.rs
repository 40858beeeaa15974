//! Following strings down from the root.

use super::{MAX_DEPTH, Subtree, Trie};
use crate::batch::advance_together;
use crate::bits::below;
use crate::cpu::dispatch;
use crate::error::minus;
use crate::parens::{WINDOW, sibling_closes};
use crate::{Result, ensure};

/// Where a string's way down ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Descent {
    /// The deepest node that spells a prefix of the string.
    pub reached: Subtree,
    /// If the string goes on: the preorder number that the missing child would have had.
    pub missing: Option<u32>,
}

#[derive(Clone, Copy)]
struct Walk {
    string: u32,
    node: Subtree,
    /// In the crown, the node's children there. Below it, the preorder range that is left to search.
    search: (u32, u32),
    crown_node: Option<u32>,
}

impl Trie<'_> {
    /// Follows `strings` strings down side by side. `letter(string, depth)` gives their letters, and
    /// `visit(string, node)` hears of every node on the way but the root.
    #[inline]
    pub fn descend(
        &self,
        strings: usize,
        letter: impl Fn(usize, usize) -> Option<u16>,
        mut visit: impl FnMut(usize, Subtree),
    ) -> Result<Vec<Descent>> {
        dispatch(
            #[inline(always)]
            |_| {
                let node = Subtree { root: 0, end: self.nodes() as u32, depth: 0 };
                let search = self.crown_children(0)?;
                let mut walks: Vec<_> = (0..strings as u32)
                    .map(|string| Walk { string, node, search, crown_node: Some(0) })
                    .collect();
                let mut descents = vec![Descent::default(); strings];
                advance_together(
                    &mut walks,
                    #[inline(always)]
                    |walk| {
                        let (string, depth) = (walk.string as usize, walk.node.depth);
                        let mut missing = None;
                        if let Some(letter) = letter(string, depth as usize) {
                            match walk.crown_node {
                                Some(parent) => self.step_in_crown(walk, parent, letter)?,
                                None => missing = self.step_below_crown(walk, letter)?,
                            }
                            if walk.node.depth > depth {
                                ensure(
                                    walk.node.depth as usize <= MAX_DEPTH,
                                    "a node has an impossible depth",
                                )?;
                                visit(string, walk.node);
                            }
                            if missing.is_none() {
                                return Ok(true);
                            }
                        }
                        descents[string] = Descent { reached: walk.node, missing };
                        Ok(false)
                    },
                )?;
                Ok(descents)
            },
        )
    }

    #[inline(always)]
    fn crown_children(&self, crown_node: usize) -> Result<(u32, u32)> {
        Ok((
            self.crown_first_child.get(crown_node)? as u32,
            self.crown_first_child.get(crown_node + 1)? as u32,
        ))
    }

    /// Moves to the child if the crown has it, and otherwise narrows the search to the small
    /// subtrees between its neighbours there.
    #[inline(always)]
    fn step_in_crown(&self, walk: &mut Walk, parent: u32, letter: u16) -> Result<()> {
        let (first, last) = (walk.search.0 as usize, walk.search.1 as usize);
        let key = u64::from(parent) << self.letters.width() | u64::from(letter);
        let child = self.crown_up.lower_bound(first..last, key)?;
        if child < last && self.crown_up.get(child)? == key {
            let (root, end) = self.crown_subtree(child)?;
            walk.node = Subtree { root, end, depth: walk.node.depth + 1 };
            (walk.crown_node, walk.search) = (Some(child as u32), self.crown_children(child)?);
            let middle = (walk.search.0 as usize + walk.search.1 as usize) / 2;
            self.crown_up.prefetch(middle);
            self.crown_first_child.prefetch(middle);
            self.crown_subtrees.prefetch(middle);
        } else {
            let from = if child > first { self.crown_subtree(child - 1)?.1 } else { walk.node.root + 1 };
            let to = if child < last { self.crown_subtree(child)?.0 } else { walk.node.end };
            (walk.crown_node, walk.search) = (None, (from, to));
            self.parens.prefetch((2 * from as usize).saturating_sub(walk.node.depth as usize));
            self.letters.prefetch(from as usize);
            self.letters.prefetch(to.min(from + 64) as usize);
        }
        Ok(())
    }

    /// Scans the siblings in `walk.search` and moves to the child, or returns where it is missing.
    #[inline(always)]
    fn step_below_crown(&self, walk: &mut Walk, letter: u16) -> Result<Option<u32>> {
        let depth = walk.node.depth as usize + 1;
        let (mut sibling, last) = (walk.search.0 as usize, walk.search.1 as usize);
        let (mut from, to) = (minus(2 * sibling, depth)?, minus(2 * last, depth)?);
        let mut excess = 0;
        while from < to {
            let mut closes = below(sibling_closes(self.parens.bits_from(from)?, &mut excess), to - from);
            while closes != 0 {
                let next = (from + closes.trailing_zeros() as usize + 1 + depth) / 2;
                let found = self.letters.get(sibling)?;
                if found > letter.into() {
                    return Ok(Some(sibling as u32));
                } else if found == letter.into() {
                    walk.node = Subtree { root: sibling as u32, end: next as u32, depth: depth as u32 };
                    walk.search = (sibling as u32 + 1, next as u32);
                    return Ok(None);
                }
                (sibling, closes) = (next, closes & (closes - 1));
            }
            from += WINDOW;
        }
        Ok(Some(last as u32))
    }
}
