//! Handing results on, and stopping early when the caller wants no more.

use std::ops::ControlFlow;

use crate::Result;

/// The most positions that a sink is given at once.
pub(crate) const POSITIONS_PER_BATCH: usize = 1024;

/// Whether the caller wants more results.
pub(crate) type Flow = ControlFlow<()>;

pub(crate) const GO_ON: Flow = Flow::Continue(());
pub(crate) const STOP: Flow = Flow::Break(());

/// Takes results, a batch at a time.
pub(crate) type Emit<'e, T> = dyn FnMut(T) -> Flow + 'e;
/// Takes the positions of some occurrences.
pub(crate) type Sink<'s> = dyn FnMut(&[u64]) -> Result<Flow> + 's;

/// Returns from a function with a `Result<Flow>` if the flow says to stop.
macro_rules! or_stop {
    ($flow:expr) => {
        if $flow.is_break() {
            return Ok($crate::base::STOP);
        }
    };
}
pub(crate) use or_stop;

/// Gives `positions` to `sink` in batches.
pub(crate) fn send(mut positions: impl Iterator<Item = u64>, sink: &mut Sink) -> Result<Flow> {
    loop {
        let batch: Vec<_> = positions.by_ref().take(POSITIONS_PER_BATCH).collect();
        or_stop!(sink(&batch)?);
        if batch.len() < POSITIONS_PER_BATCH {
            return Ok(GO_ON);
        }
    }
}
