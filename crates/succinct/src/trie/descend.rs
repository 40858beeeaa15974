//! Following strings down from the root: through the crown by its links, and below it by scanning.

use std::hint::select_unpredictable;

use super::subtree::Subtree;
use super::view::{IMPOSSIBLE_DEPTH, MAX_DEPTH, Span, Trie};
use crate::cpu::{Cpu, LETTERS_PER_VECTOR, dispatch_on};
use crate::error::{Result, ensure, minus};
use crate::ints::Ints;
use crate::parens::{WINDOW, sibling_closes};

/// Few strings get deeper into the crown, or below it. Only memory is reserved by these.
const USUAL_CROWN_DEPTH: usize = 16;
const USUAL_DEPTH_BELOW_CROWN: usize = 6;
/// About the letters in a cache line.
const LETTERS_PER_LINE: u32 = 64;

/// Where a string's path down ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Descent {
    /// The deepest node that spells a prefix of the string.
    pub reached: Subtree,
    /// If the string goes on: the preorder number that the missing child would have had.
    pub missing: Option<u32>,
    /// So many nodes of the path are in the crown. The root is left out.
    pub crown_depth: u32,
    /// Where the others start in the [`Trail`].
    first_below: u32,
}

/// The nodes on some strings' paths down.
#[derive(Default)]
pub struct Trail {
    strings: usize,
    /// A row for each depth from 1, with the crown number of every string that got so far.
    in_crown: Vec<u32>,
    /// The preorder numbers of the nodes below the crown, string after string.
    below_crown: Vec<u32>,
}

impl Trail {
    /// The crown number of the node at `depth` on the path of the string with this `number`.
    #[inline(always)]
    pub fn crown_node(&self, number: usize, depth: usize) -> u32 {
        self.in_crown[(depth - 1) * self.strings + number]
    }

    /// The preorder numbers of the rest of a path.
    #[inline(always)]
    pub fn below_crown(&self, descent: &Descent) -> &[u32] {
        &self.below_crown[descent.first_below as usize..]
            [..(descent.reached.depth - descent.crown_depth) as usize]
    }
}

/// A string in the crown.
#[derive(Clone, Copy)]
struct Walk {
    string: u32,
    crown_node: u32,
    /// The crown numbers of that node's children in the crown.
    children: Span,
}

/// Where a string left the crown.
#[derive(Clone, Copy)]
struct Exit {
    walk: Walk,
    depth: u32,
    /// The crown child that the string's next letter would precede, or [`Exit::STRING_ENDS`].
    next_child: u32,
}

impl Exit {
    const STRING_ENDS: u32 = u32::MAX;
}

/// A string on its way down below the crown.
#[derive(Clone, Copy)]
struct Cursor {
    reached: Subtree,
    /// The preorder numbers of the whole subtrees among which its next node must be.
    candidates: Span,
}

/// The outcome of looking for a letter among a node's children in the crown.
struct CrownChild {
    /// The first child whose letter is not smaller. If there is none, it is past the last child.
    number: usize,
    has_letter: bool,
}

impl Trie<'_> {
    /// Follows `strings` down side by side.
    pub fn descend(&self, strings: &[&[u16]]) -> Result<(Vec<Descent>, Trail)> {
        dispatch_on(
            self,
            #[inline(always)]
            move |trie, cpu| {
                let mut in_crown = Vec::with_capacity(USUAL_CROWN_DEPTH * strings.len());
                let exits = trie.descend_crown(cpu, strings, &mut in_crown)?;
                // A pass of its own, so that what it prefetches has time to arrive.
                let mut cursors = Vec::with_capacity(strings.len());
                for exit in exits {
                    cursors.push(trie.leave_crown(cpu, exit)?);
                }

                let mut descents = Vec::with_capacity(strings.len());
                let mut below_crown = Vec::with_capacity(USUAL_DEPTH_BELOW_CROWN * strings.len());
                for (string, mut cursor) in strings.iter().zip(cursors) {
                    let crown_depth = cursor.reached.depth;
                    let first_below = below_crown.len() as u32;
                    let missing = trie.descend_below_crown(cpu, string, &mut cursor, &mut below_crown)?;
                    descents.push(Descent { reached: cursor.reached, missing, crown_depth, first_below });
                }
                Ok((descents, Trail { strings: strings.len(), in_crown, below_crown }))
            },
        )
    }

    /// The preorder number of a crown node.
    #[inline]
    pub fn crown_preorder(&self, crown_node: u32) -> Result<u32> {
        Ok(self.crown_subtree(crown_node as usize)?.start)
    }

    /// Takes all strings as far as the crown goes, a letter a round. Each round adds a row to `by_depth`
    /// with the crown node of every string that got so far.
    #[inline(always)]
    fn descend_crown(&self, cpu: Cpu, strings: &[&[u16]], by_depth: &mut Vec<u32>) -> Result<Vec<Exit>> {
        // Copies can stay in registers, whatever the loop writes.
        let letters = self.crown_letters;
        let first_child = self.crown_first_child;

        let (start, end) = first_child.peek_pair(0)?;
        let at_root = |string| Walk { string, crown_node: 0, children: Span { start, end } };
        let mut walks: Vec<Walk> = (0..strings.len() as u32).map(at_root).collect();
        let mut exits: Vec<Exit> =
            walks.iter().map(|&walk| Exit { walk, depth: 0, next_child: Exit::STRING_ENDS }).collect();

        let mut active = &mut walks[..];
        let mut depth = 0;
        while !active.is_empty() {
            ensure(depth <= MAX_DEPTH, IMPOSSIBLE_DEPTH)?;
            by_depth.resize((depth + 1) * strings.len(), 0);
            let row = &mut by_depth[depth * strings.len()..];
            let mut kept = 0;
            for index in 0..active.len() {
                let walk = active[index];
                let string = walk.string as usize;
                let Some(&letter) = strings[string].get(depth) else {
                    self.crown_subtrees.prefetch_on(cpu, walk.crown_node as usize);
                    exits[string] = Exit { walk, depth: depth as u32, next_child: Exit::STRING_ENDS };
                    continue;
                };
                let child = find_crown_child(cpu, &letters, walk.children, letter)?;
                if !child.has_letter {
                    self.crown_subtrees.prefetch_on(cpu, walk.crown_node as usize);
                    self.crown_subtrees.prefetch_on(cpu, child.number);
                    let next_child = child.number.min(walk.children.end as usize) as u32;
                    exits[string] = Exit { walk, depth: depth as u32, next_child };
                    continue;
                }

                let (start, end) = first_child.peek_pair(child.number)?;
                letters.prefetch_byte(cpu, size_of::<u16>() * start as usize);
                // Which child the next round takes is not known yet: aim a little past the first.
                first_child.prefetch_on(cpu, start as usize + 2);
                let crown_node = child.number as u32;
                row[string] = crown_node;
                active[kept] = Walk { string: walk.string, crown_node, children: Span { start, end } };
                kept += 1;
            }
            active = &mut active[..kept];
            depth += 1;
        }
        Ok(exits)
    }

    /// Narrows a string's next node to the small subtrees between the crown children on either side of
    /// its exit, and prefetches those.
    #[inline(always)]
    fn leave_crown(&self, cpu: Cpu, Exit { walk, depth, next_child }: Exit) -> Result<Cursor> {
        let subtree = self.crown_subtree(walk.crown_node as usize)?;
        let mut start = subtree.start + 1;
        let mut end = subtree.end;
        if next_child != Exit::STRING_ENDS {
            // Both are read even if they are not its children, which spares two unpredictable branches.
            let left = self.crown_subtree(next_child.saturating_sub(1) as usize)?;
            let right = self.crown_subtree(next_child as usize)?;
            start = select_unpredictable(next_child > walk.children.start, left.end, start);
            end = select_unpredictable(next_child < walk.children.end, right.start, end);

            self.parens.prefetch_bit(cpu, (2 * start as usize).wrapping_sub(depth as usize));
            self.letters.prefetch_on(cpu, start as usize);
            self.letters.prefetch_on(cpu, end.min(start + LETTERS_PER_LINE) as usize);
            self.letters.prefetch_on(cpu, end.min(start + 2 * LETTERS_PER_LINE) as usize);
        }
        let reached = Subtree { root: subtree.start, end: subtree.end, depth };
        Ok(Cursor { reached, candidates: Span { start, end } })
    }

    /// Moves `cursor` down by the rest of `string`. Returns [`Descent::missing`].
    #[inline(always)]
    fn descend_below_crown(
        &self,
        cpu: Cpu,
        string: &[u16],
        cursor: &mut Cursor,
        path: &mut Vec<u32>,
    ) -> Result<Option<u32>> {
        for &letter in &string[cursor.reached.depth as usize..] {
            let depth = cursor.reached.depth + 1;
            let child = self.find_sibling(cpu, cursor.candidates, depth as usize, letter)?;
            if child.start == child.end {
                return Ok(Some(child.start));
            }
            cursor.reached = Subtree { root: child.start, end: child.end, depth };
            cursor.candidates = Span { start: child.start + 1, end: child.end };
            path.push(child.start);
        }
        Ok(None)
    }

    /// Scans the siblings of this `depth` in a preorder range for `letter`. Returns the subtree of the
    /// one that has it, or an empty range where it would be.
    #[inline(always)]
    fn find_sibling(&self, cpu: Cpu, nodes: Span, depth: usize, letter: u16) -> Result<Span> {
        let mut from = minus(2 * nodes.start as usize, depth)?;
        let to = minus(2 * nodes.end as usize, depth)?;
        let mut sibling = nodes.start as usize;
        let mut excess = 0;
        while from < to {
            let len = WINDOW.min(to - from);
            let mut closes = sibling_closes(cpu, self.parens.bits_from(from)?, len, &mut excess);
            while closes != 0 {
                let next_open = from + closes.trailing_zeros() as usize + 1;
                let next_sibling = (next_open + depth) / 2;
                let its_letter = self.letters.peek(sibling)?;
                if its_letter >= letter.into() {
                    let end = if its_letter == letter.into() { next_sibling } else { sibling };
                    return Ok(Span { start: sibling as u32, end: end as u32 });
                }
                sibling = next_sibling;
                closes &= closes - 1;
            }
            from += WINDOW;
        }
        Ok(Span { start: nodes.end, end: nodes.end })
    }
}

/// Looks for `letter` among `children`, a vector of the crown's 16-bit `letters` at a time.
#[inline(always)]
fn find_crown_child(cpu: Cpu, letters: &Ints, children: Span, letter: u16) -> Result<CrownChild> {
    let mut number = children.start as usize;
    let end = children.end as usize;
    loop {
        let vector = letters.array(size_of::<u16>() * number)?;
        let smaller = cpu.leading_below(vector, letter);
        number += smaller;
        if smaller < LETTERS_PER_VECTOR || number >= end {
            // Compared even past the last child, which spares a branch.
            let is_equal = vector.as_chunks().0[smaller % LETTERS_PER_VECTOR] == letter.to_le_bytes();
            return Ok(CrownChild { number, has_letter: (number < end) & is_equal });
        }
    }
}
