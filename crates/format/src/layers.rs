//! The catalogs of a file's version.
//!
//! An update that appends writes a catalog for what it changes, on top of those that it leaves. Each such
//! *layer* has its own text, as a shard has, and may drop or amend documents of those beneath.

use std::ops::Range;

use lzindex_succinct::{Damaged, Guard, ensure};

use crate::limits::MAX_LAYERS;
use crate::{Amendments, Below, Block, Catalog, FormatError, LiveDocuments, Version};

/// One catalog of a version.
pub struct Layer<'a> {
    /// The catalog, as it was written.
    pub catalog: Catalog<'a>,
    /// What it says about those beneath.
    pub below: Below,
    /// What the layers above have left of its documents.
    pub documents: LiveDocuments<'a>,
}

impl<'a> Layer<'a> {
    /// A catalog by itself, with all its documents, whatever stands above or beneath it.
    pub fn alone(catalog: Catalog<'a>) -> Self {
        Layer { documents: LiveDocuments::new(catalog.documents, 0), below: Below::default(), catalog }
    }

    /// The layers of a `version` of `file`, from the bottom up. Every read passes the file's `guard`, if there
    /// is one. The cost does not depend on the number of documents.
    pub fn open_all(
        file: &'a [u8],
        version: &Version,
        guard: Option<&'a Guard>,
    ) -> Result<Vec<Self>, FormatError> {
        let mut catalogs = Vec::new();
        let mut next = Some((version.last.catalog_offset, version.last.catalog_checksum));
        while let Some((offset, checksum)) = next {
            ensure(catalogs.len() < MAX_LAYERS, "there are too many layers")?;
            let catalog = Catalog::read(Block::open(file, offset, checksum)?.guarded(guard), file)?;
            let below = Below::read(&catalog.block)?;
            next = below.catalog;
            ensure(next.is_none_or(|(beneath, _)| beneath < offset), "the layers are out of order")?;
            catalogs.push((catalog, below));
        }
        catalogs.reverse();
        Ok(Self::stack(catalogs)?)
    }

    /// Lays `catalogs` on each other, from the bottom up.
    pub fn stack(catalogs: Vec<(Catalog<'a>, Below)>) -> Result<Vec<Self>, Damaged> {
        let mut layers: Vec<Layer> = Vec::new();
        let mut dropped: Vec<Range<usize>> = Vec::new();
        let mut first_entry = 0;
        for (catalog, below) in catalogs {
            let is_beneath = below.dropped.last().is_none_or(|run| run.end <= first_entry);
            ensure(is_beneath, "a dropped document does not exist")?;
            dropped.extend(below.dropped.iter().cloned());
            if let Some(amendments) = Amendments::new(&catalog.block)? {
                for layer in &mut layers {
                    layer.documents.amendments.insert(0, amendments);
                }
            }
            let documents = LiveDocuments::new(catalog.documents, first_entry);
            first_entry += catalog.documents.len();
            layers.push(Layer { catalog, below, documents });
        }
        dropped.sort_unstable_by_key(|run| run.start);
        for run in dropped {
            let number = layers.partition_point(|layer| layer.documents.first_entry <= run.start) - 1;
            let documents = &mut layers[number].documents;
            documents.drop_run(run.start - documents.first_entry..run.end - documents.first_entry)?;
        }
        Ok(layers)
    }

    /// The sum of the lengths of its documents.
    pub fn text_bytes(&self) -> u64 {
        let separators = (self.documents.table.len() - self.documents.len()) as u64;
        self.catalog
            .manifest
            .text_bytes
            .saturating_sub(self.documents.dropped_len().saturating_sub(separators))
    }
}
