//! The container of an lzindex file. **Internal:** this crate's API may change in any release.
//!
//! A file is a [`Header`], one [`Block`] for each segment, a last block, the [`Catalog`], and parity.
//! Updates may append more such *extents*: see [`Version`] and [`Layer`].
//! A block is a table of sections, and each section is an array of packed integers with a checksum.
//! `formats/index-v1.md` to `index-v3.md` in the repository specify every byte.

mod alphabet;
mod below;
mod block;
mod catalog;
mod copies;
mod descriptions;
mod documents;
mod error;
mod geometry;
mod guard;
mod header;
mod layers;
pub mod limits;
mod live;
mod manifest;
mod map;
mod notes;
mod origin;
pub mod packed;
mod plain;
mod recipes;
mod rests;
mod sector_table;
mod segment_entry;
mod stamps;
mod stored_position;
mod structure;
mod tree;
mod version;
mod wire;

pub use alphabet::Alphabet;
pub use below::{Amendment, Amendments, Below};
pub use block::{Block, BlockWriter, Section};
pub use catalog::{Catalog, MIN_SEGMENT_BLOCK_LEN, fingerprint};
pub use copies::{
    CopyEntry, CopyList, CopyTable, Covering, Source, StoredNewline, StoredPlace, StoredStart, TOO_DEEP,
    WeightedStretch, Weights, weighted_stretches,
};
pub use descriptions::{DescriptionId, Descriptions};
pub use documents::{DocumentRecord, DocumentTable};
pub use error::FormatError;
pub use geometry::{CHECKSUMS_PER_SECTOR, COMMIT_SECTORS, Geometry, SECTOR, Share, TABLE_COPIES};
pub use guard::guard;
pub use header::{HEADER_LEN, Header, MAGIC, Role, VERSION};
pub use layers::Layer;
pub use live::{DroppedRun, LiveDocuments};
pub use manifest::{Copies, Hints, Manifest, Profile, StoredOptions};
pub use map::{Map, map, map_padded, regular_len};
pub use notes::{read_notes, write_notes};
pub use origin::{Compression, Origin, RecordFormat, Transcoding};
pub use plain::{MISPLACED_STRETCH, PlainStretch, PlainStretches};
pub use recipes::{Recipe, read_recipes, write_recipes};
pub use rests::{Escapes, Parts, Rest, RestBlock, RestId, RestPool, RestView};
pub use sector_table::{
    Label, TableSector, encode_table, find_table_sectors, sector_checksum, sector_is_intact,
};
pub use segment_entry::SegmentEntry;
pub use stamps::NO_STAMP;
pub use stored_position::StoredPosition;
pub use structure::Structure;
pub use tree::{Entry, EntryKind, Tree, read_tree, tree_mentions, write_tree};
pub use version::{Version, commit_sector, read_commit};
