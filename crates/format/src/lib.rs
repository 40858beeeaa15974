//! The container of an lzindex file. **Internal:** this crate's API may change in any release.
//!
//! A file is a [`Header`], one [`Block`] for each segment, and a last block, the [`Catalog`]. A block
//! is a table of sections, and each section is an array of packed integers with a checksum.
//! `formats/index-v1.md` in the repository specifies every byte.

mod alphabet;
mod block;
mod catalog;
mod documents;
mod error;
mod header;
mod layout;
pub mod limits;
mod map;
mod origin;
mod structure;
mod wire;

pub use alphabet::Alphabet;
pub use block::{Block, BlockWriter, Section};
pub use catalog::{Catalog, Manifest, Profile, SegmentEntry};
pub use documents::{DocumentRecord, DocumentTable};
pub use error::FormatError;
pub use header::{HEADER_LEN, Header, MAGIC, VERSION};
pub use layout::Layout;
pub use map::{Map, map};
pub use origin::{Compression, Origin, RecordFormat, Transcoding};
pub use structure::Structure;
