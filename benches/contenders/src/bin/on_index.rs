//! Times the library on an index of any documents, with patterns drawn from its own text.
//!
//! Usage: `on_index INDEX`. It prints as the other contenders do. This is also compiled against the
//! released commit's crates, and both must draw the same patterns.

use std::ops::ControlFlow;
use std::time::Instant;

use anyhow::{Context, Result};
use lzindex_query::{DocumentId, Index};

/// Patterns to be located are drawn until they have so many occurrences in all, or are so many.
const WANTED_OCCURRENCES: u64 = 4_000_000;
const PATTERNS: usize = 2000;
/// A pattern with more would be most of a workload by itself.
const MAX_OCCURRENCES: u64 = 200_000;
const EXTRACTS: usize = 20_000;

fn main() -> Result<()> {
    let path = std::env::args().nth(1).context("usage: on_index INDEX")?;
    // Only into the page cache: the faults that map each page count against lzindex.
    std::io::copy(&mut std::fs::File::open(&path)?, &mut std::io::sink())?;
    let mut drawer = Drawer::new(Index::open(&path)?)?;
    print!("lzindex");
    for len in [10, 20, 100] {
        locate(&mut drawer, &Index::open(&path)?, len)?;
    }
    count(&mut drawer, &Index::open(&path)?)?;
    extract(&mut drawer, &Index::open(&path)?)?;
    println!();
    Ok(())
}

fn locate(drawer: &mut Drawer, index: &Index, len: u64) -> Result<()> {
    let mut patterns = Vec::new();
    let mut expected = 0;
    while expected < WANTED_OCCURRENCES && patterns.len() < PATTERNS {
        let pattern = drawer.pattern(len)?;
        let occurrences = drawer.index.count(&pattern)?;
        if occurrences <= MAX_OCCURRENCES {
            expected += occurrences;
            patterns.push(pattern);
        }
    }
    let mut found = 0;
    let mut sum = 0;
    let start = Instant::now();
    for pattern in &patterns {
        index.for_each_occurrence(pattern, |occurrence| {
            found += 1;
            sum += occurrence.offset + occurrence.document.number() as u64;
            ControlFlow::Continue(())
        })?;
    }
    print!(" locate{len}_ns={:.1} locate{len}_occ={found} locate{len}_sum={sum}", nanos_each(start, found));
    Ok(())
}

fn count(drawer: &mut Drawer, index: &Index) -> Result<()> {
    let patterns = (0..PATTERNS).map(|_| drawer.pattern(20)).collect::<Result<Vec<_>>>()?;
    let mut total = 0;
    let start = Instant::now();
    for pattern in &patterns {
        total += index.count(pattern)?;
    }
    print!(" count20_ns={:.0} count20_occ={total}", nanos_each(start, PATTERNS));
    Ok(())
}

fn extract(drawer: &mut Drawer, index: &Index) -> Result<()> {
    const LEN: u64 = 100;
    let places: Vec<_> = (0..EXTRACTS).map(|_| drawer.place(LEN)).collect();
    let mut sum = 0;
    let start = Instant::now();
    for (document, offset) in places {
        sum += index.extract(document, offset..offset + LEN)?.into_iter().map(u64::from).sum::<u64>();
    }
    print!(" extract100_ns={:.0} extract100_sum={sum}", nanos_each(start, EXTRACTS));
    Ok(())
}

fn nanos_each(start: Instant, items: usize) -> f64 {
    start.elapsed().as_nanos() as f64 / items as f64
}

/// Draws places evenly from all the text.
struct Drawer {
    index: Index,
    /// By document: the length of it and all before it.
    ends: Vec<u64>,
    drawn: u64,
}

impl Drawer {
    fn new(index: Index) -> Result<Self> {
        let mut ends = Vec::new();
        let mut end = 0;
        for id in index.documents() {
            end += index.document(id)?.len();
            ends.push(end);
        }
        Ok(Drawer { index, ends, drawn: 0 })
    }

    /// Where `len` bytes of one document start. Multiples of the golden ratio are spread evenly.
    fn place(&mut self, len: u64) -> (DocumentId, u64) {
        loop {
            self.drawn += 1;
            let fraction = u128::from(self.drawn.wrapping_mul(0x9e37_79b9_7f4a_7c15));
            let position = ((fraction * u128::from(self.ends[self.ends.len() - 1])) >> 64) as u64;
            let document = self.ends.partition_point(|&end| end <= position);
            if position + len <= self.ends[document] {
                let start = if document == 0 { 0 } else { self.ends[document - 1] };
                return (DocumentId::new(document), position - start);
            }
        }
    }

    fn pattern(&mut self, len: u64) -> Result<Vec<u8>> {
        let (document, offset) = self.place(len);
        Ok(self.index.extract(document, offset..offset + len)?)
    }
}
