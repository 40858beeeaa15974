//! Finding a string of bytes, in three layers. Each imports only those before it.
//!
//! - [`paper`]: the paper's algorithm in one LZ-index.
//! - [`planning`]: choosing between that and a scan, and what the paper lacks: seams, removed text, holes.
//! - [`calls`]: the public calls, over all segments.

mod calls;
mod paper;
mod planning;

pub use calls::{AsNeedle, Needle};
pub(crate) use planning::{Literals, Order, Planner, Requirement, Scope, Step, list_sorted};
