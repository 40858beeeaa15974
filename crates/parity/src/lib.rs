//! Making an index's parity, and repairing by it. **Internal to lzindex:** this crate's API may change in any
//! release.
//!
//! The *content* of each extent of a file is followed by its *redundancy*: a table with a checksum for each sector, which
//! locates damage, and Reed-Solomon parity, which mends it. `formats/index-v2.md` specifies both.
//! [`Encoder`] makes them. [`Sectors`] reads a file that may be damaged, and gives what can be had of it.
#![forbid(unsafe_code)]

mod code;
mod diagnosis;
mod disk;
mod encoder;
mod repair;
mod table;

pub use diagnosis::Diagnosis;
pub use disk::Disk;
pub use encoder::Encoder;
pub use repair::{Checkup, FoundBlock, Sectors, find_blocks};
