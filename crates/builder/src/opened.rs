//! An existing index, with its layers laid end to end. Positions and line feeds count from the lowest.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use lzindex_format::{
    Block, Catalog, CopyList, Descriptions, DocumentRecord, FormatError, Layer, Map, SegmentEntry, Share,
    Source, StoredOptions, StoredStart, Version, fingerprint,
};
use lzindex_query::Index;
use lzindex_succinct::ensure;

use crate::{Error, Result};

type Layers<'a> = Vec<Layer<'a>>;

self_cell::self_cell! {
    struct Mapped {
        owner: Arc<Map>,
        #[covariant]
        dependent: Layers,
    }
}

pub(crate) struct OpenIndex {
    pub(crate) path: PathBuf,
    pub(crate) version: Version,
    mapped: Mapped,
    /// Where each layer starts, and then where the last ends.
    starts: Vec<Source>,
    /// By layer, once they are decoded.
    copies: Vec<OnceLock<CopyList>>,
}

impl OpenIndex {
    /// Checks the catalogs too: whatever is taken from them gets new checksums, which would hide its damage.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let index = Self::open_unchecked(path)?;
        index.check()?;
        Ok(index)
    }

    pub(crate) fn open_unchecked(path: &Path) -> Result<Self> {
        let mapped = File::open(path).and_then(|file| Version::map(&file, |_| ()));
        let (map, version) = mapped.map_err(|error| Error::index(path, error))?;
        version.and_then(|version| Self::new(path, map, version)).map_err(|error| Error::index(path, error))
    }

    fn new(path: &Path, map: Map, version: Version) -> Result<Self, FormatError> {
        let mapped = Mapped::try_new(Arc::new(map), |map| Layer::open_all(map, &version, None))?;
        let mut end = Source::default();
        let mut starts = vec![end];
        for Layer { catalog, .. } in mapped.borrow_dependent() {
            end.start += catalog.text_end();
            end.newlines += match &catalog.copies {
                Some(table) => table.newlines()?.min(catalog.text_end()),
                None => catalog.stored_newlines(),
            };
            starts.push(end);
        }
        let copies = vec![OnceLock::new(); mapped.borrow_dependent().len()];
        Ok(OpenIndex { path: path.into(), version, mapped, starts, copies })
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.layers().iter().try_for_each(|layer| check_sections(&layer.catalog.block).map_err(self.failed()))
    }

    pub(crate) fn failed<E: Into<lzindex_query::Error>>(&self) -> impl Fn(E) -> Error {
        |error| Error::index(&self.path, error)
    }

    pub(crate) fn write_failed(&self) -> impl Fn(io::Error) -> Error {
        |error| Error::write(&self.path, error)
    }

    pub(crate) fn map(&self) -> &Arc<Map> {
        self.mapped.borrow_owner()
    }

    /// From the bottom up. There is at least one.
    pub(crate) fn layers(&self) -> &[Layer<'_>] {
        self.mapped.borrow_dependent()
    }

    /// The catalog that has the file's options, recipes and notes.
    pub(crate) fn top(&self) -> &Catalog<'_> {
        &self.layers()[self.layers().len() - 1].catalog
    }

    pub(crate) fn options(&self) -> StoredOptions {
        self.top().manifest.options
    }

    /// The parity that the file has. One of version 1 has none, whatever it passes on.
    pub(crate) fn parity(&self) -> Share {
        if self.version.last.geometry.is_some() { self.options().parity } else { Share::NONE }
    }

    pub(crate) fn file_len(&self) -> u64 {
        self.version.last.file_len
    }

    /// Where `layer` starts, which may be the one above the top.
    pub(crate) fn start_of(&self, layer: usize) -> Source {
        self.starts[layer]
    }

    pub(crate) fn end(&self) -> Source {
        self.starts[self.layers().len()]
    }

    pub(crate) fn layer_at(&self, position: u64) -> usize {
        self.starts[1..self.layers().len()].partition_point(|start| start.start <= position)
    }

    /// The layer of the document that starts at `position`, and its entry in that one's table.
    pub(crate) fn entry_at(&self, position: u64) -> Result<(usize, usize)> {
        let layer = self.layer_at(position);
        let started = self.layers()[layer].documents.table.count_started(position - self.starts[layer].start);
        Ok((layer, started.map_err(self.failed())?.saturating_sub(1)))
    }

    /// The number of documents in these `layers`, and the sum of their lengths.
    pub(crate) fn totals(&self, layers: Range<usize>) -> (usize, u64) {
        let layers = &self.layers()[layers];
        (layers.iter().map(|layer| layer.documents.len()).sum(), layers.iter().map(Layer::text_bytes).sum())
    }

    pub(crate) fn documents(&self) -> usize {
        self.totals(0..self.layers().len()).0
    }

    /// The bytes of the catalogs from the `first` on.
    pub(crate) fn catalog_bytes(&self, first: usize) -> u64 {
        self.layers()[first..].iter().map(|layer| layer.catalog.block.bytes().len() as u64).sum()
    }

    /// How many segments the layers from the `first` on have.
    pub(crate) fn segments_from(&self, first: usize) -> usize {
        self.layers()[first..].iter().map(|layer| layer.catalog.segments.len()).sum()
    }

    pub(crate) fn stored_len(&self) -> u64 {
        self.layers().iter().map(|layer| layer.catalog.stored_end().0).sum()
    }

    /// The document with this `number` among those of `layer`.
    pub(crate) fn record(
        &self,
        layer: usize,
        number: usize,
        descriptions: &mut Descriptions,
    ) -> Result<DocumentRecord> {
        let mut record =
            self.layers()[layer].documents.record(number, descriptions).map_err(self.failed())?;
        record.positions = self.placed(layer, &record.positions);
        Ok(record)
    }

    /// The documents of these `layers`, in order.
    pub(crate) fn records(
        &self,
        layers: Range<usize>,
        descriptions: &mut Descriptions,
    ) -> Result<Vec<DocumentRecord>> {
        let mut all = Vec::new();
        for layer in layers {
            let mut records = self.layers()[layer].documents.records(descriptions).map_err(self.failed())?;
            for record in &mut records {
                record.positions = self.placed(layer, &record.positions);
            }
            // The lowest layer may have millions, which are not moved.
            if all.is_empty() { all = records } else { all.extend(records) }
        }
        Ok(all)
    }

    /// The positions of each document.
    pub(crate) fn positions(&self) -> Result<Vec<Range<u64>>> {
        let mut positions = Vec::new();
        for (layer, Layer { documents, .. }) in self.layers().iter().enumerate() {
            for number in 0..documents.len() {
                positions.push(self.placed(layer, &documents.positions(number).map_err(self.failed())?));
            }
        }
        Ok(positions)
    }

    fn placed(&self, layer: usize, own: &Range<u64>) -> Range<u64> {
        self.starts[layer].start + own.start..self.starts[layer].start + own.end
    }

    /// Those of one layer, which count from its own start.
    pub(crate) fn copies(&self, layer: usize) -> Result<&CopyList> {
        if let Some(list) = self.copies[layer].get() {
            return Ok(list);
        }
        let list = self.layers()[layer].catalog.copy_list().map_err(self.failed())?;
        Ok(self.copies[layer].get_or_init(|| list))
    }

    /// The layers from the `first` on as one text, which counts from that one's start.
    pub(crate) fn text_from(&self, first: usize) -> Result<(Vec<SegmentEntry>, CopyList)> {
        let mut segments = Vec::new();
        let mut copies = CopyList::default();
        let mut stored = StoredStart::default();
        for Layer { catalog, .. } in &self.layers()[first..] {
            let list = catalog.copy_list().map_err(self.failed())?;
            if segments.is_empty() {
                copies = list
            } else {
                copies.extend(&list, stored)
            }
            for segment in &catalog.segments {
                let start = stored.start;
                stored.start += segment.text_len();
                stored.newlines += segment.newlines;
                segments.push(SegmentEntry { stored: start..stored.start, ..segment.clone() });
            }
        }
        Ok((segments, copies))
    }

    /// Opens the same version for reading its text.
    pub(crate) fn reader(&self) -> Result<Index, lzindex_query::Error> {
        let index = Index::open(&self.path)?;
        if index.fingerprint() != fingerprint([self.version.last.catalog_checksum]) {
            return Err(io::Error::other("another program replaced it during the update").into());
        }
        Ok(index)
    }
}

pub(crate) fn check_sections(block: &Block) -> Result<(), FormatError> {
    Ok(ensure(block.damaged_structures().is_empty(), "a section fails its checksum")?)
}
