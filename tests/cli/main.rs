//! The real binary, in a fresh folder for each test.

mod access;
mod archive;
mod build;
mod faults;
mod input;
mod keeping;
mod patterns;
mod query;
mod search;
mod support;
mod worst_cases;
