//! An existing index, whose segments are taken over without parsing their text again.

use std::fs::File;
use std::path::{Path, PathBuf};

use lzindex_format::{Block, Catalog, DocumentRecord, FormatError, Manifest, Map, SegmentEntry};
use lzindex_succinct::ensure;

use crate::{Error, Result};

pub(crate) struct StoredIndex {
    path: PathBuf,
    map: Map,
    pub(crate) manifest: Manifest,
    pub(crate) segments: Vec<SegmentEntry>,
}

impl StoredIndex {
    pub(crate) fn open(path: &Path) -> Result<(Self, Vec<DocumentRecord>)> {
        let map = File::open(path)
            .and_then(|file| lzindex_format::map(&file))
            .map_err(|e| Error::index(path, e))?;
        let read = || {
            let catalog = Catalog::open(&map)?;
            // Whatever is copied gets new checksums, which would hide its damage.
            check_sections(&catalog.block)?;
            Ok::<_, FormatError>((catalog.manifest, catalog.documents.records()?, catalog.segments))
        };
        let (manifest, records, segments) = read().map_err(|error| Error::index(path, error))?;
        Ok((StoredIndex { path: path.into(), map, manifest, segments }, records))
    }

    pub(crate) fn file_len(&self) -> u64 {
        self.map.len() as u64
    }

    /// The bytes of one of its segments, once their checksums hold.
    pub(crate) fn block(&self, segment: &SegmentEntry) -> Result<&[u8]> {
        let checked = Block::open(&self.map, segment.offset, segment.checksum).and_then(|block| {
            check_sections(&block)?;
            Ok(block.bytes())
        });
        checked.map_err(|error| Error::index(&self.path, error))
    }
}

fn check_sections(block: &Block) -> Result<(), FormatError> {
    Ok(ensure(block.damaged_structures().is_empty(), "a section fails its checksum")?)
}
