//! The builder and query crates together, held to naive scans.

mod cases;
mod damage;
mod lines;
mod patterns;
mod search;
mod support;
mod updates;
