//! The real binary, in a fresh folder for each test.

mod build;
mod search;
mod support;
