//! The segments of an existing index, which are taken over without parsing their text again.

use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use lzindex_format::{Block, CopyList, Map, SegmentEntry, Version};

use crate::opened::{OpenIndex, check_sections};
use crate::{Error, Result};

/// An index that is merged in.
pub(crate) struct StoredIndex {
    pub(crate) file: StoredFile,
    pub(crate) segments: Vec<SegmentEntry>,
    pub(crate) copies: CopyList,
}

/// One version of a file.
pub(crate) struct StoredFile {
    path: PathBuf,
    map: Option<Arc<Map>>,
    version: Version,
}

/// The bytes of a stored index's segments.
pub(crate) struct Blocks {
    path: PathBuf,
    map: Arc<Map>,
}

impl StoredFile {
    pub(crate) fn of(index: &OpenIndex) -> Self {
        StoredFile { path: index.path.clone(), map: Some(index.map().clone()), version: index.version }
    }

    /// Gives up the mapping. The file must then stay as it is until its blocks are asked for.
    pub(crate) fn unmap(&mut self) {
        self.map = None;
    }

    pub(crate) fn blocks(&self) -> Result<Blocks> {
        let map = match &self.map {
            Some(map) => map.clone(),
            None => Arc::new(self.map_again().map_err(|error| Error::index(&self.path, error))?),
        };
        Ok(Blocks { path: self.path.clone(), map })
    }

    fn map_again(&self) -> io::Result<Map> {
        let map = lzindex_format::map(&File::open(&self.path)?)?;
        if Version::of(&map) != Ok(self.version) {
            return Err(io::Error::other("it was replaced during the merge"));
        }
        Ok(map)
    }
}

impl Blocks {
    pub(crate) fn len_of(&self, segment: &SegmentEntry) -> Result<u64> {
        Ok(self.open(segment)?.bytes().len() as u64)
    }

    /// The block of one segment, once its checksums hold.
    pub(crate) fn checked(&self, segment: &SegmentEntry) -> Result<Block<'_>> {
        let block = self.open(segment)?;
        check_sections(&block).map_err(|error| Error::index(&self.path, error))?;
        Ok(block)
    }

    fn open(&self, segment: &SegmentEntry) -> Result<Block<'_>> {
        Block::open(&self.map, segment.offset, segment.checksum)
            .map_err(|error| Error::index(&self.path, error))
    }
}
