//! All the matches of a pattern in a grammar.
//!
//! Gaps cut a pattern into *pieces*, whose occurrences each come from the [`table`](crate::table). A match
//! is an occurrence of the first piece that leaves room for the others (Schmidt-Schauß, section 5.1).

mod binding;
mod first;
mod matches;
mod names;
mod pattern;
mod pieces;
mod placement;
mod shift_and;
mod variants;

pub use matches::{Match, Matches};
pub use pattern::Pattern;
