//! The last block of a file: the manifest, the list of segments and the documents.

use std::ops::Range;

use bincode::config::{Config, standard};
use lzindex_succinct::{Damaged, IntVec, ensure};
use serde::{Deserialize, Serialize};

use crate::limits::MAX_SEGMENT_SIZE;
use crate::{Block, BlockWriter, DocumentRecord, DocumentTable, FormatError, Header, Structure};

/// A segment's table of sections alone takes more than this.
const MIN_SEGMENT_BLOCK_LEN: usize = 1024;
const MAX_MANIFEST_LEN: usize = 4096;

/// The trade between an index's size and the speed of locating.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Profile {
    /// Smaller than the text, for most text.
    #[default]
    Default,
    /// About a quarter larger, and several times faster at listing occurrences.
    Fast,
}

/// Options and totals of a whole file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Manifest {
    /// The profile that new segments get.
    pub profile: Profile,
    /// The size that new segments get.
    pub segment_size: u64,
    /// The sum of the documents' lengths.
    pub text_bytes: u64,
}

fn manifest_coding() -> impl Config {
    standard().with_little_endian().with_fixed_int_encoding().with_limit::<MAX_MANIFEST_LEN>()
}

/// Where a segment is, in the file and in the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SegmentEntry {
    /// Where its block starts in the file.
    pub offset: u64,
    /// The checksum of its block's table.
    pub checksum: u64,
    /// The text positions that it holds.
    pub positions: Range<u64>,
    /// How many of those belong to no document any more.
    pub removed: u64,
}

/// The decoded list of segments, and a view of the documents.
pub struct Catalog<'a> {
    /// The catalog's own block.
    pub block: Block<'a>,
    /// Options and totals.
    pub manifest: Manifest,
    /// The segments, in text order.
    pub segments: Vec<SegmentEntry>,
    /// The documents, in text order.
    pub documents: DocumentTable<'a>,
}

impl<'a> Catalog<'a> {
    /// The block for a catalog. `by_name` lists the documents' numbers in order of name.
    pub(crate) fn build(
        manifest: &Manifest,
        segments: &[SegmentEntry],
        documents: &[DocumentRecord],
        by_name: &[u32],
    ) -> BlockWriter {
        let mut block = BlockWriter::default();
        let manifest =
            bincode::serde::encode_to_vec(manifest, manifest_coding()).expect("a manifest is plain data");
        block.push(Structure::Manifest, [IntVec::from_bytes(&manifest)]);
        let columns: [fn(&SegmentEntry) -> u64; 4] =
            [|s| s.offset, |s| s.checksum, |s| s.positions.end, |s| s.removed];
        block.push(Structure::Segments, columns.map(|column| IntVec::pack(64, segments.iter().map(column))));
        DocumentTable::build(&mut block, documents, by_name);
        block
    }

    /// Reads the header and catalog of `file`. The cost does not depend on the number of documents.
    pub fn open(file: &'a [u8]) -> Result<Self, FormatError> {
        let header = Header::decode(file)?;
        Self::read(Block::open(file, header.catalog_offset, header.catalog_checksum)?, file.len())
    }

    /// Reads the catalog in `block`, which describes a file of `file_len` bytes.
    pub fn read(block: Block<'a>, file_len: usize) -> Result<Self, FormatError> {
        for section in block.sections() {
            match section.structure() {
                Structure::Manifest => ensure(section.is_intact(), "the manifest fails its checksum")?,
                Structure::Segments => {
                    ensure(section.is_intact(), "the list of segments fails its checksum")?
                }
                _ => {}
            }
        }
        let [manifest] = block.parts(Structure::Manifest)?;
        let (manifest, _): (Manifest, _) =
            bincode::serde::decode_from_slice(manifest.as_bytes()?, manifest_coding())
                .map_err(|_| Damaged("the manifest is unreadable"))?;
        ensure(
            (1..=MAX_SEGMENT_SIZE).contains(&manifest.segment_size),
            "the manifest's segment size is impossible",
        )?;

        let [offsets, checksums, ends, removed] = block.parts(Structure::Segments)?;
        // So that no block is listed many times over.
        ensure(
            offsets.len() <= file_len / MIN_SEGMENT_BLOCK_LEN,
            "there are more segments than the file can hold",
        )?;
        let mut segments = Vec::with_capacity(offsets.len());
        let mut start = 0;
        for index in 0..offsets.len() {
            let end = ends.get(index)?;
            let removed = removed.get(index)?;
            let sized = end > start && end - start <= MAX_SEGMENT_SIZE && removed <= end - start;
            ensure(sized, "a segment has an impossible length")?;
            let offset = offsets.get(index)?;
            let checksum = checksums.get(index)?;
            segments.push(SegmentEntry { offset, checksum, positions: start..end, removed });
            start = end;
        }
        let documents = DocumentTable::new(&block, start)?;
        Ok(Catalog { block, manifest, segments, documents })
    }
}
