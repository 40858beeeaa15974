//! Choosing between the index and a scan.
//!
//! Each way to answer states its [`cost`], and the [`planner`] takes the least. Where the index is to be used,
//! [`literals`] chooses what to look up in it.

pub(crate) mod cost;
mod literals;
mod planner;

pub(crate) use cost::Costs;
pub(crate) use literals::{Chooser, Haystack, Literal, Literals};
pub(crate) use planner::{MAX_HELD_HITS, Offer, Planner};
