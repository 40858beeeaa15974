//! A segment's phrases unpacked into memory, for reading much of its text.

use std::ops::RangeInclusive;

use lzindex_succinct::{BATCH, Damaged, MAX_DEPTH, Pages, ensure, prefetch_at};

use crate::Result;
use crate::control::Control;
use crate::numbers::PhraseId;
use crate::segment::LzIndex;

/// Phrases up to this long are copied as one block of this size, whatever their length.
const BLOCK: usize = 32;
/// Unpacking looks at the deadline this often.
const NODES_BETWEEN_CHECKS: usize = 1 << 16;
pub(super) const MISFIT: &str = "the phrases' lengths disagree with their offsets";

/// Every phrase is a prefix of a leaf of LZTrie, so only the leaves are written out: about half the
/// text's size, and one sequential pass. A phrase then costs two overlapped cache misses.
pub(super) struct Dictionary {
    leaves: Pages<u8>,
    /// By preorder.
    spans: Pages<PackedSpan>,
}

/// Where a phrase is in the leaves.
#[derive(Clone, Copy, Default)]
struct Span {
    start: usize,
    len: usize,
}

/// A [`Span`] in six bytes: the halves of its start, and its length.
type PackedSpan = [u16; 3];

impl Span {
    #[inline(always)]
    fn pack(self) -> PackedSpan {
        [self.start as u16, (self.start >> u16::BITS) as u16, self.len as u16]
    }

    #[inline(always)]
    fn unpack([low, high, len]: PackedSpan) -> Self {
        Span { start: usize::from(high) << u16::BITS | usize::from(low), len: len.into() }
    }
}

impl Dictionary {
    pub(super) fn unpack(index: &LzIndex, control: &Control) -> Result<Self> {
        let room = index.text_len() + 1;
        let mut dictionary =
            Dictionary { leaves: Pages::zeroed(room + BLOCK), spans: Pages::zeroed(index.phrases()) };
        let leaves = &mut *dictionary.leaves;
        let spans = &mut *dictionary.spans;
        // `path[depth]` is the letter at that depth, so a phrase starts at 1.
        let mut path = vec![0; 1 + room.min(MAX_DEPTH) + BLOCK];
        let mut start = 0;
        let mut previous_depth = 0;
        let mut interrupted = Ok(());
        let walked = index.lz_trie.for_each_node(
            #[inline(always)]
            |node, depth, letter| {
                // The previous node was a leaf unless this one is its child. Writing it out either way
                // spares a branch that cannot be predicted.
                let leaf_len = std::hint::select_unpredictable(depth <= previous_depth, previous_depth, 0);
                ensure(start + leaf_len + depth <= room, "the phrases are longer than the text")?;
                copy_short(&path[1..], &mut leaves[start..], leaf_len);
                start += leaf_len;
                path[depth] = index.alphabet.byte(letter);
                spans[node] = Span { start, len: depth }.pack();
                previous_depth = depth;
                if node.is_multiple_of(NODES_BETWEEN_CHECKS) {
                    interrupted = control.check();
                    ensure(interrupted.is_ok(), "interrupted")?;
                }
                Ok(())
            },
        );
        interrupted?;
        walked?;
        copy_short(&path[1..], &mut leaves[start..], previous_depth);
        Ok(dictionary)
    }

    /// Appends `len` bytes of `phrases`, after the first `skip`.
    pub(super) fn copy(
        &self,
        index: &LzIndex,
        phrases: RangeInclusive<PhraseId>,
        mut skip: usize,
        len: usize,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let leaves = &*self.leaves;
        let spans = &*self.spans;
        let mut filled = out.len();
        let end = filled + len;
        out.resize(end + BLOCK, 0);
        let mut nodes = [0; BATCH];
        let mut batch = [Span::default(); BATCH];
        for first in (phrases.start().0..=phrases.end().0).step_by(BATCH) {
            let count = BATCH.min((phrases.end().0 - first) as usize + 1);
            for (node, phrase) in nodes[..count].iter_mut().zip(first..) {
                *node = index.node_map.node(PhraseId(phrase))?.0 as usize;
                prefetch_at(spans, *node);
            }
            for (span, &node) in batch.iter_mut().zip(&nodes[..count]) {
                *span = Span::unpack(*spans.get(node).ok_or(Damaged("the Node map points outside LZTrie"))?);
                prefetch_at(leaves, span.start);
                prefetch_at(leaves, span.start + BLOCK - 1);
            }
            ensure(skip <= batch[0].len, MISFIT)?;
            batch[0].start += skip;
            batch[0].len -= skip;
            skip = 0;
            for span in &batch[..count] {
                let len = span.len.min(end - filled);
                copy_short(&leaves[span.start..], &mut out[filled..], len);
                filled += len;
            }
        }
        out.truncate(end);
        Ok(ensure(filled == end, MISFIT)?)
    }
}

/// Copies `len` bytes, and perhaps more up to a [`BLOCK`].
#[inline(always)]
fn copy_short(from: &[u8], to: &mut [u8], len: usize) {
    to[..BLOCK].copy_from_slice(&from[..BLOCK]);
    if len > BLOCK {
        to[..len].copy_from_slice(&from[..len]);
    }
}
