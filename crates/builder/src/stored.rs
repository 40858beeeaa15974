//! An existing index, whose segments are taken over without parsing their text again.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lzindex_format::{
    Block, Catalog, CopyList, Descriptions, DocumentRecord, FormatError, Header, Manifest, Map, Recipe,
    SegmentEntry, Share, Version, read_notes, read_recipes,
};
use lzindex_succinct::ensure;

use crate::settings::Settings;
use crate::{Error, Result};

pub(crate) struct StoredIndex {
    pub(crate) path: PathBuf,
    map: Option<Arc<Map>>,
    pub(crate) header: Header,
    pub(crate) manifest: Manifest,
    pub(crate) segments: Vec<SegmentEntry>,
    pub(crate) copies: CopyList,
    pub(crate) recipes: Vec<Recipe>,
    pub(crate) notes: Vec<u64>,
}

/// The bytes of a stored index's segments.
pub(crate) struct Blocks {
    path: PathBuf,
    map: Arc<Map>,
}

impl StoredIndex {
    /// The descriptions of its documents are added to `descriptions`.
    pub(crate) fn open(
        path: &Path,
        settings: &Settings,
        descriptions: &mut Descriptions,
    ) -> Result<(Self, Vec<DocumentRecord>)> {
        let damaged = |error: FormatError| Error::index(path, error);
        let map = map_file(path)?;
        let header = Version::of(&map).map_err(damaged)?.last;
        let catalog = Catalog::open(&map).map_err(damaged)?;
        // Whatever is copied gets new checksums, which would hide its damage.
        check_sections(&catalog.block).map_err(damaged)?;
        settings.ensure_memory_for(catalog.documents.len(), path)?;
        let copies = catalog.copy_list().map_err(|error| Error::index(path, error))?;
        let records = catalog.documents.records(descriptions).map_err(|error| Error::index(path, error))?;
        let recipes = read_recipes(&catalog.block).map_err(|error| Error::index(path, error))?;
        let notes = read_notes(&catalog.block).map_err(|error| Error::index(path, error))?;
        let Catalog { manifest, segments, .. } = catalog;
        Ok((
            StoredIndex {
                path: path.into(),
                map: Some(map),
                header,
                manifest,
                segments,
                copies,
                recipes,
                notes,
            },
            records,
        ))
    }

    pub(crate) fn file_len(&self) -> u64 {
        self.header.file_len
    }

    /// The parity that the file has. One of version 1 has none, whatever it passes on.
    pub(crate) fn parity(&self) -> Share {
        if self.header.geometry.is_some() { self.manifest.options.parity } else { Share::NONE }
    }

    /// Gives up the mapping. The file must then stay as it is until its blocks are asked for.
    pub(crate) fn unmap(&mut self) {
        self.map = None;
    }

    pub(crate) fn blocks(&self) -> Result<Blocks> {
        let map = self.map.clone().map_or_else(|| map_file(&self.path), Ok)?;
        if Version::of(&map).map(|version| version.last) != Ok(self.header) {
            return Err(Error::index(&self.path, io::Error::other("it was replaced during the merge")));
        }
        Ok(Blocks { path: self.path.clone(), map })
    }
}

impl Blocks {
    pub(crate) fn len_of(&self, segment: &SegmentEntry) -> Result<u64> {
        Ok(self.open(segment)?.bytes().len() as u64)
    }

    /// The bytes of one segment, once their checksums hold.
    pub(crate) fn checked(&self, segment: &SegmentEntry) -> Result<&[u8]> {
        let block = self.open(segment)?;
        check_sections(&block).map_err(|error| Error::index(&self.path, error))?;
        Ok(block.bytes())
    }

    fn open(&self, segment: &SegmentEntry) -> Result<Block<'_>> {
        Block::open(&self.map, segment.offset, segment.checksum)
            .map_err(|error| Error::index(&self.path, error))
    }
}

fn map_file(path: &Path) -> Result<Arc<Map>> {
    File::open(path)
        .and_then(|file| lzindex_format::map(&file))
        .map(Arc::new)
        .map_err(|error| Error::index(path, error))
}

fn check_sections(block: &Block) -> Result<(), FormatError> {
    Ok(ensure(block.damaged_structures().is_empty(), "a section fails its checksum")?)
}
