//! The table of arithmetic progressions (Lifshits, section III), on which search and analysis both rest.
//!
//! A *row* of it says, for each rule of the text, where one word occurs across that rule's cut.

mod align;
mod occurrences;
mod rows;
mod short;

pub(crate) use align::{Aligner, Candidates};
pub(crate) use occurrences::{Crossing, Occurrences, find_bytes};
pub(crate) use rows::{Rows, crossings, extend};
pub(crate) use short::MAX_LEN as MAX_SHORT_LEN;
