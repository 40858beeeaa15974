//! Many needles at once.

use std::collections::HashMap;

use lzindex_paging::ReadAhead;

use super::needle::{AsNeedle, Needle};
use super::one_pass::OnePass;
use super::spread::{for_each_pair, visit_occurrences};
use crate::base::{Emit, Flow, GO_ON, STOP, or_stop};
use crate::plan::MAX_HELD_HITS;
use crate::scan::Call;
use crate::search::copies::Target;
use crate::search::strings::{Lookup, Order};
use crate::store::shards::allow_read_ahead;
use crate::{Occurrence, Result};

/// So many needles are counted together. The work on more would not stay in the cache.
const NEEDLES_PER_GROUP: usize = 16;
/// The paths of a group of longer needles could take much memory.
const MAX_GROUPED_LEN: usize = 1024;
/// The pages that a look-up reads hold about so many bytes: "Cold" in docs/benchmarks.md, over the segments.
const BYTES_TOUCHED_BY_LOOKUP: usize = 2 << 20;
/// A long list is answered in batches of so many needles and bytes, which bounds the memory.
const MAX_BATCH_LEN: usize = 1 << 20;
const MAX_BATCH_BYTES: usize = 16 << 20;

pub(crate) fn count_each(call: Call, needles: &[impl AsNeedle]) -> Result<Vec<u64>> {
    let mut all = Vec::with_capacity(needles.len());
    for batch in batches(needles)? {
        let Distinct { needles, numbers } = Distinct::of(&batch);
        let counts = count_distinct(call, &needles)?;
        all.extend(numbers.into_iter().map(|number| counts[number]));
    }
    Ok(all)
}

fn count_distinct(call: Call, needles: &[Needle]) -> Result<Vec<u64>> {
    let mut counts = vec![0; needles.len()];
    if let Some(pass) = OnePass::if_cheaper(call, &solid_strings(needles))? {
        let _ = pass.run(|needle, _| {
            counts[needle] += 1;
            GO_ON
        })?;
        return Ok(counts);
    }
    let _read_ahead = read_ahead_for(call, needles);
    let groups: Vec<_> = needles.chunks(NEEDLES_PER_GROUP).collect();
    let count = |group: usize, target: Target, emit: &mut Emit<_>| {
        count_group(groups[group], target, &mut |member, count| {
            emit((group * NEEDLES_PER_GROUP + member, count))
        })
    };
    let _ = for_each_pair(call, groups.len(), count, |(needle, count): (usize, u64)| {
        counts[needle] = count.saturating_add(counts[needle]);
        Ok(GO_ON)
    })?;
    Ok(counts)
}

/// Calls `visit` with the number of each of `needles` in turn, and with each of its occurrences in order.
pub(crate) fn visit_each(
    call: Call,
    needles: &[impl AsNeedle],
    mut visit: impl FnMut(usize, Occurrence) -> Flow,
) -> Result<()> {
    let mut first = 0;
    for batch in batches(needles)? {
        if visit_batch(call, &batch, |needle, occurrence| visit(first + needle, occurrence))?.is_break() {
            break;
        }
        first += batch.len();
    }
    Ok(())
}

fn visit_batch(
    call: Call,
    needles: &[Needle],
    mut visit: impl FnMut(usize, Occurrence) -> Flow,
) -> Result<Flow> {
    let distinct = Distinct::of(needles);
    if let Some(pass) = OnePass::if_cheaper(call, &solid_strings(&distinct.needles))? {
        // One pass finds occurrences in the text's order, so they are all held.
        let mut held = vec![Vec::new(); distinct.needles.len()];
        let mut room = MAX_HELD_HITS;
        let hold = |needle: usize, occurrence| {
            held[needle].push(occurrence);
            room -= 1;
            if room > 0 { GO_ON } else { STOP }
        };
        if pass.run(hold)?.is_continue() {
            for (needle, &number) in distinct.numbers.iter().enumerate() {
                call.control.check()?;
                or_stop!(held[number].iter().try_for_each(|&occurrence| visit(needle, occurrence)));
            }
            return Ok(GO_ON);
        }
    }
    let _read_ahead = read_ahead_for(call, needles);
    visit_occurrences(call, needles, Order::Ascending, visit)
}

/// Turns read-ahead on for the segments of which so many `needles` would touch most pages.
fn read_ahead_for<'a>(call: Call<'a>, needles: &[Needle]) -> Vec<ReadAhead<'a>> {
    let blocks = call.store.segments.iter().map(|segment| segment.block.bytes());
    let is_dense = |bytes: &&[u8]| needles.len() > 1 + bytes.len() / BYTES_TOUCHED_BY_LOOKUP;
    let dense: Vec<_> = blocks.filter(is_dense).collect();
    let files = call.store.shards.len();
    // Their catalogs may have read-ahead too.
    if !allow_read_ahead(files, files + dense.len()) {
        return Vec::new();
    }
    dense.into_iter().map(ReadAhead::over).collect()
}

/// A list without its repeats.
struct Distinct<'n> {
    needles: Vec<Needle<'n>>,
    /// For each of the list: which of those it is.
    numbers: Vec<usize>,
}

impl<'n> Distinct<'n> {
    fn of(list: &[Needle<'n>]) -> Self {
        let mut needles = Vec::new();
        let mut known = HashMap::with_capacity(list.len());
        let mut numbers = Vec::with_capacity(list.len());
        for &needle in list {
            let number = *known.entry((needle.bytes, needle.hole)).or_insert(needles.len());
            if number == needles.len() {
                needles.push(needle);
            }
            numbers.push(number);
        }
        Distinct { needles, numbers }
    }
}

/// The bytes of each of `needles`, or of none if any has a hole.
fn solid_strings<'n>(needles: &[Needle<'n>]) -> Vec<&'n [u8]> {
    if needles.iter().any(|needle| needle.hole.is_some()) {
        return Vec::new();
    }
    needles.iter().map(|needle| needle.bytes).collect()
}

/// Gives `emit` the number of one of `needles` with a count, such that those of each add up to its occurrences.
fn count_group(needles: &[Needle], target: Target, emit: &mut dyn FnMut(usize, u64) -> Flow) -> Result<Flow> {
    if let Target::Segment(scope) = target
        && scope.is_counted()
        && target.narrow()?.is_none()
        && needles.iter().all(|needle| needle.hole.is_none() && needle.bytes.len() <= MAX_GROUPED_LEN)
    {
        let strings: Vec<_> = needles.iter().map(|needle| needle.bytes).collect();
        for (number, lookup) in Lookup::each(scope, &strings)?.iter().enumerate() {
            or_stop!(emit(number, lookup.count()?));
        }
        return Ok(GO_ON);
    }
    for (number, needle) in needles.iter().enumerate() {
        or_stop!(needle.count(target, &mut |count| emit(number, count))?);
    }
    Ok(GO_ON)
}

/// Checks all of `needles`, and cuts them into batches.
fn batches(needles: &[impl AsNeedle]) -> Result<impl Iterator<Item = Vec<Needle<'_>>>> {
    for needle in needles {
        needle.as_needle().checked()?;
    }
    let mut needles = needles.iter().map(AsNeedle::as_needle).peekable();
    Ok(std::iter::from_fn(move || {
        let mut batch = vec![needles.next()?];
        let mut bytes = batch[0].bytes.len();
        while batch.len() < MAX_BATCH_LEN
            && let Some(needle) = needles.next_if(|needle| bytes + needle.bytes.len() <= MAX_BATCH_BYTES)
        {
            bytes += needle.bytes.len();
            batch.push(needle);
        }
        Some(batch)
    }))
}
