//! Running needles against all segments, on the handle's threads.

use super::needle::Needle;
use crate::control::Control;
use crate::flow::{Flow, GO_ON, or_stop};
use crate::search::planning::{Order, Scope};
use crate::store::DocumentFinder;
use crate::{Index, Occurrence, Result};

/// Batches of results that a thread may be ahead of the caller.
pub(super) const BACKLOG: usize = 1024;
/// One look-up is too little work to hand to a thread, so many are grouped into about this many units.
const WANTED_UNITS: usize = 256;
/// Larger units would keep results waiting.
const MAX_LOOKUPS_PER_UNIT: usize = 128;

impl Index {
    /// Calls `visit` with the number of each of `needles` in turn, and with each of its occurrences.
    pub(super) fn visit_occurrences(
        &self,
        needles: &[Needle],
        order: Order,
        mut visit: impl FnMut(usize, Occurrence) -> Flow,
    ) -> Result<()> {
        let list = |needle: usize, scope: Scope, emit: &mut dyn FnMut(_) -> Flow| {
            needles[needle].list(scope, order, &mut |positions| {
                Ok(if positions.is_empty() { GO_ON } else { emit((needle, positions.to_vec())) })
            })
        };
        let mut finder = DocumentFinder::new(self.store());
        let consume = |(needle, positions): (usize, Vec<u64>)| {
            finder.visit_each(&positions, needles[needle].bytes.len(), |occurrence| visit(needle, occurrence))
        };
        self.for_each_pair(needles.len(), list, consume)
    }

    /// Runs `produce` for each of so many `needles` in each segment, and consumes the results in that order.
    pub(super) fn for_each_pair<T: Send>(
        &self,
        needles: usize,
        produce: impl Fn(usize, Scope, &mut dyn FnMut(T) -> Flow) -> Result<Flow> + Sync,
        consume: impl FnMut(T) -> Result<Flow>,
    ) -> Result<()> {
        let store = self.store();
        let segments = store.segments.len();
        let pairs = needles * segments;
        let per_unit = (pairs / WANTED_UNITS).clamp(1, MAX_LOOKUPS_PER_UNIT);
        let produce_unit = |control: &Control, unit: usize, emit: &mut dyn FnMut(T) -> Flow| {
            for pair in unit * per_unit..pairs.min((unit + 1) * per_unit) {
                or_stop!(produce(pair / segments, Scope::new(store, control, pair % segments), emit)?);
            }
            Ok(GO_ON)
        };
        let _ = self.control.in_order(pairs.div_ceil(per_unit), BACKLOG, produce_unit, consume)?;
        Ok(())
    }
}
