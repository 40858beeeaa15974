//! Strings that match loosely: in either case, on either strand, by IUPAC codes and with mismatches.
//!
//! A [`Motif`] becomes a [`probe`] for each strand. In each region the index finds [`seeds`], of which every
//! occurrence holds one, and those [`candidates`] are compared with the text. If they are too many, a [`scan`]
//! tests every place.

mod candidates;
mod comparer;
mod gatherer;
mod groups;
mod motif;
mod probe;
mod run;
mod scan;
mod seeds;

pub(crate) use groups::{count_each, first_hits, visit_each};
pub use motif::{Hit, Motif, Strand};
pub use probe::reverse_complement;
