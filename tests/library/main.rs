//! The builder and query crates together, held to naive scans.

mod cases;
mod checked;
mod copies;
mod damage;
mod damaged_copies;
mod damaged_extents;
mod damaged_frames;
mod displaced;
mod fixtures;
mod forgery;
mod lines;
mod packed;
mod patterns;
mod plain;
mod questions;
mod repair;
mod search;
mod second_reader;
mod second_reader_layers;
mod second_reader_parity;
mod second_reader_v2;
mod second_reader_v3;
mod shards;
mod support;
mod tamper;
mod updates;
