//! The Reed-Solomon code of one group.
//!
//! It is the high-rate code of `reed-solomon-simd`. That crate's encoder holds all the data at once. Its
//! result is a sum over *batches* of sectors, though, so its transforms can be applied as they come.

use lzindex_format::{Geometry, SECTOR};
use reed_solomon_simd::engine::{DefaultEngine, Engine, Naive, ShardsRefMut, utils};
use reed_solomon_simd::rate::{HighRateDecoder, RateDecoder};

/// The unit in which the transforms work.
pub(crate) type Line = [u8; 64];
pub(crate) const LINES_PER_SECTOR: usize = SECTOR / size_of::<Line>();

/// Less content is encoded in the time that the vector engine takes to make its tables.
const MIN_LEN_FOR_VECTORS: u64 = 2 << 20;

/// The sectors in a batch.
pub(crate) fn batch_len(geometry: &Geometry) -> usize {
    geometry.parity_rows().next_power_of_two()
}

fn wants_vectors(geometry: &Geometry) -> bool {
    geometry.content_len() >= MIN_LEN_FOR_VECTORS
}

/// The transforms for one file. They cannot be shared among threads, but are cheap to make again.
pub(crate) struct Transforms {
    engine: Box<dyn Engine>,
    batch_len: usize,
}

impl Transforms {
    pub(crate) fn new(geometry: &Geometry) -> Self {
        let engine: Box<dyn Engine> =
            if wants_vectors(geometry) { Box::new(DefaultEngine::new()) } else { Box::new(Naive::new()) };
        Transforms { engine, batch_len: batch_len(geometry) }
    }

    /// Adds the share of the `batch` with this `number` to `sum`. The batch is overwritten.
    pub(crate) fn add(&self, number: usize, batch: &mut [Line], sum: &mut [Line]) {
        let len = self.batch_len;
        // The parity has the code's first places.
        let first_place = (number + 1) * len;
        self.engine.ifft(&mut ShardsRefMut::new(len, LINES_PER_SECTOR, batch), 0, len, len, first_place);
        utils::xor(sum, batch);
    }

    /// Turns the `sum` of all batches into sectors of parity.
    pub(crate) fn finish(&self, sum: &mut [Line]) {
        let len = self.batch_len;
        self.engine.fft(&mut ShardsRefMut::new(len, LINES_PER_SECTOR, sum), 0, len, len, 0);
    }
}

/// A group's missing sectors of content, each with its row. `None` if too many are missing.
///
/// `read` fills in a row's sector and says whether it is sound. The rows of parity follow those of content.
pub(crate) fn decode(
    geometry: &Geometry,
    read: impl FnMut(usize, &mut [u8]) -> bool,
) -> Option<Vec<(usize, Vec<u8>)>> {
    if wants_vectors(geometry) {
        decode_with(DefaultEngine::new(), geometry, read)
    } else {
        decode_with(Naive::new(), geometry, read)
    }
}

fn decode_with(
    engine: impl Engine,
    geometry: &Geometry,
    mut read: impl FnMut(usize, &mut [u8]) -> bool,
) -> Option<Vec<(usize, Vec<u8>)>> {
    let content_rows = geometry.content_rows();
    let mut decoder =
        HighRateDecoder::new(content_rows, geometry.parity_rows(), SECTOR, engine, None).ok()?;
    let mut sector = [0; SECTOR];
    for row in 0..content_rows + geometry.parity_rows() {
        if !read(row, &mut sector) {
            continue;
        }
        if row < content_rows {
            decoder.add_original_shard(row, sector).ok()?;
        } else {
            decoder.add_recovery_shard(row - content_rows, sector).ok()?;
        }
    }
    let decoded = decoder.decode().ok()?;
    Some(decoded.restored_original_iter().map(|(row, bytes)| (row, bytes.to_vec())).collect())
}
