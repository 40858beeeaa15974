//! A record's *rest*: how to make its bytes again from its name, its description and its text.
//!
//! A rest is a list of *steps*, and the bytes that those take besides. The two are compressed apart, since most
//! records of a file have the same steps.

mod block;
mod escapes;
mod steps;
mod table;

pub use block::RestBlock;
pub use escapes::Escapes;
pub use steps::{Parts, Rest, RestView};
pub(crate) use table::RestTable;
pub use table::{RestId, RestPool};
