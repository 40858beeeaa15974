//! What is timed. Each workload prints its results as ` key=value`.

use std::fs;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use crate::contender::{Contender, Tally};

/// Patterns of one length, back to back in the file `{name}.pat`.
struct Locating {
    name: &'static str,
    pattern_len: usize,
    /// Whether the time is divided by the occurrences, and not by the patterns.
    per_occurrence: bool,
}

// The lengths, the number of extracts and their seed are those of `sdsl_peer.cpp`.
const LOCATING: [Locating; 3] = [
    Locating { name: "locate5", pattern_len: 5, per_occurrence: true },
    Locating { name: "locate10", pattern_len: 10, per_occurrence: true },
    Locating { name: "rare20", pattern_len: 20, per_occurrence: false },
];
const COUNTED_LEN: usize = 20;
const EXTRACTED_LEN: usize = 100;
const EXTRACTS: usize = 10_000;
const EXTRACT_SEED: u64 = 1;

const LONG_PATTERN_SEED: u64 = 2;
const LIST_SEED: u64 = 3;
const LIST_LEN: usize = 10_000;

pub fn locate(index: &impl Contender, folder: &Path) -> Result<()> {
    for Locating { name, pattern_len, per_occurrence } in LOCATING {
        let patterns = read_patterns(folder, name)?;
        let mut tally = Tally::default();
        let start = Instant::now();
        for pattern in patterns.chunks(pattern_len) {
            index.locate(pattern, &mut tally)?;
        }
        let items = if per_occurrence { tally.count as usize } else { patterns.len() / pattern_len };
        let nanos = nanos_each(start, items);
        print!(" {name}_ns={nanos:.1} {name}_occ={} {name}_sum={}", tally.count, tally.sum);
    }
    Ok(())
}

pub fn count(index: &impl Contender, folder: &Path) -> Result<()> {
    let patterns = read_patterns(folder, "count20")?;
    let mut total = 0;
    let start = Instant::now();
    for pattern in patterns.chunks(COUNTED_LEN) {
        total += index.count(pattern)?;
    }
    print!(" count20_ns={:.0} count20_occ={total}", nanos_each(start, patterns.len() / COUNTED_LEN));
    Ok(())
}

pub fn extract(index: &impl Contender, text: &[u8]) -> Result<()> {
    let mut seed = EXTRACT_SEED;
    let start = Instant::now();
    for _ in 0..EXTRACTS {
        let offset = splitmix(&mut seed) as usize % (text.len() - EXTRACTED_LEN);
        let extracted = index.extract(offset as u64, EXTRACTED_LEN as u64)?;
        ensure!(extracted.as_deref() == Some(&text[offset..offset + EXTRACTED_LEN]), "wrong text");
    }
    print!(" extract100_ns={:.0}", nanos_each(start, EXTRACTS));
    Ok(())
}

/// How the cost of a pattern grows with its length.
pub fn locate_long_patterns(index: &impl Contender, text: &[u8]) -> Result<()> {
    for (len, patterns) in [(1000, 1000), (100_000, 20)] {
        let mut seed = LONG_PATTERN_SEED;
        let start = Instant::now();
        for _ in 0..patterns {
            let offset = splitmix(&mut seed) as usize % (text.len() - len);
            let mut tally = Tally::default();
            index.locate(&text[offset..offset + len], &mut tally)?;
            let found_only_itself = tally.count == 1 && tally.sum == offset as u64;
            ensure!(found_only_itself || tally.count > 1, "a long pattern was missed");
        }
        print!(" long{len}_ns={:.0}", nanos_each(start, patterns));
    }
    Ok(())
}

/// Counting many patterns at once, against counting them one by one.
pub fn count_list(index: &impl Contender, text: &[u8]) -> Result<()> {
    let mut seed = LIST_SEED;
    let mut draw = || &text[splitmix(&mut seed) as usize % (text.len() - COUNTED_LEN)..][..COUNTED_LEN];
    let patterns: Vec<&[u8]> = (0..LIST_LEN).map(|_| draw()).collect();
    let start = Instant::now();
    let one_by_one = patterns.iter().map(|pattern| index.count(pattern)).sum::<Result<u64>>()?;
    let one_by_one_nanos = nanos_each(start, LIST_LEN);
    let start = Instant::now();
    let at_once = index.count_each(&patterns)?;
    let nanos = nanos_each(start, LIST_LEN);
    ensure!(at_once == one_by_one, "a list was miscounted");
    print!(" list_ns={nanos:.0} list_speedup={:.3}", one_by_one_nanos / nanos);
    Ok(())
}

fn read_patterns(folder: &Path, name: &str) -> Result<Vec<u8>> {
    fs::read(folder.join(format!("{name}.pat"))).context("run sdsl_peer first")
}

fn nanos_each(start: Instant, items: usize) -> f64 {
    start.elapsed().as_nanos() as f64 / items as f64
}

/// SplitMix64, the generator that `sdsl_peer.cpp` draws its offsets from.
fn splitmix(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (*state ^ (*state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ (mixed >> 31)
}
