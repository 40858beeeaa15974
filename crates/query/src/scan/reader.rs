//! Reading any stretch of positions.

use std::ops::Range;

use super::call::Call;
use super::stored_reader::StoredReader;
use crate::Result;
use crate::store::{RegionKind, Store};

/// Reads text by following its copies to the stored text.
pub(crate) struct TextReader<'s> {
    pub(crate) store: &'s Store<'s>,
    pub(crate) stored: StoredReader<'s>,
}

impl<'s> TextReader<'s> {
    pub(crate) fn new(call: Call<'s>) -> Self {
        TextReader { store: call.store, stored: StoredReader::new(call) }
    }

    pub(crate) fn call(&self) -> Call<'s> {
        self.stored.call
    }

    /// Announces that all of `positions` will be read. Only those in direct regions are planned for.
    pub(crate) fn expect(&mut self, positions: Range<u64>) {
        let regions = &self.store.regions[self.store.region_at(positions.start)..];
        let mut expected = None;
        for region in regions.iter().take_while(|region| region.positions.start < positions.end) {
            let RegionKind::Direct { segment } = region.kind else { break };
            let stored = |position: u64| {
                let within =
                    position.clamp(region.positions.start, region.positions.end) - region.positions.start;
                self.store.segments[segment].stored.start + within
            };
            expected.get_or_insert(stored(positions.start)..stored(positions.start)).end =
                stored(positions.end);
        }
        self.stored.expect(expected.unwrap_or_default());
    }

    /// Appends the text at `positions`. A separator reads as a zero byte.
    pub(crate) fn read(&mut self, positions: Range<u64>, out: &mut Vec<u8>) -> Result<()> {
        self.store.for_each_piece(positions, |stored| self.stored.read(stored, out))
    }
}
