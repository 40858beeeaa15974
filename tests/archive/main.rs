//! The archive crate, held to brute force on small texts and to closed forms on huge ones.

mod analysis;
mod closed_forms;
mod exercise;
mod files;
mod limits;
mod packing;
mod search;
mod support;
