//! The phrases of a *block* of LZTrie: so few nodes in preorder that they fit the second-level cache.

use std::ops::Range;

use lzindex_succinct::{Damaged, MAX_DEPTH, NodeRun, Result, Spelled};

use crate::segment::lz::{LzIndex, Preorder};

pub(super) const NODES_PER_BLOCK: usize = 1 << 14;
/// A *record* is a phrase's length in so many bytes, and then its text.
pub(super) const LEN_BYTES: usize = size_of::<u16>();
/// So much of a phrase is always copied, whatever its length. Few are longer.
pub(super) const SLOT_LEN: usize = 32;
pub(super) const TOO_LONG: Damaged = Damaged("the phrases are longer than the text");

/// The start of a phrase.
type Slot = [u8; SLOT_LEN];

/// Reusing one spares its allocations.
#[derive(Default)]
pub(super) struct Block {
    nodes: NodeRun,
    slots: Vec<Slot>,
    /// A long phrase is a prefix of a leaf, so only the long leaves are written out.
    leaves: Vec<u8>,
    /// By node: where the first leaf below it starts.
    leaf_starts: Vec<u32>,
    /// By depth, from 1: the letters of a node.
    path: Vec<u8>,
    spelled: Spelled,
}

impl Block {
    /// Reads the shape of `nodes`, and returns the length of all their records.
    pub(super) fn read(&mut self, index: &LzIndex, nodes: Range<usize>) -> Result<usize> {
        index.lz_trie.spell(&[Preorder(nodes.start as u32)], &[], &mut self.spelled)?;
        index.lz_trie.read_run(nodes, &mut self.nodes)?;
        Ok(self.nodes.iter().map(|(depth, _)| LEN_BYTES + depth).sum())
    }

    /// Works out the phrases of the nodes that were read.
    #[inline(never)]
    pub(super) fn unpack(&mut self, index: &LzIndex) {
        let Block { nodes, slots, leaves, leaf_starts, path, spelled } = self;
        path.clear();
        path.push(0);
        path.extend(spelled.letters().iter().map(|&letter| index.alphabet.byte(letter)));
        path.resize(1 + MAX_DEPTH, 0);
        slots.resize(nodes.iter().len(), [0; SLOT_LEN]);
        leaf_starts.resize(nodes.iter().len(), 0);
        leaves.clear();

        // The start of the path again, which stays in registers.
        let mut head = [0; SLOT_LEN];
        head.copy_from_slice(&path[1..=SLOT_LEN]);
        let path = &mut path[..=MAX_DEPTH];
        let mut previous_depth = 0;
        for (((depth, letter), slot), leaf_start) in nodes.iter().zip(slots).zip(leaf_starts) {
            // The previous node was a leaf unless this one is its child.
            if previous_depth > SLOT_LEN && previous_depth >= depth {
                leaves.extend_from_slice(&path[1..=previous_depth]);
            }
            let byte = index.alphabet.byte(letter);
            path[depth] = byte;
            head = with_byte(head, depth.wrapping_sub(1), byte);
            *slot = head;
            *leaf_start = leaves.len() as u32;
            previous_depth = depth;
        }
        leaves.extend_from_slice(&path[1..=previous_depth]);
    }

    /// Writes the records of these `nodes` of the block to `out`, and returns their length. `out` needs a
    /// slot's room to spare.
    #[inline(never)]
    pub(super) fn write_records(&self, nodes: &[u16], out: &mut [u8]) -> Result<usize> {
        let mut filled = 0;
        for &node in nodes {
            let slot =
                self.slots.get(usize::from(node)).ok_or(Damaged("the Node map points outside LZTrie"))?;
            let room = out.get_mut(filled..).ok_or(TOO_LONG)?;
            let len = self.nodes.depth(node.into());
            let record: &mut [u8; LEN_BYTES + SLOT_LEN] = room.first_chunk_mut().ok_or(TOO_LONG)?;
            record[..LEN_BYTES].copy_from_slice(&(len as u16).to_le_bytes());
            record[LEN_BYTES..].copy_from_slice(slot);
            if len > SLOT_LEN {
                let leaf = &self.leaves[self.leaf_starts[usize::from(node)] as usize..];
                room.get_mut(LEN_BYTES..LEN_BYTES + len).ok_or(TOO_LONG)?.copy_from_slice(&leaf[..len]);
            }
            filled += LEN_BYTES + len;
        }
        Ok(filled)
    }
}

/// For each place in a slot, and for none: a mask of that byte.
static MASKS: [Slot; SLOT_LEN + 1] = {
    let mut masks = [[0; SLOT_LEN]; SLOT_LEN + 1];
    let mut place = 0;
    while place < SLOT_LEN {
        masks[place][place] = u8::MAX;
        place += 1;
    }
    masks
};

/// This compiles to a vector blend. Storing the byte and loading the slot would stall the processor.
#[inline(always)]
fn with_byte(mut slot: Slot, place: usize, byte: u8) -> Slot {
    for (old, mask) in slot.iter_mut().zip(&MASKS[place.min(SLOT_LEN)]) {
        *old = *old & !mask | byte & mask;
    }
    slot
}
