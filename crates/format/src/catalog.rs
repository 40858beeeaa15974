//! The last block of a file: the manifest, the list of segments, the copies and the documents.

use lzindex_succinct::{Damaged, IntVec, ensure};
use xxhash_rust::xxh3::Xxh3Default;

use crate::limits::MAX_SEGMENT_SIZE;
use crate::{
    Block, BlockWriter, CopyList, CopyTable, DocumentTable, FormatError, Manifest, SegmentEntry,
    StoredPosition, Structure, Version,
};

/// A segment's block takes more than this, even if it is packed and holds one byte.
pub const MIN_SEGMENT_BLOCK_LEN: usize = 1024;

/// The decoded list of segments, and views of the rest.
pub struct Catalog<'a> {
    /// The catalog's own block.
    pub block: Block<'a>,
    /// Options and totals.
    pub manifest: Manifest,
    /// The segments, in text order.
    pub segments: Vec<SegmentEntry>,
    /// The map from positions to the stored text, unless they are the same.
    pub copies: Option<CopyTable<'a>>,
    /// The documents, in text order.
    pub documents: DocumentTable<'a>,
}

impl<'a> Catalog<'a> {
    /// The start of a catalog's block.
    pub fn begin(manifest: &Manifest, segments: &[SegmentEntry]) -> BlockWriter {
        let mut block = BlockWriter::default();
        block.push(Structure::Manifest, [IntVec::from_bytes(&manifest.encode())]);
        let columns: [fn(&SegmentEntry) -> u64; 5] =
            [|s| s.offset, |s| s.checksum, |s| s.stored.end.0, |s| s.removed, |s| s.newlines];
        block.push(Structure::Segments, columns.map(|column| IntVec::pack(64, segments.iter().map(column))));
        block
    }

    /// Reads the top catalog of the newest version of `file`.
    pub fn open(file: &'a [u8]) -> Result<Self, FormatError> {
        let header = Version::of(file)?.last;
        Self::read(Block::open(file, header.catalog_offset, header.catalog_checksum)?, file)
    }

    /// Reads the catalog in `block`, which describes `file`.
    pub fn read(block: Block<'a>, file: &[u8]) -> Result<Self, FormatError> {
        Self::read_with(block, file, CopyTable::new)
    }

    /// Reads the catalog in `block`, which describes a damaged `file`. Its table of copies serves only
    /// for [`CopyTable::salvaged_list`].
    pub fn salvaged(block: Block<'a>, file: &[u8]) -> Result<Self, FormatError> {
        Self::read_with(block, file, CopyTable::salvaged)
    }

    fn read_with(
        block: Block<'a>,
        file: &[u8],
        view_copies: fn(&Block<'a>, StoredPosition) -> Result<CopyTable<'a>, Damaged>,
    ) -> Result<Self, FormatError> {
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
        let manifest = Manifest::decode(manifest.as_bytes()?)?;
        let segments = read_segments(&block, file)?;
        let stored_end = SegmentEntry::end_of(&segments);
        let copies = if block.has(Structure::Copies) { Some(view_copies(&block, stored_end)?) } else { None };
        let text_end = copies.as_ref().map_or(stored_end.0, CopyTable::text_end);
        let documents = DocumentTable::new(&block, text_end)?;
        Ok(Catalog { block, manifest, segments, copies, documents })
    }

    /// The position after the last.
    pub fn text_end(&self) -> u64 {
        self.copies.as_ref().map_or(self.stored_end().0, CopyTable::text_end)
    }

    /// Where the stored text ends.
    pub fn stored_end(&self) -> StoredPosition {
        SegmentEntry::end_of(&self.segments)
    }

    /// The line feeds in the stored text.
    pub fn stored_newlines(&self) -> u64 {
        self.segments.iter().map(|segment| segment.newlines).sum()
    }

    /// Decodes the table of copies.
    pub fn copy_list(&self) -> Result<CopyList, Damaged> {
        match &self.copies {
            Some(table) => table.list(self.stored_end()),
            None => Ok(CopyList::without_copies(self.text_end(), self.stored_newlines())),
        }
    }
}

/// One checksum for some files, from those of their catalogs' tables.
pub fn fingerprint(catalog_checksums: impl IntoIterator<Item = u64>) -> u64 {
    let mut hasher = Xxh3Default::new();
    for checksum in catalog_checksums {
        hasher.update(&checksum.to_le_bytes());
    }
    hasher.digest()
}

fn read_segments(block: &Block, file: &[u8]) -> Result<Vec<SegmentEntry>, Damaged> {
    let mut parts = block.reader(Structure::Segments);
    let [offsets, checksums, ends, removed] = parts.take()?;
    let newlines = parts.ints().ok();
    // So that no block is listed many times over.
    ensure(
        offsets.len() <= file.len() / MIN_SEGMENT_BLOCK_LEN,
        "there are more segments than the file can hold",
    )?;
    let mut segments = Vec::with_capacity(offsets.len());
    let mut start = 0;
    for number in 0..offsets.len() {
        let end = ends.get(number)?;
        let len = end.saturating_sub(start);
        let removed = removed.get(number)?;
        let offset = offsets.get(number)?;
        let checksum = checksums.get(number)?;
        let newlines = match newlines {
            Some(newlines) => newlines.get(number)?,
            // Version 1 has them only in the block. If that is damaged, whoever needs it will find out.
            None => Block::open(file, offset, checksum)
                .map_or(0, |block| SegmentEntry::count_newlines(&block).unwrap_or(0).min(len)),
        };
        let is_possible = (1..=MAX_SEGMENT_SIZE).contains(&len) && removed.max(newlines) <= len;
        ensure(is_possible, "a segment has an impossible length")?;
        let stored = StoredPosition(start)..StoredPosition(end);
        segments.push(SegmentEntry { offset, checksum, stored, removed, newlines });
        start = end;
    }
    Ok(segments)
}
