//! Counting and listing exact occurrences in all the text: of a [`single`] needle, or of long [`lists`].

mod lists;
mod needle;
mod one_pass;
mod single;
mod spread;

pub(crate) use lists::{count_each, visit_each};
pub use needle::{AsNeedle, Needle};
pub(crate) use single::{contains, count, page, visit};
