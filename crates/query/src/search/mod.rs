//! The searches, in layers. Each imports only those before it.
//!
//! - [`strings`]: one string in one segment, with what a segment cannot know of: seams, removed text, holes.
//! - [`copies`]: passing hits in the stored text on to the copies of it.
//! - [`needles`], [`lines`] and [`motifs`]: exact occurrences, matching lines and looser matches, in all the text.
//! - [`overlap`]: the parts of a text that occur.

mod copies;
pub(crate) mod lines;
pub(crate) mod motifs;
pub(crate) mod needles;
pub(crate) mod overlap;
mod strings;

pub use lines::Line;
pub use motifs::{Hit, Motif, Strand, reverse_complement};
pub use needles::{AsNeedle, Needle};
pub use overlap::{Overlap, Stretch};
pub(crate) use strings::Order;
