//! Rectangle queries over the points `(x, y[x])` of a permutation.
//!
//! `view` has the stored parts, `level` and `leaves` read them, and `search` goes down through both.

mod build;
mod leaves;
mod level;
mod search;
mod verify;
mod view;

pub use search::Rectangle;
pub use view::WaveletRange;
