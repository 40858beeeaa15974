//! The public calls, which spread a search over the segments and turn positions into occurrences.

mod lists;
mod needle;
mod one_pass;
mod page;
mod sieve;
mod single;
mod spread;

pub use needle::{AsNeedle, Needle};
