//! Stopping early, when the caller wants no more results.

use std::ops::ControlFlow;

/// Whether the caller wants more results.
pub(crate) type Flow = ControlFlow<()>;

pub(crate) const GO_ON: Flow = Flow::Continue(());
pub(crate) const STOP: Flow = Flow::Break(());

/// Returns from a function with a `Result<Flow>` if the flow says to stop.
macro_rules! or_stop {
    ($flow:expr) => {
        if $flow.is_break() {
            return Ok($crate::flow::STOP);
        }
    };
}
pub(crate) use or_stop;
