//! Searching a file that has copies.
//!
//! Its direct regions are searched as in any file. For the copied regions, a *gram* of the string is looked
//! up in the stored text: a piece so short that none of its occurrences is lost at the end of a copy. Each
//! hit there is a *seed*, which is passed on to the copies whose sources hold it, and from those to theirs.

mod estimate;
mod lazy;
mod narrowing;
mod passing;
mod search;
mod seeds;
mod sweep;
mod target;
mod text;

pub(super) use lazy::Lazy;
pub(super) use narrowing::Narrowed;
pub(super) use passing::hits_of_literals;
pub(super) use search::CopiedSearch;
pub(super) use target::{Target, for_each_region};
pub(super) use text::{CopiedRegion, CopiedText, GramLookup, Place};
