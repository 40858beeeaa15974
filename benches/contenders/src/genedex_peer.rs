use std::path::Path;
use std::time::Instant;

use anyhow::{Result, ensure};
use genedex::{Alphabet, FmIndexCondensed512, FmIndexConfig};

use crate::contender::{Contender, Tally};

/// genedex's default depth for its lookup table, which is meant for DNA.
const MAX_TABLE_DEPTH: u32 = 8;
/// Keeps that table small, whatever the alphabet.
const MAX_TABLE_ENTRIES: usize = 1_000_000;
/// Every fourth suffix is stored.
const SAMPLING_RATE: usize = 4;

/// With the default blocks of 64, an index of English takes five times the text.
pub struct Genedex(FmIndexCondensed512<i32>);

impl Contender for Genedex {
    /// Only the construction in memory counts.
    fn build(_: &str, text: &Path, stored: &Path) -> Result<f64> {
        ensure!(
            std::env::var("RAYON_NUM_THREADS").is_ok_and(|threads| threads == "1"),
            "set RAYON_NUM_THREADS=1"
        );
        let text = std::fs::read(text)?;
        let bytes: Vec<u8> = (0..=255).filter(|byte| text.contains(byte)).collect();
        let depth = MAX_TABLE_ENTRIES.ilog(bytes.len().max(2)).min(MAX_TABLE_DEPTH) as usize;
        let config = FmIndexConfig::new().suffix_array_sampling_rate(SAMPLING_RATE).lookup_table_depth(depth);
        let start = Instant::now();
        let index: FmIndexCondensed512<i32> =
            config.construct_index([&text], Alphabet::from_io_symbols(bytes, 0));
        let seconds = start.elapsed().as_secs_f64();
        index.save_to_file(stored)?;
        Ok(seconds)
    }

    fn load(stored: &Path) -> Result<Self> {
        Ok(Genedex(FmIndexCondensed512::load_from_file(stored)?))
    }

    fn locate(&self, pattern: &[u8], tally: &mut Tally) -> Result<()> {
        for hit in self.0.locate(pattern) {
            tally.add(hit.position as u64);
        }
        Ok(())
    }

    fn count(&self, pattern: &[u8]) -> Result<u64> {
        Ok(self.0.count(pattern) as u64)
    }

    fn extract(&self, _: u64, _: u64) -> Result<Option<Vec<u8>>> {
        Ok(None)
    }
}
