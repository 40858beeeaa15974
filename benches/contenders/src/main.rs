//! Times lzindex and genedex on the workloads that `sdsl_peer.cpp` writes, and prints as it does.
//!
//! Usage: `lzindex-contenders TEXT WORKDIR KIND...`, where KIND is `default`, `fast` or `genedex`.
//! An index that is not yet in WORKDIR is built first, on one thread.

mod genedex_peer;
mod lzindex;

use std::fs;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};

/// A number of occurrences and the sum of their offsets, by which contenders are compared.
#[derive(Default)]
struct Tally {
    count: u64,
    sum: u64,
}

impl Tally {
    fn add(&mut self, offset: u64) {
        self.count += 1;
        self.sum += offset;
    }
}

trait Contender: Sized {
    /// Builds and stores an index, and returns the seconds that count as building.
    fn build(kind: &str, text: &Path, stored: &Path) -> Result<f64>;
    /// Brings the whole index into memory.
    fn load(stored: &Path) -> Result<Self>;
    fn locate(&self, pattern: &[u8], tally: &mut Tally) -> Result<()>;
    fn count(&self, pattern: &[u8]) -> Result<u64>;
    /// `None` if the index cannot extract.
    fn extract(&self, offset: u64, len: u64) -> Result<Option<Vec<u8>>>;
}

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [text, folder, kinds @ ..] = &args[..] else {
        bail!("usage: lzindex-contenders TEXT WORKDIR KIND...")
    };
    kinds.iter().try_for_each(|kind| match &kind[..] {
        "default" | "fast" => run::<lzindex::LzIndex>(kind, text.as_ref(), folder.as_ref()),
        "genedex" => run::<genedex_peer::Genedex>(kind, text.as_ref(), folder.as_ref()),
        _ => bail!("no contender is called {kind}"),
    })
}

fn run<C: Contender>(kind: &str, file: &Path, folder: &Path) -> Result<()> {
    let (text, stored) = (fs::read(file)?, folder.join(format!("{kind}.index")));
    let patterns = |name: &str| fs::read(folder.join(format!("{name}.pat"))).context("run sdsl_peer first");
    print!("{kind}");
    if !stored.exists() {
        print!(" build_mb_s={:.2}", text.len() as f64 / 1e6 / C::build(kind, file, &stored)?);
    }
    print!(" size={:.4}", fs::metadata(&stored)?.len() as f64 / text.len() as f64);
    let index = C::load(&stored)?;

    for (name, len, per_occurrence) in [("locate5", 5, true), ("locate10", 10, true), ("rare20", 20, false)] {
        let (patterns, mut tally, start) = (patterns(name)?, Tally::default(), Instant::now());
        patterns.chunks(len).try_for_each(|pattern| index.locate(pattern, &mut tally))?;
        let nanos =
            nanos_each(start, if per_occurrence { tally.count as usize } else { patterns.len() / len });
        print!(" {name}_ns={nanos:.1} {name}_occ={} {name}_sum={}", tally.count, tally.sum);
    }
    let (patterns, start) = (patterns("count20")?, Instant::now());
    let total = patterns.chunks(20).map(|pattern| index.count(pattern)).sum::<Result<u64>>()?;
    print!(" count20_ns={:.0} count20_occ={total}", nanos_each(start, patterns.len() / 20));

    if index.extract(0, 0)?.is_some() {
        let (mut seed, start) = (1, Instant::now());
        for _ in 0..10_000 {
            let offset = splitmix(&mut seed) % (text.len() as u64 - 100);
            ensure!(
                index.extract(offset, 100)?.as_deref() == Some(&text[offset as usize..][..100]),
                "wrong text"
            );
        }
        print!(" extract100_ns={:.0}", nanos_each(start, 10_000));
    }
    if kind != "genedex" {
        time_long_patterns(&index, &text)?;
    }
    println!();
    Ok(())
}

/// How the cost of a pattern grows with its length.
fn time_long_patterns(index: &impl Contender, text: &[u8]) -> Result<()> {
    for (len, patterns) in [(1000, 1000), (100_000, 20)] {
        let (mut seed, start) = (2, Instant::now());
        for _ in 0..patterns {
            let (offset, mut tally) = (splitmix(&mut seed) as usize % (text.len() - len), Tally::default());
            index.locate(&text[offset..offset + len], &mut tally)?;
            ensure!(
                tally.count > 1 || (tally.count, tally.sum) == (1, offset as u64),
                "a long pattern was missed"
            );
        }
        print!(" long{len}_ns={:.0}", nanos_each(start, patterns));
    }
    Ok(())
}

fn nanos_each(start: Instant, items: usize) -> f64 {
    start.elapsed().as_nanos() as f64 / items as f64
}

/// The generator that `sdsl_peer.cpp` draws its offsets from.
fn splitmix(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (*state ^ *state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}
