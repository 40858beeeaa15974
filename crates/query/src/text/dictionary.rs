//! A segment's phrases unpacked into memory, for reading much of its text.

use std::ops::RangeInclusive;

use lzindex_succinct::{BATCH, Damaged, MAX_DEPTH, Pages, ensure, prefetch_at};

use crate::Result;
use crate::control::Control;
use crate::numbers::PhraseId;
use crate::segment::Segment;

/// Phrases up to this long are copied as one block of this size, whatever their length.
const BLOCK: usize = 32;
const MISFIT: &str = "the phrases' lengths disagree with their offsets";

/// Every phrase is a prefix of a leaf of LZTrie, so only the leaves are written out: about half the
/// text's size, and one sequential pass. A phrase then costs two overlapped cache misses.
pub(super) struct Dictionary {
    leaves: Pages<u8>,
    /// By preorder: where the phrase is in `leaves`, as two halves, and its length.
    places: Pages<[u16; 3]>,
}

impl Dictionary {
    pub(super) fn unpack(segment: &Segment, control: &Control) -> Result<Self> {
        let room = segment.text_len() + 1;
        let mut dictionary =
            Dictionary { leaves: Pages::zeroed(room + BLOCK), places: Pages::zeroed(segment.phrases()) };
        let (leaves, places) = (&mut *dictionary.leaves, &mut *dictionary.places);
        // `path[depth]` is the letter at that depth, so a phrase starts at 1.
        let mut path = vec![0; 1 + room.min(MAX_DEPTH) + BLOCK];
        let (mut start, mut previous_depth, mut interrupted) = (0, 0, Ok(()));
        let walked = segment.lz_trie.for_each_node(
            #[inline(always)]
            |node, depth, letter| {
                // The previous node was a leaf unless this one is its child. Writing it out either way
                // spares a branch that cannot be predicted.
                let leaf_len = std::hint::select_unpredictable(depth <= previous_depth, previous_depth, 0);
                ensure(start + leaf_len + depth <= room, "the phrases are longer than the text")?;
                copy_short(&path[1..], &mut leaves[start..], leaf_len);
                start += leaf_len;
                path[depth] = segment.alphabet.byte(letter);
                places[node] = [start as u16, (start >> 16) as u16, depth as u16];
                previous_depth = depth;
                if node.is_multiple_of(1 << 16) {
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
        segment: &Segment,
        phrases: RangeInclusive<PhraseId>,
        mut skip: usize,
        len: usize,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let (leaves, places) = (&*self.leaves, &*self.places);
        let (mut filled, end) = (out.len(), out.len() + len);
        out.resize(end + BLOCK, 0);
        let mut batch = [(0, 0); BATCH];
        for first in (phrases.start().0..=phrases.end().0).step_by(BATCH) {
            let batch = &mut batch[..BATCH.min((phrases.end().0 - first) as usize + 1)];
            for (slot, phrase) in batch.iter_mut().zip(first..) {
                slot.0 = segment.node_map.node(PhraseId(phrase))?.0 as usize;
                prefetch_at(places, slot.0);
            }
            for slot in batch.iter_mut() {
                let &[low, high, len] =
                    places.get(slot.0).ok_or(Damaged("the Node map points outside LZTrie"))?;
                *slot = (usize::from(high) << 16 | usize::from(low), usize::from(len));
                prefetch_at(leaves, slot.0);
                prefetch_at(leaves, slot.0 + BLOCK - 1);
            }
            ensure(skip <= batch[0].1, MISFIT)?;
            batch[0] = (batch[0].0 + skip, batch[0].1 - skip);
            skip = 0;
            for &mut (start, len) in batch {
                let len = len.min(end - filled);
                copy_short(&leaves[start..], &mut out[filled..], len);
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
