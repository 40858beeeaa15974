//! Searching one segment by whichever is cheaper, its index or a scan. The results are positions.

mod holes;
mod lookup;
mod planner;
mod requirement;
mod scan;
mod scope;

pub(super) use holes::Holes;
pub(crate) use lookup::{Lookup, list_sorted};
pub(crate) use planner::{Literals, Planner};
pub(crate) use requirement::{Requirement, Step};
pub(super) use scan::{for_each_window, scan};
pub(crate) use scope::{MAX_HELD_HITS, Order, Scope, Sink};
