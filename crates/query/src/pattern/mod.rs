//! Finding patterns in text that is decoded, and saying what the index can look up for them.
//!
//! [`mod@compile`] turns the patterns for lines into a [`matcher`], which finds them in text, and through their
//! [`literals`] into a [`requirement`]. One string is found by [`overlapping`], and many by a [`sieve`] or an
//! [`automaton`].

mod automaton;
mod compile;
mod line_pattern;
mod list;
mod literals;
mod long_list;
mod matcher;
mod normal_form;
mod options;
mod overlapping;
mod requirement;
mod runs;
mod sieve;
mod syntax;
mod words;

pub(crate) use automaton::{Automaton, START};
pub(crate) use line_pattern::line_around;
pub use line_pattern::{Pattern, PatternBuilder};
pub use list::{MAX_PATTERN_LEN, PatternList};
pub use normal_form::NormalForm;
pub use options::Case;
pub(crate) use overlapping::Overlapping;
pub(crate) use requirement::{Extent, Requirement, Step};
pub(crate) use runs::RunFinder;
pub(crate) use sieve::Sieve;
