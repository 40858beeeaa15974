//! Following strings down from the root.

use std::hint::select_unpredictable;

use super::{MAX_DEPTH, Subtree, Trie};
use crate::batch::advance_together;
use crate::cpu::{Cpu, dispatch};
use crate::error::{damaged, minus};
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
    /// The first node on the way, the root aside; `u32::MAX` if there is none.
    pub first_node: u32,
    /// The index of the last [`Visited`] on the way; `u32::MAX` if there is none.
    pub last_step: u32,
}

/// A node on a string's way down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Visited {
    /// The string's index.
    pub string: u32,
    /// The node's preorder number.
    pub node: u32,
    /// Its depth.
    pub depth: u32,
    /// The index of the step before this one; `u32::MAX` if this is the first.
    pub previous: u32,
    crown_node: u32,
}

impl Visited {
    /// The node's number in the crown, if it is there.
    #[inline]
    pub fn crown_node(&self) -> Option<u32> {
        (self.crown_node != NONE).then_some(self.crown_node)
    }
}

/// A string in the crown.
#[derive(Clone, Copy)]
struct Walk {
    string: u32,
    depth: u32,
    crown_node: u32,
    last_step: u32,
    children: (u32, u32),
    /// Once the crown has no child for its next letter: the crown child that this would precede.
    exit: u32,
}

impl Trie<'_> {
    /// Follows `strings` strings down side by side. `letter(string, depth)` gives their letters.
    /// `steps`, if given, is replaced by every node on the way but the root, those in the crown first.
    #[inline]
    pub fn descend(
        &self,
        strings: usize,
        letter: impl Fn(usize, usize) -> Option<u16>,
        mut steps: Option<&mut Vec<Visited>>,
    ) -> Result<Vec<Descent>> {
        steps.iter_mut().for_each(|steps| steps.clear());
        dispatch(
            #[inline(always)]
            move |cpu| {
                let walks = self.descend_crown(cpu, strings, &letter, &mut steps)?;
                let mut gaps = Vec::with_capacity(strings);
                for walk in &walks {
                    gaps.push(self.gap(walk)?);
                }
                let mut first_nodes = vec![NONE; strings];
                // Left until now, so that no step in the crown waits for it.
                for step in steps.iter_mut().flat_map(|steps| steps.iter_mut()) {
                    step.node = self.crown_subtree(step.crown_node as usize)?.0;
                    first_nodes[step.string as usize] = first_nodes[step.string as usize].min(step.node);
                }

                let mut descents = Vec::with_capacity(strings);
                for ((mut walk, (mut reached, mut gap)), mut first_node) in
                    walks.into_iter().zip(gaps).zip(first_nodes)
                {
                    let mut missing = None;
                    walk.crown_node = NONE;
                    while let Some(letter) = letter(walk.string as usize, walk.depth as usize) {
                        let (root, end) = self.child_among(cpu, gap, walk.depth as usize + 1, letter)?;
                        if root == end {
                            missing = Some(root);
                            break;
                        }
                        (walk.depth, first_node) = (walk.depth + 1, first_node.min(root));
                        (reached, gap) = (Subtree { root, end, depth: walk.depth }, (root + 1, end));
                        record(&mut steps, &mut walk, root);
                    }
                    descents.push(Descent { reached, missing, first_node, last_step: walk.last_step });
                }
                Ok(descents)
            },
        )
    }

    /// Takes each string as far as the crown goes.
    #[inline(always)]
    fn descend_crown(
        &self,
        cpu: Cpu,
        strings: usize,
        letter: &impl Fn(usize, usize) -> Option<u16>,
        steps: &mut Option<&mut Vec<Visited>>,
    ) -> Result<Vec<Walk>> {
        let (letters, first_child) = (self.crown_letters.stored(), self.crown_first_child);
        let children = first_child.peek_pair(0)?;
        let start = |string| Walk { string, depth: 0, crown_node: 0, last_step: NONE, children, exit: NONE };
        let mut walks: Vec<_> = (0..strings as u32).map(start).collect();
        advance_together(
            &mut (0..strings as u32).collect::<Vec<_>>(),
            #[inline(always)]
            |string| {
                let walk = &mut walks[*string as usize];
                let Some(letter) = letter(*string as usize, walk.depth as usize) else { return Ok(false) };
                let (mut child, last) = (walk.children.0 as usize, walk.children.1 as usize);
                let found = loop {
                    let sixteen = letters.get(2 * child..2 * child + 32).and_then(<[u8]>::first_chunk);
                    let sixteen = sixteen.ok_or_else(|| damaged("the crown points outside itself"))?;
                    let below = cpu.leading_below(sixteen, letter);
                    child += below;
                    if below < 16 || child >= last {
                        break child < last && sixteen.as_chunks().0[below % 16] == letter.to_le_bytes();
                    }
                };
                self.crown_subtrees.prefetch(child);
                if !found {
                    walk.exit = child.min(last) as u32;
                    return Ok(false);
                }
                ensure((walk.depth as usize) < MAX_DEPTH, "a node has an impossible depth")?;
                (walk.crown_node, walk.depth, walk.children) =
                    (child as u32, walk.depth + 1, first_child.peek_pair(child)?);
                prefetch_at(letters, 2 * walk.children.0 as usize);
                first_child.prefetch(walk.children.0 as usize + 2);
                record(steps, walk, 0);
                Ok(true)
            },
        )?;
        Ok(walks)
    }

    /// The subtree at which a walk left the crown, and the preorder range of the small subtrees between
    /// the crown children on either side of its exit.
    #[inline(always)]
    fn gap(&self, walk: &Walk) -> Result<(Subtree, (u32, u32))> {
        let (root, end) = self.crown_subtree(walk.crown_node as usize)?;
        let (mut from, mut to) = (root + 1, end);
        if walk.exit != NONE {
            let (after_left, right) = (
                self.crown_subtree(walk.exit.saturating_sub(1) as usize)?.1,
                self.crown_subtree(walk.exit as usize)?.0,
            );
            from = select_unpredictable(walk.exit > walk.children.0, after_left, from);
            to = select_unpredictable(walk.exit < walk.children.1, right, to);
            prefetch_at(self.parens.stored(), (2 * from as usize).wrapping_sub(walk.depth as usize) / 8);
            self.letters.prefetch(from as usize);
            self.letters.prefetch(to.min(from + 64) as usize);
            self.letters.prefetch(to.min(from + 128) as usize);
        }
        Ok((Subtree { root, end, depth: walk.depth }, (from, to)))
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
            let closes = sibling_closes(cpu, self.parens.bits_from(from)?, &mut excess);
            let mut closes = cpu.below(closes, WINDOW.min(to - from));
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

#[inline(always)]
fn record(steps: &mut Option<&mut Vec<Visited>>, walk: &mut Walk, node: u32) {
    if let Some(steps) = steps {
        let Walk { string, depth, crown_node, last_step: previous, .. } = *walk;
        walk.last_step = steps.len() as u32;
        steps.push(Visited { string, node, depth, previous, crown_node });
    }
}
