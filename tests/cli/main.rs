//! The real binary, in a fresh folder for each test.

mod appended;
mod archive;
mod bad_input;
mod build;
mod copies;
mod faults;
mod identity;
mod input;
mod keeping;
mod logs;
mod model;
mod originals;
mod patterns;
mod query;
mod questions;
mod quiet;
mod records;
mod refresh;
mod repair;
mod search;
mod selecting;
#[cfg(feature = "serve")]
mod serve;
mod shortage;
mod small;
mod stamps;
mod support;
mod trees;
mod unpack;
mod unpack_choosing;
mod whole_records;
mod worst_cases;
