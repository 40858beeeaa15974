//! The blocks of rests in a catalog, and which rest is whose.

use std::collections::HashMap;
use std::num::NonZeroU32;

use lzindex_succinct::{Damaged, IntVec, Ints, Result, ensure};

use super::steps::UNREADABLE;
use crate::{Block, BlockWriter, Structure};

/// A rest in a [`RestPool`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RestId {
    /// Its block, from 1.
    pub block: NonZeroU32,
    /// Its number in that.
    pub number: u32,
}

/// The blocks of the documents that are being laid out, as they are stored.
#[derive(Default)]
pub struct RestPool {
    blocks: Vec<Vec<u8>>,
    /// Those that were taken from catalogs, by the checksum of all their blocks and a place among those.
    taken: HashMap<(u64, usize), NonZeroU32>,
}

impl RestPool {
    /// Adds a block that is filled in later.
    pub fn reserve(&mut self) -> NonZeroU32 {
        self.blocks.push(Vec::new());
        NonZeroU32::MIN.saturating_add(self.blocks.len() as u32 - 1)
    }

    /// Fills in a `block`.
    pub fn set(&mut self, block: NonZeroU32, stored: Vec<u8>) {
        self.blocks[block.get() as usize - 1] = stored;
    }

    /// The bytes of a `block`.
    pub fn get(&self, block: NonZeroU32) -> &[u8] {
        &self.blocks[block.get() as usize - 1]
    }

    /// Whether it has no blocks.
    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }
}

/// A view of a catalog's rests. A *run* is documents whose rests follow each other in one block, or that have none.
#[derive(Clone, Copy)]
pub(crate) struct RestTable<'a> {
    run_starts: Ints<'a>,
    run_blocks: Ints<'a>,
    run_firsts: Ints<'a>,
    block_ends: Ints<'a>,
    stored: Ints<'a>,
    checksum: u64,
}

impl<'a> RestTable<'a> {
    /// Adds the documents' `rests` to a `catalog`, unless none has one.
    pub(crate) fn build(
        catalog: &mut BlockWriter,
        rests: impl Iterator<Item = Option<RestId>>,
        pool: &RestPool,
    ) {
        let mut runs: Vec<[u64; 3]> = Vec::new();
        let mut numbers = HashMap::new();
        let mut stored = Vec::new();
        let mut block_ends = Vec::new();
        let mut expected = None;
        for (document, rest) in rests.enumerate() {
            if document == 0 || rest != expected {
                let block = rest.map_or(0, |RestId { block, .. }| {
                    *numbers.entry(block).or_insert_with(|| {
                        stored.extend(pool.get(block));
                        block_ends.push(stored.len() as u64);
                        block_ends.len() as u64
                    })
                });
                runs.push([document as u64, block, rest.map_or(0, |rest| rest.number.into())]);
            }
            expected = rest.map(|rest| RestId { number: rest.number.wrapping_add(1), ..rest });
        }
        if !block_ends.is_empty() {
            let [starts, blocks, firsts] =
                [0, 1, 2].map(|field| IntVec::pack_tight(runs.iter().map(|run| run[field])));
            let ends = IntVec::pack_tight(block_ends.into_iter());
            catalog.push(Structure::Rests, [starts, blocks, firsts, ends, IntVec::from_bytes(&stored)]);
        }
    }

    pub(crate) fn new(catalog: &Block<'a>) -> Result<Option<Self>> {
        let Some(last) = catalog.sections().iter().rfind(|section| section.structure() == Structure::Rests)
        else {
            return Ok(None);
        };
        let [run_starts, run_blocks, run_firsts, block_ends, stored] = catalog.parts(Structure::Rests)?;
        stored.ensure_bytes()?;
        Ok(Some(RestTable {
            run_starts,
            run_blocks,
            run_firsts,
            block_ends,
            stored,
            checksum: last.checksum,
        }))
    }

    /// The place of the block that has the rest of `document`, and the rest's number in it.
    fn place(&self, document: usize) -> Result<Option<(usize, u32)>> {
        let started = self.run_starts.lower_bound(0..self.run_starts.len(), document as u64 + 1)?;
        let run = started.checked_sub(1).ok_or(Damaged(UNREADABLE))?;
        let Some(block) = self.run_blocks.index(run)?.checked_sub(1) else { return Ok(None) };
        let distance = (document as u64).saturating_sub(self.run_starts.get(run)?);
        let number = self.run_firsts.get(run)?.saturating_add(distance);
        Ok(Some((block, number.try_into().map_err(|_| Damaged(UNREADABLE))?)))
    }

    fn block(&self, place: usize) -> Result<&'a [u8]> {
        let start = if place == 0 { 0 } else { self.block_ends.index(place - 1)? };
        let end = self.block_ends.index(place)?;
        ensure(start < end, UNREADABLE)?;
        self.stored.read(start..end)
    }

    /// The stored block that has the rest of `document`, and the rest's number in it.
    pub(crate) fn get(&self, document: usize) -> Result<Option<(&'a [u8], u32)>> {
        self.place(document)?.map(|(block, number)| Ok((self.block(block)?, number))).transpose()
    }

    /// The rest of `document`, whose block is added to `pool`.
    pub(crate) fn take(&self, document: usize, pool: &mut RestPool) -> Result<Option<RestId>> {
        let Some((place, number)) = self.place(document)? else { return Ok(None) };
        if let Some(&block) = pool.taken.get(&(self.checksum, place)) {
            return Ok(Some(RestId { block, number }));
        }
        let stored = self.block(place)?.to_vec();
        let block = pool.reserve();
        pool.set(block, stored);
        pool.taken.insert((self.checksum, place), block);
        Ok(Some(RestId { block, number }))
    }
}
