//! Sharing a list of motifs out among threads.

use super::gatherer::{Batch, Job};
use super::motif::{Hit, Motif, Strand};
use super::probe::Probe;
use crate::base::{Emit, Flow, GO_ON, STOP, or_stop};
use crate::scan::Call;
use crate::search::needles;
use crate::{Needle, Result};

/// So many motifs can share a scan. Decoding the text is then a small part of it.
const MAX_GROUP_LEN: usize = 64;
/// A group with more hits than this is searched again, one motif at a time.
const MAX_HELD_HITS: usize = 1 << 20;
/// Batches that a thread may be ahead of the caller.
const BACKLOG: usize = 256;

/// Hits, each with the number of its motif in a group.
type Hits = Vec<(usize, Hit)>;

pub(crate) fn count_each(call: Call, motifs: &[Motif]) -> Result<Vec<u64>> {
    if let Some(needles) = as_needles(motifs)? {
        return needles::count_each(call, &needles);
    }
    let mut totals = vec![0; motifs.len()];
    let count = |call: Call, probes: &[Vec<Probe>], emit: &mut Emit<_>| {
        Job { probes, only_counts: true }.run(call, |batch| Ok(emit(batch.counts)))
    };
    for_each_group(call, motifs, count, |first, counts: Vec<(usize, u64)>| {
        for (motif, count) in counts {
            totals[first + motif] = count.saturating_add(totals[first + motif]);
        }
        GO_ON
    })?;
    Ok(totals)
}

/// Calls `visit` until it breaks with the index of each of `motifs` in turn, and with each of its hits in order.
pub(crate) fn visit_each(
    call: Call,
    motifs: &[Motif],
    mut visit: impl FnMut(usize, Hit) -> Flow,
) -> Result<()> {
    if let Some(needles) = as_needles(motifs)? {
        return needles::visit_each(call, &needles, |needle, occurrence| {
            visit(needle, Hit { occurrence, strand: Strand::Forward, mismatches: 0 })
        });
    }
    for_each_group(call, motifs, list_group, |first, hits: Hits| {
        hits.into_iter().try_for_each(|(motif, hit)| visit(first + motif, hit))
    })
}

/// The first `limit` hits of `motif`.
pub(crate) fn first_hits(call: Call, motif: Motif, limit: usize) -> Result<Vec<Hit>> {
    if let Some(needle) = motif.as_needle() {
        let found = needles::page(call, needle, 0, limit)?.into_iter();
        return Ok(found
            .map(|occurrence| Hit { occurrence, strand: Strand::Forward, mismatches: 0 })
            .collect());
    }
    let mut hits = Vec::new();
    visit_each(call, &[motif], |_, hit| {
        if hits.len() < limit {
            hits.push(hit);
        }
        if hits.len() < limit { GO_ON } else { STOP }
    })?;
    Ok(hits)
}

/// Gives `consume` in order what `search` emits for each group of `motifs`, with the index of the group's first.
fn for_each_group<T: Send>(
    call: Call,
    motifs: &[Motif],
    search: impl Fn(Call, &[Vec<Probe>], &mut Emit<T>) -> Result<Flow> + Sync,
    mut consume: impl FnMut(usize, T) -> Flow,
) -> Result<()> {
    let group_len = motifs.len().div_ceil(call.control.threads.max(1)).clamp(1, MAX_GROUP_LEN);
    let search_group = |call: Call, (group, motifs): (usize, &[Motif]), emit: &mut Emit<(usize, T)>| {
        let probes: Vec<_> = motifs.iter().map(Probe::each_of).collect();
        search(call, &probes, &mut |found| emit((group * group_len, found)))
    };
    let groups = motifs.chunks(group_len).enumerate();
    call.in_order(groups, BACKLOG, search_group, |(first, found)| Ok(consume(first, found))).map(drop)
}

/// Checks `motifs`. `None` unless they are all plain needles.
fn as_needles<'m>(motifs: &[Motif<'m>]) -> Result<Option<Vec<Needle<'m>>>> {
    motifs.iter().try_for_each(Motif::check)?;
    Ok(motifs.iter().map(Motif::as_needle).collect())
}

fn list_group(call: Call, probes: &[Vec<Probe>], emit: &mut Emit<Hits>) -> Result<Flow> {
    if probes.len() > 1 {
        // They are found region by region, so they are held until all are known.
        let mut held = Hits::new();
        let hold = |batch: Batch| {
            held.extend(batch.hits);
            Ok(if held.len() <= MAX_HELD_HITS { GO_ON } else { STOP })
        };
        if (Job { probes, only_counts: false }).run(call, hold)?.is_continue() {
            held.sort_by_key(|&(motif, _)| motif);
            return Ok(emit(held));
        }
    }
    for (motif, probes) in probes.chunks(1).enumerate() {
        let pass_on = |batch: Batch| Ok(emit(batch.hits.into_iter().map(|(_, hit)| (motif, hit)).collect()));
        or_stop!(Job { probes, only_counts: false }.run(call, pass_on)?);
    }
    Ok(GO_ON)
}
