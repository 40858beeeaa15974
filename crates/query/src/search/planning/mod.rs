//! Searching one segment by whichever is cheaper, its index or a scan.

mod call;
mod holes;
mod lookup;
mod planner;
mod requirement;
mod scan;
mod scope;
mod segment_hits;
mod sought;

pub(crate) use call::{Call, MAX_HELD_HITS, Order, POSITIONS_PER_BATCH, Sink};
pub(super) use holes::Holes;
pub(crate) use lookup::{Lookup, list_sorted};
pub(crate) use planner::{Haystack, Literal, Literals, Planner};
pub(crate) use requirement::{Requirement, Step};
pub(super) use scan::{StoredScanner, for_each_window_of};
pub(crate) use scope::Scope;
pub(super) use segment_hits::SegmentHits;
pub(super) use sought::{Estimate, Sought};
