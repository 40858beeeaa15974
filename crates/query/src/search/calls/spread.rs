//! Running needles against all segments, on the handle's threads.

use super::needle::Needle;
use crate::control::Control;
use crate::finder::DocumentFinder;
use crate::flow::{Flow, GO_ON, or_stop};
use crate::search::copies::Target;
use crate::search::planning::{Call, Order};
use crate::{Index, Occurrence, Result};

/// Batches of results that a thread may be ahead of the caller.
pub(super) const BACKLOG: usize = 1024;
/// One look-up is too little work to hand to a thread, so many are grouped into about this many groups.
const WANTED_GROUPS: usize = 256;
/// Larger groups would keep results waiting.
const MAX_LOOKUPS_PER_GROUP: usize = 128;

impl Index {
    /// Calls `visit` with the number of each of `needles` in turn, and with each of its occurrences.
    pub(super) fn visit_occurrences(
        &self,
        needles: &[Needle],
        order: Order,
        mut visit: impl FnMut(usize, Occurrence) -> Flow,
    ) -> Result<Flow> {
        let list = |needle: usize, target: Target, emit: &mut dyn FnMut(_) -> Flow| {
            needles[needle].list(target, order, &mut |positions| {
                Ok(if positions.is_empty() { GO_ON } else { emit((needle, positions.to_vec())) })
            })
        };
        let mut finder = DocumentFinder::new(self.store());
        let consume = |(needle, positions): (usize, Vec<u64>)| {
            finder.visit_each(&positions, needles[needle].bytes.len(), |occurrence| visit(needle, occurrence))
        };
        self.for_each_pair(needles.len(), list, consume)
    }

    /// Runs `produce` for each of so many `needles` in each unit of the store, and consumes the results in that order.
    pub(super) fn for_each_pair<T: Send>(
        &self,
        needles: usize,
        produce: impl Fn(usize, Target, &mut dyn FnMut(T) -> Flow) -> Result<Flow> + Sync,
        consume: impl FnMut(T) -> Result<Flow>,
    ) -> Result<Flow> {
        let store = self.store();
        let targets = store.units.len();
        let pairs = needles * targets;
        let per_group = (pairs / WANTED_GROUPS).clamp(1, MAX_LOOKUPS_PER_GROUP);
        let produce_group = |control: &Control, group: usize, emit: &mut dyn FnMut(T) -> Flow| {
            for pair in group * per_group..pairs.min((group + 1) * per_group) {
                or_stop!(produce(
                    pair / targets,
                    Target::new(Call { store, control }, pair % targets),
                    emit
                )?);
            }
            Ok(GO_ON)
        };
        self.call_control().in_order(pairs.div_ceil(per_group), BACKLOG, produce_group, consume)
    }
}
