//! Passing seeds on to the copies, and checking the rest of a string that is longer than its gram.

use std::ops::Range;

use lzindex_format::limits::MAX_COPY_DEPTH;
use lzindex_format::{Covering, TOO_DEEP};
use lzindex_succinct::ensure;

use super::seeds::{self, Detail, Seed};
use super::sweep;
use super::text::{CopiedText, GramLookup};
use crate::Result;
use crate::base::{Emit, Flow, GO_ON, Leased, STOP};
use crate::plan::{Literals, MAX_HELD_HITS, cost};
use crate::scan::{Call, READ_SIZE, TextReader};
use crate::search::strings::Sought;

/// Seeds that a thread passes on at a time.
const SEEDS_PER_UNIT: usize = 4096;
/// Passing looks at the deadline this often.
const HITS_BETWEEN_CHECKS: u64 = 4096;
/// A comparison reads this much first, and four times as much each time: most fail at once.
const FIRST_COMPARED: usize = 32;
/// While hits are gathered, each takes about so many bytes: as a seed, and in a list that doubles as it grows.
const BYTES_PER_HIT: usize = size_of::<Seed>() + 2 * size_of::<u64>();

/// A string of which the gram is only a part.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'p> {
    pub(super) sought: Sought<'p>,
    /// Where the gram is in it.
    pub(super) offset: usize,
}

/// The hits of `literals` in the copied regions, in order, unless a scan is cheaper than spending `nanos_each`
/// on them all. Some may be in removed text, or in direct regions.
pub(crate) fn hits_of_literals(
    text: CopiedText,
    literals: &Literals<GramLookup>,
    nanos_each: u64,
) -> Result<Option<Leased<Vec<u64>>>> {
    gather(text, literals.lookups(), None, nanos_each)
}

/// The same for `grams`. With `surroundings`, it is where that whole string starts.
pub(super) fn gather<'g>(
    text: CopiedText,
    grams: impl Iterator<Item = &'g GramLookup>,
    surroundings: Option<Surroundings>,
    nanos_each: u64,
) -> Result<Option<Leased<Vec<u64>>>> {
    let control = text.call.control;
    let most_hits = MAX_HELD_HITS.min((control.cache_limit() / BYTES_PER_HIT) as u64);
    let mut left = Allowance { nanos: text.budget_nanos(), hits: most_hits };
    let Some(seeds) = collect_seeds(text, grams, cost::PASSED_HIT + nanos_each, left)? else {
        return Ok(None);
    };

    let hits: u64 = seeds.iter().map(|seed| seed.weight).sum();
    let lease = control.lease(2 * size_of::<u64>() * (seeds.len() + hits as usize))?;
    if surroundings.is_none() && cost::SWEPT_COPY * (text.table.entries() as u64) < cost::PASSED_HIT * hits {
        return Ok(sweep::pass_on_all(text, &seeds)?.map(|all| lease.with(all)));
    }

    let allowance = left;
    let pass_on = |call: Call, seeds: &[Seed], emit: &mut Emit<_>| {
        let mut passer = Passer::new(text, call, surroundings);
        for &seed in seeds {
            passer.pass_on(seed, allowance)?;
        }
        Ok(emit((passer.found, passer.spent)))
    };
    let mut all = Vec::new();
    let flow = text.call.in_order(
        seeds.chunks(SEEDS_PER_UNIT),
        1,
        pass_on,
        |(found, spent): (Vec<u64>, Allowance)| {
            all.extend(found);
            Ok(left.take(spent))
        },
    )?;
    if flow.is_break() {
        return Ok(None);
    }
    all.sort_unstable();
    Ok(Some(lease.with(all)))
}

/// The weights say how many hits there will be, so too many are noticed before any is passed on.
fn collect_seeds<'g>(
    text: CopiedText,
    grams: impl Iterator<Item = &'g GramLookup>,
    nanos_each: u64,
    mut left: Allowance,
) -> Result<Option<Leased<Vec<Seed>>>> {
    let mut lease = text.call.control.empty_lease();
    let mut seeds = Vec::new();
    for gram in grams {
        if gram.stored_hits().is_none() {
            return Ok(None);
        }
        let flow = seeds::for_each_batch(text, gram, Detail::Position, |batch| {
            let mut hits: u64 = 0;
            for seed in &batch {
                hits = hits.saturating_add(seed.weight).saturating_add(1);
            }
            lease.reserve(&mut seeds, batch.len())?;
            seeds.extend(batch);
            Ok(left.take(Allowance { nanos: hits.saturating_mul(nanos_each), hits }))
        })?;
        if flow.is_break() {
            return Ok(None);
        }
    }
    Ok(Some(lease.with(seeds)))
}

/// Time, and room for hits.
#[derive(Clone, Copy, Default)]
struct Allowance {
    nanos: u64,
    hits: u64,
}

impl Allowance {
    fn covers(self, spent: Allowance) -> bool {
        spent.nanos <= self.nanos && spent.hits <= self.hits
    }

    /// Stops if there is not that much left.
    fn take(&mut self, spent: Allowance) -> Flow {
        if !self.covers(spent) {
            return STOP;
        }
        self.nanos -= spent.nanos;
        self.hits -= spent.hits;
        GO_ON
    }
}

/// A hit of the gram that some copy may repeat.
#[derive(Clone, Copy)]
struct Repeated {
    position: u64,
    depth: u8,
    /// Whether the whole string is there. Even if not, a copy may leave out the part that differs.
    is_match: bool,
}

/// Its positions count from the start of the file, except those that it has found.
struct Passer<'a> {
    text: CopiedText<'a>,
    surroundings: Option<Surroundings<'a>>,
    reader: TextReader<'a>,
    buffer: Vec<u8>,
    waiting: Vec<Repeated>,
    copies: Vec<Covering>,
    found: Vec<u64>,
    spent: Allowance,
}

impl<'a> Passer<'a> {
    fn new(text: CopiedText<'a>, call: Call<'a>, surroundings: Option<Surroundings<'a>>) -> Self {
        Passer {
            text,
            surroundings,
            reader: TextReader::new(call),
            buffer: Vec::new(),
            waiting: Vec::new(),
            copies: Vec::new(),
            found: Vec::new(),
            spent: Allowance::default(),
        }
    }

    /// Finds all that `seed` stands for, unless that would spend more than `allowance`.
    fn pass_on(&mut self, seed: Seed, allowance: Allowance) -> Result<()> {
        if !allowance.covers(self.spent) {
            return Ok(());
        }
        let is_match = self.is_match(seed.position, None)?;
        self.arrive(seed.position, is_match && seed.is_in_copied_region)?;
        if seed.weight > 0 {
            self.waiting.push(Repeated { position: seed.position, depth: 0, is_match });
        }
        let mut copies = std::mem::take(&mut self.copies);
        while let Some(hit) = self.waiting.pop() {
            copies.clear();
            self.text.table.for_each_covering(hit.position, |copy| copies.push(copy))?;
            for copy in &copies {
                ensure(hit.depth < MAX_COPY_DEPTH, TOO_DEEP)?;
                if !allowance.covers(self.spent) {
                    return Ok(());
                }
                let position = copy.start + (hit.position - copy.source);
                let is_match = self.is_match(position, Some((copy, hit.is_match)))?;
                self.arrive(position, is_match)?;
                if copy.is_repeated {
                    self.waiting.push(Repeated { position, depth: hit.depth + 1, is_match });
                }
            }
        }
        self.copies = copies;
        Ok(())
    }

    #[inline]
    fn arrive(&mut self, position: u64, is_found: bool) -> Result<()> {
        if is_found {
            let offset = self.surroundings.map_or(0, |surroundings| surroundings.offset as u64);
            self.found.push(self.text.shard.first_position + position - offset);
        }
        self.spent.nanos += cost::PASSED_HIT;
        self.spent.hits += 1;
        if self.spent.hits.is_multiple_of(HITS_BETWEEN_CHECKS) {
            self.reader.call().control.check()
        } else {
            Ok(())
        }
    }

    /// Whether the whole string is around the gram at `position`. If that is in a copy, then as far as the
    /// copy reaches, the text is that of its source, whose verdict is known.
    #[inline]
    fn is_match(&mut self, position: u64, source: Option<(&Covering, bool)>) -> Result<bool> {
        let Some(Surroundings { sought, offset }) = self.surroundings else { return Ok(true) };
        let len = sought.bytes().len();
        let Some(start) = position.checked_sub(offset as u64) else { return Ok(false) };
        if start + len as u64 > self.text.table.text_end() {
            return Ok(false);
        }
        let mut known = offset..offset;
        if let Some((copy, source_matches)) = source {
            let copy_end = copy.start + copy.len + self.text.table.margin();
            let shared = copy.start.saturating_sub(start) as usize..len.min((copy_end - start) as usize);
            if shared.len() == len {
                return Ok(source_matches);
            }
            if source_matches {
                known = shared;
            }
        }
        Ok(self.compare(sought, start, known.end..len)? && self.compare(sought, start, 0..known.start)?)
    }

    /// Whether `part` of the string matches, if the string is laid on the text at `start`.
    fn compare(&mut self, sought: Sought, start: u64, mut part: Range<usize>) -> Result<bool> {
        let start = self.text.shard.first_position + start;
        let mut stride = FIRST_COMPARED;
        while !part.is_empty() {
            let end = part.end.min(part.start + stride);
            self.buffer.clear();
            self.reader.read(start + part.start as u64..start + end as u64, &mut self.buffer)?;
            self.spent.nanos += self.reader.store.costs.reading(self.buffer.len() as u64);
            if !sought.matches_from(part.start, &self.buffer) {
                return Ok(false);
            }
            part.start = end;
            stride = READ_SIZE.min(4 * stride);
        }
        Ok(true)
    }
}
