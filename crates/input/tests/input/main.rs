//! Tests of the crate through its public API.

mod compression;
mod encodings;
mod mutation;
mod records;
mod support;
mod walk;
