//! Following strings down from the root.

use std::hint::select_unpredictable;

use super::{MAX_DEPTH, Subtree, Trie};
use crate::cpu::{Cpu, dispatch};
use crate::error::{damaged, minus};
use crate::ints::low_mask;
use crate::parens::{WINDOW, sibling_closes};
use crate::{Result, ensure, prefetch_at};

const NONE: u32 = u32::MAX;

/// Where a string's way down ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Descent {
    /// The deepest node that spells a prefix of the string.
    pub reached: Subtree,
    /// If the string goes on: the preorder number that the missing child would have had.
    pub missing: Option<u32>,
    /// Where the string's way starts in the [`Trail`]. It has as many nodes as `reached` is deep.
    pub first_step: u32,
}

/// The nodes on some strings' ways down, string after string. The root is left out.
#[derive(Default)]
pub struct Trail {
    /// Their preorder numbers.
    pub nodes: Vec<u32>,
    /// Their numbers in the crown, or [`Trail::BELOW_CROWN`].
    pub crown_nodes: Vec<u32>,
}

impl Trail {
    /// Stands for a node that is not in the crown.
    pub const BELOW_CROWN: u32 = NONE;
}

/// A string in the crown.
#[derive(Clone, Copy)]
struct Walk {
    string: u32,
    crown_node: u32,
    children: (u32, u32),
}

/// Where a string left the crown.
#[derive(Clone, Copy)]
struct Exit {
    walk: Walk,
    depth: u32,
    /// If the string goes on: the crown child that its next letter would precede.
    before: u32,
}

impl Trie<'_> {
    /// Follows `strings` down side by side. Their ways are added to `trail`, if there is one.
    pub fn descend(&self, strings: &[&[u16]], mut trail: Option<&mut Trail>) -> Result<Vec<Descent>> {
        dispatch(
            #[inline(always)]
            move |cpu| {
                let mut by_depth = Vec::with_capacity(16 * strings.len());
                let exits = self.descend_crown(cpu, strings, &mut by_depth)?;
                let mut gaps = Vec::with_capacity(strings.len());
                for exit in exits {
                    gaps.push(self.gap(exit)?);
                }
                let mut descents = Vec::with_capacity(strings.len());
                for (number, (string, (mut reached, mut gap))) in strings.iter().zip(gaps).enumerate() {
                    let first_step = trail.as_ref().map_or(0, |trail| trail.nodes.len());
                    if let Some(Trail { nodes, crown_nodes }) = &mut trail {
                        let depths = 0..reached.depth as usize;
                        crown_nodes.extend(depths.map(|depth| by_depth[depth * strings.len() + number]));
                        nodes.extend_from_slice(&crown_nodes[first_step..]);
                        self.crown_preorders(&mut nodes[first_step..])?;
                    }
                    let mut missing = None;
                    for &letter in &string[reached.depth as usize..] {
                        let (root, end) = self.child_among(cpu, gap, reached.depth as usize + 1, letter)?;
                        if root == end {
                            missing = Some(root);
                            break;
                        }
                        (reached, gap) = (Subtree { root, end, depth: reached.depth + 1 }, (root + 1, end));
                        if let Some(Trail { nodes, crown_nodes }) = &mut trail {
                            nodes.push(root);
                            crown_nodes.push(Trail::BELOW_CROWN);
                        }
                    }
                    descents.push(Descent { reached, missing, first_step: first_step as u32 });
                }
                Ok(descents)
            },
        )
    }

    /// Takes all strings as far as the crown goes, a letter a round. Each round adds a row to `by_depth`
    /// with the crown node of every string that got so far.
    #[inline(always)]
    fn descend_crown(&self, cpu: Cpu, strings: &[&[u16]], by_depth: &mut Vec<u32>) -> Result<Vec<Exit>> {
        let (letters, first_child) = (self.crown_letters.stored(), self.crown_first_child);
        let children = first_child.peek_pair(0)?;
        let mut walks: Vec<_> =
            (0..strings.len() as u32).map(|string| Walk { string, crown_node: 0, children }).collect();
        let mut exits: Vec<_> = walks.iter().map(|&walk| Exit { walk, depth: 0, before: NONE }).collect();
        let (mut walks, mut depth) = (&mut walks[..], 0);
        while !walks.is_empty() {
            ensure(depth <= MAX_DEPTH, "a node has an impossible depth")?;
            by_depth.resize((depth + 1) * strings.len(), 0);
            let (row, mut kept) = (&mut by_depth[depth * strings.len()..], 0);
            for index in 0..walks.len() {
                let walk @ Walk { string, children, .. } = walks[index];
                let Some(&letter) = strings[string as usize].get(depth) else {
                    exits[string as usize] = Exit { walk, depth: depth as u32, before: NONE };
                    continue;
                };
                let (mut child, last) = (children.0 as usize, children.1 as usize);
                let found = loop {
                    let sixteen = letters.get(2 * child..2 * child + 32).and_then(<[u8]>::first_chunk);
                    let sixteen = sixteen.ok_or_else(|| damaged("the crown points outside itself"))?;
                    let below = cpu.leading_below(sixteen, letter);
                    child += below;
                    if below < 16 || child >= last {
                        break (child < last) & (sixteen.as_chunks().0[below % 16] == letter.to_le_bytes());
                    }
                };
                self.crown_subtrees.prefetch(child);
                if !found {
                    exits[string as usize] =
                        Exit { walk, depth: depth as u32, before: child.min(last) as u32 };
                    continue;
                }
                let children = first_child.peek_pair(child)?;
                prefetch_at(letters, 2 * children.0 as usize);
                first_child.prefetch(children.0 as usize + 2);
                row[string as usize] = child as u32;
                walks[kept] = Walk { string, crown_node: child as u32, children };
                kept += 1;
            }
            (walks, depth) = (&mut walks[..kept], depth + 1);
        }
        Ok(exits)
    }

    /// The subtree at which a string left the crown, and the preorder range of the small subtrees
    /// between the crown children on either side of its exit.
    #[inline(always)]
    fn gap(&self, Exit { walk, depth, before }: Exit) -> Result<(Subtree, (u32, u32))> {
        let (root, end) = self.crown_subtree(walk.crown_node as usize)?;
        let (mut from, mut to) = (root + 1, end);
        if before != NONE {
            let after_left = self.crown_subtree(before.saturating_sub(1) as usize)?.1;
            from = select_unpredictable(before > walk.children.0, after_left, from);
            to = select_unpredictable(before < walk.children.1, self.crown_subtree(before as usize)?.0, to);
            prefetch_at(self.parens.stored(), (2 * from as usize).wrapping_sub(depth as usize) / 8);
            self.letters.prefetch(from as usize);
            self.letters.prefetch(to.min(from + 64) as usize);
            self.letters.prefetch(to.min(from + 128) as usize);
        }
        Ok((Subtree { root, end, depth }, (from, to)))
    }

    /// Replaces each crown node by its preorder number.
    #[inline(always)]
    fn crown_preorders(&self, nodes: &mut [u32]) -> Result<()> {
        let (subtrees, mask) = (self.crown_subtrees, low_mask(self.node_bits));
        for node in nodes {
            *node = (subtrees.peek(*node as usize)? & mask) as u32;
        }
        Ok(())
    }

    /// Scans the siblings of this `depth` in a preorder range for `letter`. Returns the subtree of the
    /// one that has it, or an empty range where it would be.
    #[inline(always)]
    fn child_among(
        &self,
        cpu: Cpu,
        (first, last): (u32, u32),
        depth: usize,
        letter: u16,
    ) -> Result<(u32, u32)> {
        let (mut from, to) = (minus(2 * first as usize, depth)?, minus(2 * last as usize, depth)?);
        let (mut sibling, mut excess) = (first as usize, 0);
        while from < to {
            let len = WINDOW.min(to - from);
            let mut closes = sibling_closes(cpu, self.parens.bits_from(from)?, len, &mut excess);
            while closes != 0 {
                let next = (from + closes.trailing_zeros() as usize + 1 + depth) / 2;
                let found = self.letters.peek(sibling)?;
                if found >= letter.into() {
                    return Ok((sibling as u32, if found == letter.into() { next } else { sibling } as u32));
                }
                (sibling, closes) = (next, closes & (closes - 1));
            }
            from += WINDOW;
        }
        Ok((last, last))
    }
}
