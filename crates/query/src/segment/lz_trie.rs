use std::ops::Range;

use lzindex_format::{Block, Structure};
use lzindex_succinct::{Descent, Result, Spelled, Subtree, Trie, Visited};

use crate::numbers::Preorder;

/// The trie of the phrases. Every node is a phrase, and its subtree holds the phrases that start with it.
pub(crate) struct LzTrie<'a>(pub(crate) Trie<'a>);

/// A phrase with its subtree.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node(Subtree);

impl Node {
    pub(crate) fn preorder(self) -> Preorder {
        Preorder(self.0.root)
    }

    /// The phrases that start with this one, itself included.
    pub(crate) fn subtree(self) -> Range<Preorder> {
        Preorder(self.0.root)..Preorder(self.0.end)
    }

    /// The phrase's length.
    pub(crate) fn depth(self) -> usize {
        self.0.depth as usize
    }
}

/// For some starts in a pattern, the path from the root that spells the pattern from there.
pub(crate) struct Paths {
    first_start: usize,
    descents: Vec<Descent>,
    steps: Vec<Visited>,
}

/// A phrase that equals a stretch of the pattern.
#[derive(Clone, Copy, Default)]
pub(crate) struct PathPhrase {
    pub(crate) start: u32,
    pub(crate) end: u32,
    pub(super) node: u32,
    pub(super) crown_node: u32,
}

/// How a phrase fits a pattern at some place.
pub(crate) enum Fit {
    /// It starts with all that is left of the pattern.
    Finishes,
    /// It equals the pattern up to this place.
    Continues(usize),
    Differs,
    /// There is no path from that place.
    Unknown,
}

impl Paths {
    fn descent(&self, start: usize) -> Option<&Descent> {
        self.descents.get(start.checked_sub(self.first_start)?)
    }

    /// The number of nodes on all paths.
    pub(crate) fn len(&self) -> usize {
        self.steps.len()
    }

    /// The phrases that start with the pattern from `start` to its end.
    pub(crate) fn finishing(&self, start: usize) -> Option<Range<Preorder>> {
        self.descent(start)
            .filter(|descent| descent.missing.is_none())
            .map(|descent| Node(descent.reached).subtree())
    }

    /// The phrases that start before `starts_end` and end before `end`: first those in the crown,
    /// whose number comes second, then the others.
    pub(crate) fn phrases(&self, starts_end: usize, end: usize) -> (Vec<PathPhrase>, usize) {
        let mut phrases = vec![PathPhrase::default(); self.steps.len() + 1];
        let (mut kept, mut in_crown) = (0, 0);
        for step in &self.steps {
            let start = self.first_start as u32 + step.string;
            let wanted = ((start as usize) < starts_end) & (((start + step.depth) as usize) < end);
            phrases[kept] = PathPhrase {
                start,
                end: start + step.depth,
                node: step.node,
                crown_node: step.crown_node().unwrap_or(u32::MAX),
            };
            kept += usize::from(wanted);
            in_crown += usize::from(wanted & step.crown_node().is_some());
        }
        phrases.truncate(kept);
        (phrases, in_crown)
    }

    #[inline]
    pub(crate) fn fit(&self, start: usize, Preorder(phrase): Preorder) -> Fit {
        let Some(descent) = self.descent(start) else { return Fit::Unknown };
        if descent.missing.is_none() && (descent.reached.root..descent.reached.end).contains(&phrase) {
            return Fit::Finishes;
        } else if !(descent.first_node..=descent.reached.root).contains(&phrase) {
            return Fit::Differs;
        }
        let upwards = std::iter::successors(self.steps.get(descent.last_step as usize), |step| {
            self.steps.get(step.previous as usize)
        });
        let on_path = upwards.take_while(|step| step.node >= phrase).find(|step| step.node == phrase);
        on_path.map_or(Fit::Differs, |step| Fit::Continues(start + step.depth as usize))
    }
}

impl<'a> LzTrie<'a> {
    pub(super) fn new(block: &Block<'a>) -> Result<Self> {
        Trie::new(block.parts(Structure::LzTrie)?).map(Self)
    }

    pub(crate) fn nodes(&self) -> usize {
        self.0.nodes()
    }

    /// The phrases that `pattern` goes on with from each of `starts`.
    pub(crate) fn paths(&self, pattern: &[u16], starts: Range<usize>) -> Result<Paths> {
        let rest = &pattern[starts.start..];
        let mut steps = Vec::with_capacity(12 * starts.len());
        let descents = self.0.descend(
            starts.len(),
            |string, depth| rest.get(string + depth).copied(),
            Some(&mut steps),
        )?;
        Ok(Paths { first_start: starts.start, descents, steps })
    }

    /// The subtree and length of each of `phrases`.
    pub(crate) fn nodes_at(&self, phrases: Vec<Preorder>) -> Result<Vec<Node>> {
        Ok(self.0.subtrees(&numbers(phrases))?.into_iter().map(Node).collect())
    }

    /// Replaces `out` by the letters of `phrases`; where `tails` has a length, by so many last letters or none.
    pub(crate) fn spell(&self, phrases: Vec<Preorder>, tails: &[usize], out: &mut Spelled) -> Result<()> {
        self.0.spell(&numbers(phrases), tails, out)
    }

    /// Calls `visit` with the preorder number, length and last letter of every phrase, in preorder.
    #[inline]
    pub(crate) fn for_each_node(&self, visit: impl FnMut(usize, usize, u16) -> Result<()>) -> Result<()> {
        self.0.for_each_node(visit)
    }
}

/// Reuses the allocation, so this costs nothing.
fn numbers(phrases: Vec<Preorder>) -> Vec<u32> {
    phrases.into_iter().map(|preorder| preorder.0).collect()
}
