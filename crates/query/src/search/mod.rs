//! Finding a string of bytes, in layers. Each imports only those before it.
//!
//! - [`paper`]: the paper's algorithm in one LZ-index.
//! - [`planning`]: choosing between that and a scan, and what the paper lacks: seams, removed text, holes.
//! - [`copies`]: passing hits in the stored text on to the copies of it.
//! - [`calls`]: the public calls, over all segments.
//! - [`motifs`] and [`overlap`]: looser matches, and the parts of a text that occur.

mod calls;
mod copies;
mod motifs;
mod overlap;
mod paper;
mod planning;

pub use calls::{AsNeedle, Needle};
pub(crate) use copies::{CopiedText, GramLookup, Lazy, Target, hits_of_literals};
pub use motifs::{Hit, Motif, Strand};
pub use overlap::{Overlap, Stretch};
pub(crate) use planning::{Call, Literals, Lookup, Order, Planner, Requirement, Scope, Step, list_sorted};
