//! Counting and listing one needle.

use super::needle::Needle;
use super::spread::{for_each_pair, visit_occurrences};
use crate::base::{Emit, Flow, GO_ON, STOP};
use crate::scan::Call;
use crate::search::copies::Target;
use crate::search::strings::Order;
use crate::store::DocumentFinder;
use crate::{Occurrence, Result};

pub(crate) fn count(call: Call, needle: Needle) -> Result<u64> {
    let mut total: u64 = 0;
    let _ = for_each_count(call, needle, |count| {
        total = total.saturating_add(count);
        GO_ON
    })?;
    Ok(total)
}

pub(crate) fn contains(call: Call, needle: Needle) -> Result<bool> {
    Ok(for_each_count(call, needle, |count| if count > 0 { STOP } else { GO_ON })?.is_break())
}

fn for_each_count(call: Call, needle: Needle, mut visit: impl FnMut(u64) -> Flow) -> Result<Flow> {
    let needle = needle.checked()?;
    for_each_pair(call, 1, |_, target, emit| needle.count(target, emit), |count| Ok(visit(count)))
}

pub(crate) fn visit(
    call: Call,
    needle: Needle,
    order: Order,
    mut visit: impl FnMut(Occurrence) -> Flow,
) -> Result<()> {
    visit_occurrences(call, &[needle.checked()?], order, |_, occurrence| visit(occurrence)).map(drop)
}

/// The first `limit` occurrences from a position on.
pub(crate) fn page(call: Call, needle: Needle, from: u64, limit: usize) -> Result<Vec<Occurrence>> {
    let needle = needle.checked()?;
    if limit == 0 {
        return Ok(Vec::new());
    }
    let list = |_, target: Target, emit: &mut Emit<Vec<u64>>| {
        needle.list_some(target, from, limit, &mut |positions| {
            let earlier = positions.partition_point(|&position| position < from);
            Ok(emit(positions[earlier..].to_vec()))
        })
    };
    let mut occurrences = Vec::new();
    let mut finder = DocumentFinder::new(call.store);
    let keep = |positions: Vec<u64>| {
        finder.visit_each(&positions, needle.bytes.len(), |occurrence| {
            occurrences.push(occurrence);
            if occurrences.len() < limit { GO_ON } else { STOP }
        })
    };
    let _ = for_each_pair(call, 1, list, keep)?;
    Ok(occurrences)
}
