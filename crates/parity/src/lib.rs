//! Finding and mending bad sectors. **Internal to lzindex:** this crate's API may change in any release.
//!
//! A file's *content* is followed by its *redundancy*: a table with a checksum for each sector, which
//! locates damage, and Reed-Solomon parity, which mends it. `formats/index-v2.md` specifies both.
#![forbid(unsafe_code)]

mod code;
mod diagnosis;
mod disk;
mod encoder;
mod geometry;
mod table;

pub use diagnosis::Diagnosis;
pub use disk::{Disk, copy_readable, refused_bytes};
pub use encoder::Encoder;
pub use geometry::{Geometry, SECTOR, Share};
pub use table::{Label, Table, TableSector, ends_in_table, find_table_sectors, sector_is_intact};
