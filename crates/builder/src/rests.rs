//! Gathering the rests of records into compressed blocks.

use std::collections::BTreeMap;
use std::io;
use std::num::NonZeroU32;

use lzindex_format::{RestBlock, RestId, RestPool, RestView};
use lzindex_query::decode_rests;
use lzindex_succinct::Damaged;

/// One record costs the decoding of its block, in a third of a millisecond. gzip looks back over an eighth of that.
const BLOCK_LEN: usize = 256 << 10;
const LEVEL: i32 = 6;

#[derive(Default)]
pub(crate) struct Rests {
    /// The block that is being filled.
    open: Option<(NonZeroU32, RestBlock)>,
    /// The last that were decoded, the latest first. One is of the old version of a file, and one of the new.
    decoded: Vec<(NonZeroU32, RestBlock)>,
}

const DECODED_BLOCKS: usize = 2;

impl Rests {
    pub(crate) fn add(&mut self, rest: RestView, pool: &mut RestPool) -> io::Result<RestId> {
        let (block, open) = self.open.get_or_insert_with(|| (pool.reserve(), RestBlock::default()));
        let id = RestId { block: *block, number: open.push(rest) as u32 };
        if open.decoded_len() >= BLOCK_LEN {
            self.close(pool)?;
        }
        Ok(id)
    }

    fn close(&mut self, pool: &mut RestPool) -> io::Result<()> {
        if let Some((block, open)) = self.open.take() {
            pool.set(block, open.encode(|text| zstd::bulk::compress(text, LEVEL))?);
        }
        Ok(())
    }

    /// One that cannot be read differs from any, so an update replaces it.
    pub(crate) fn are_same(&mut self, one: Option<RestId>, other: Option<RestId>, pool: &RestPool) -> bool {
        let (Some(one), Some(other)) = (one, other) else { return one == other };
        let are_loaded = self.load(one.block, pool).is_ok() && self.load(other.block, pool).is_ok();
        are_loaded && self.loaded(one).is_some_and(|rest| Some(rest) == self.loaded(other))
    }

    fn load(&mut self, block: NonZeroU32, pool: &RestPool) -> Result<(), Damaged> {
        if let Some(place) = self.decoded.iter().position(|&(other, _)| other == block) {
            self.decoded.swap(0, place);
        } else if self.open.as_ref().is_none_or(|&(open, _)| open != block) {
            self.decoded.insert(0, (block, decode_rests(pool.get(block))?));
            self.decoded.truncate(DECODED_BLOCKS);
        }
        Ok(())
    }

    fn loaded(&self, id: RestId) -> Option<RestView<'_>> {
        let (_, block) = self.decoded.iter().chain(&self.open).find(|(block, _)| *block == id.block)?;
        block.get(id.number as usize).ok()
    }

    /// Closes the last block. The `ids` that stay move out of the blocks that have others too, so that nothing of a
    /// removed record is written again, and out of short blocks if there are several.
    pub(crate) fn finish(mut self, ids: Vec<&mut RestId>, pool: &mut RestPool) -> io::Result<()> {
        let damaged = |damage| io::Error::from(lzindex_query::Error::from(damage));
        self.close(pool)?;
        let mut uses: BTreeMap<_, usize> = BTreeMap::new();
        for id in &ids {
            *uses.entry(id.block).or_default() += 1;
        }
        let mut partly_used = Vec::new();
        let mut short = Vec::new();
        for (&block, &used) in &uses {
            let (rests, len) = RestBlock::sizes(pool.get(block)).map_err(damaged)?;
            if used < rests {
                partly_used.push(block);
            } else if len < BLOCK_LEN / 2 {
                short.push(block);
            }
        }
        let mut moved = partly_used;
        if moved.len() + short.len() > 1 {
            moved.extend(short);
            moved.sort_unstable();
        }
        let mut packer = Rests::default();
        for id in ids.into_iter().filter(|id| moved.binary_search(&id.block).is_ok()) {
            self.load(id.block, pool).map_err(damaged)?;
            let rest = self.loaded(*id).ok_or(Damaged("a record has no rest")).map_err(damaged)?;
            *id = packer.add(rest, pool)?;
        }
        packer.close(pool)
    }
}
