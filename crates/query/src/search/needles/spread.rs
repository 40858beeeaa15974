//! Running needles against all segments, on the call's threads.

use super::needle::Needle;
use crate::base::{Emit, Flow, GO_ON, or_stop};
use crate::scan::Call;
use crate::search::copies::Target;
use crate::search::strings::Order;
use crate::store::DocumentFinder;
use crate::{Occurrence, Result};

/// Batches of results that a thread may be ahead of the caller.
pub(super) const BACKLOG: usize = 1024;
/// One look-up is too little work to hand to a thread, so many are grouped into about this many groups.
const WANTED_GROUPS: usize = 256;
/// Larger groups would keep results waiting.
const MAX_LOOKUPS_PER_GROUP: usize = 128;

/// Calls `visit` with the number of each of `needles` in turn, and with each of its occurrences.
pub(super) fn visit_occurrences(
    call: Call,
    needles: &[Needle],
    order: Order,
    mut visit: impl FnMut(usize, Occurrence) -> Flow,
) -> Result<Flow> {
    let list = |needle: usize, target: Target, emit: &mut Emit<_>| {
        needles[needle].list(target, order, &mut |positions| {
            Ok(if positions.is_empty() { GO_ON } else { emit((needle, positions.to_vec())) })
        })
    };
    let mut finder = DocumentFinder::new(call.store);
    let consume = |(needle, positions): (usize, Vec<u64>)| {
        finder.visit_each(&positions, needles[needle].bytes.len(), |occurrence| visit(needle, occurrence))
    };
    for_each_pair(call, needles.len(), list, consume)
}

/// Runs `produce` for each of so many `needles` in each unit of the store, and consumes the results in that order.
pub(super) fn for_each_pair<T: Send>(
    call: Call,
    needles: usize,
    produce: impl Fn(usize, Target, &mut Emit<T>) -> Result<Flow> + Sync,
    consume: impl FnMut(T) -> Result<Flow>,
) -> Result<Flow> {
    let units = &call.store.units;
    let pairs = needles * units.len();
    let per_group = (pairs / WANTED_GROUPS).clamp(1, MAX_LOOKUPS_PER_GROUP);
    let produce_group = |call: Call, first: usize, emit: &mut Emit<T>| {
        for pair in first..pairs.min(first + per_group) {
            or_stop!(produce(pair / units.len(), Target::new(call, units[pair % units.len()]), emit)?);
        }
        Ok(GO_ON)
    };
    call.in_order((0..pairs).step_by(per_group), BACKLOG, produce_group, consume)
}
