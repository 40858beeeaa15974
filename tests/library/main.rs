//! The builder and query crates together, held to naive scans.

mod cases;
mod damage;
mod fixtures;
mod lines;
mod patterns;
mod search;
mod second_reader;
mod shards;
mod support;
mod tamper;
mod updates;
