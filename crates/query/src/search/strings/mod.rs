//! Searching one segment for one string, by whichever is cheaper, its index or a scan.

mod holes;
mod lookup;
mod scope;
mod sought;

pub(super) use holes::Holes;
pub(crate) use lookup::Order;
pub(super) use lookup::{Lookup, list_sorted};
pub(super) use scope::Scope;
pub(super) use sought::{Estimate, Sought, looking_up_nanos};
