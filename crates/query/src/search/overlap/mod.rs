//! Which parts of some texts occur in the index.
//!
//! A *window* is as many bytes of a text as the minimum length. A byte is covered if a window that holds it occurs.
//! Windows are found [`by_lookups`] if they are few, and otherwise [`by_pass`].

mod by_lookups;
mod by_pass;
mod pieces;
mod rolling_hash;
mod stretch;
mod windows;

pub(crate) use pieces::overlap_each;
pub use stretch::{Overlap, Stretch};
