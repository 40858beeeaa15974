//! What every layer needs: errors, ids, and the bounds and threads of a call.

mod control;
mod error;
mod flow;
mod ids;
mod memory;
mod threads;

pub(crate) use control::Control;
pub use control::Plan;
pub use error::Error;
pub(crate) use flow::{Emit, Flow, GO_ON, POSITIONS_PER_BATCH, STOP, Sink, or_stop, send};
pub use ids::{DocumentId, Occurrence};
pub use memory::MemoryBudget;
pub(crate) use memory::{Lease, Leased, zeroed};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;
