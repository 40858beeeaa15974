//! What the benchmark asks of an index.

use std::path::Path;

use anyhow::Result;

pub trait Contender: Sized {
    /// Builds and stores an index, and returns the seconds that count as building.
    fn build(kind: &str, text: &Path, stored: &Path) -> Result<f64>;
    /// Brings the whole index into memory.
    fn load(stored: &Path) -> Result<Self>;
    fn locate(&self, pattern: &[u8], tally: &mut Tally) -> Result<()>;
    fn count(&self, pattern: &[u8]) -> Result<u64>;
    /// The sum of the counts. An index may have a quicker way than one by one.
    fn count_each(&self, patterns: &[&[u8]]) -> Result<u64> {
        patterns.iter().map(|pattern| self.count(pattern)).sum()
    }
    /// `None` if the index cannot extract.
    fn extract(&self, offset: u64, len: u64) -> Result<Option<Vec<u8>>>;
}

/// A number of occurrences and the sum of their offsets, by which contenders are compared.
#[derive(Default)]
pub struct Tally {
    pub count: u64,
    pub sum: u64,
}

impl Tally {
    pub fn add(&mut self, offset: u64) {
        self.count += 1;
        self.sum += offset;
    }
}
