//! The views of a mapped file, or of several.
//!
//! All documents lie end to end in one text, each followed by a separator. A *position* is a place in
//! that text. What is not a copy makes up the *stored text*, which segments cut up without regard to
//! documents.

mod finder;
mod layout;
mod region;
mod restriction;
pub(crate) mod shards;
mod spans;

pub(crate) use finder::DocumentFinder;
pub(crate) use layout::{Store, Unit};
pub(crate) use region::{Region, RegionKind};
pub(crate) use restriction::{Members, Restriction};
pub(crate) use shards::Shard;
pub(crate) use spans::Spans;
