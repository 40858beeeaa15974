//! Passing many seeds on at once. Each copy in turn takes the hits so far that lie in its source, so
//! they come out in order, and a hit costs next to nothing once the copy is paid for.

use lzindex_succinct::ensure;

use super::seeds::Seed;
use super::text::CopiedText;
use crate::Result;
use crate::plan::MAX_HELD_HITS;

/// A sweep looks at the deadline this often.
const COPIES_BETWEEN_CHECKS: usize = 1 << 14;

/// The positions of `seeds` and of all that repeat them, in order, unless they are too many to hold.
pub(super) fn pass_on_all(text: CopiedText, seeds: &[Seed]) -> Result<Option<Vec<u64>>> {
    let mut seeds: Vec<u64> = seeds.iter().map(|seed| seed.position).collect();
    seeds.sort_unstable();
    let mut seeds = &seeds[..];
    let mut hits: Vec<u64> = Vec::new();
    let table = text.table;
    for entry in 0..table.entries() {
        if entry.is_multiple_of(COPIES_BETWEEN_CHECKS) {
            text.call.control.check()?;
        }
        let source = table.source_positions(entry)?;
        take_before(&mut seeds, source.end, &mut hits);
        let first = hits.partition_point(|&hit| hit < source.start);
        let count = hits[first..].iter().take_while(|hit| source.contains(hit)).count();
        if count == 0 {
            continue;
        }
        let start = table.copy_start(entry, &source)?;
        take_before(&mut seeds, start, &mut hits);
        ensure(hits.last().is_some_and(|&last| last < start), "the copies are out of order")?;
        let copied = hits.len();
        hits.extend_from_within(first..first + count);
        for hit in &mut hits[copied..] {
            *hit += start - source.start;
        }
        if hits.len() as u64 > MAX_HELD_HITS {
            return Ok(None);
        }
    }
    hits.extend_from_slice(seeds);
    for hit in &mut hits {
        *hit += text.shard.first_position;
    }
    Ok(Some(hits))
}

/// Moves the `seeds` before `end` to `hits`.
#[inline]
fn take_before(seeds: &mut &[u64], end: u64, hits: &mut Vec<u64>) {
    while let Some((&seed, rest)) = seeds.split_first()
        && seed < end
    {
        hits.push(seed);
        *seeds = rest;
    }
}
