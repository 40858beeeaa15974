use std::ops::Range;

use lzindex_format::{Block, Structure};
use lzindex_succinct::{Descent, NodeRun, Result, Spelled, Subtree, Trail, Trie};

use crate::numbers::Preorder;

/// Room for paths of this length spares nearly every search a reallocation.
const USUAL_DEPTH: usize = 12;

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
    trail: Trail,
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
        self.trail.nodes.len()
    }

    /// The phrases that start with the pattern from `start` to its end.
    pub(crate) fn finishing(&self, start: usize) -> Option<Range<Preorder>> {
        self.descent(start)
            .filter(|descent| descent.missing.is_none())
            .map(|descent| Node(descent.reached).subtree())
    }

    /// Each start before `starts_end`, with the stretch of all paths' nodes that is its own path.
    pub(crate) fn by_start(&self, starts_end: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
        (self.first_start..starts_end).zip(self.descents.iter().map(path_of))
    }

    /// The preorder and crown numbers of the first `count` nodes.
    pub(super) fn nodes(&self, count: usize) -> (&[u32], &[u32]) {
        (&self.trail.nodes[..count], &self.trail.crown_nodes[..count])
    }

    #[inline]
    pub(crate) fn fit(&self, start: usize, Preorder(phrase): Preorder) -> Fit {
        let Some(descent) = self.descent(start) else { return Fit::Unknown };
        let path = &self.trail.nodes[path_of(descent)];
        let Subtree { root, end, .. } = descent.reached;
        let first = path.first().copied().unwrap_or(end);
        // One test turns nearly every phrase away.
        if phrase.wrapping_sub(first) >= end.wrapping_sub(first) {
            Fit::Differs
        } else if descent.missing.is_none() && phrase >= root {
            Fit::Finishes
        } else {
            path.binary_search(&phrase).map_or(Fit::Differs, |index| Fit::Continues(start + index + 1))
        }
    }
}

fn path_of(descent: &Descent) -> Range<usize> {
    descent.first_step as usize..descent.first_step as usize + descent.reached.depth as usize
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
        let room = || Vec::with_capacity(USUAL_DEPTH * starts.len());
        let mut trail = Trail { nodes: room(), crown_nodes: room() };
        let rests: Vec<_> = starts.clone().map(|start| &pattern[start..]).collect();
        let descents = self.0.descend(&rests, Some(&mut trail))?;
        Ok(Paths { first_start: starts.start, descents, trail })
    }

    /// The subtree and length of each of `phrases`.
    pub(crate) fn nodes_at(&self, phrases: Vec<Preorder>) -> Result<Vec<Node>> {
        Ok(self.0.subtrees(&numbers(phrases))?.into_iter().map(Node).collect())
    }

    /// Replaces `out` by the letters of `phrases`; where `tails` has a length, by so many last letters or none.
    pub(crate) fn spell(&self, phrases: Vec<Preorder>, tails: &[usize], out: &mut Spelled) -> Result<()> {
        self.0.spell(&numbers(phrases), tails, out)
    }

    /// Replaces `run` by the length and last letter of each phrase of `preorders`.
    pub(crate) fn read_run(&self, preorders: Range<usize>, run: &mut NodeRun) -> Result<()> {
        self.0.read_run(preorders, run)
    }
}

/// Reuses the allocation, so this costs nothing.
fn numbers(phrases: Vec<Preorder>) -> Vec<u32> {
    phrases.into_iter().map(|preorder| preorder.0).collect()
}
