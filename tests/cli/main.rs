//! The real binary, in a fresh folder for each test.

mod build;
mod query;
mod search;
mod support;
