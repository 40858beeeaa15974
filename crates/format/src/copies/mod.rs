//! Copies: stretches of the text that repeat earlier positions, and that the segments do not store.
//!
//! The text is cut into *entries*, each a copy and then a stored stretch, of which one may be empty.
//! The `margin + 1` letters from any position are its *gram*, which also ends at a separator. A position
//! in a copy has the gram of its source, and one in a stored stretch has its gram in the stored text.
//! So each occurrence of a short string is in the stored text, or is passed on from one that is.

mod decode;
mod list;
mod sources;
mod table;
mod weights;

pub use list::{CopyEntry, CopyList, Source, StoredStart};
pub use sources::Covering;
pub use table::{CopyTable, StoredNewline, StoredPlace, TOO_DEEP};
pub use weights::{WeightedStretch, Weights, weighted_stretches};
