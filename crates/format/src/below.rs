//! What an appended catalog says about the catalogs beneath it.
//!
//! Their tables of documents lie end to end, and an *entry* is a number in those.

use std::ops::Range;

use lzindex_succinct::{IntVec, Ints, Result, Strings, ensure};

use crate::{Block, BlockWriter, Origin, Section, Structure};

/// What an appended catalog stands on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Below {
    /// The offset and the checksum of the catalog beneath, unless this one replaces them all.
    pub catalog: Option<(u64, u64)>,
    /// What the earlier extents take besides their headers and blocks.
    pub redundancy: u64,
    /// Entries that are documents no more, in order. Those of one run follow each other in the text, with no gap.
    pub dropped: Vec<Range<usize>>,
}

impl Below {
    /// Adds it to a catalog's `block`.
    pub fn write(&self, block: &mut BlockWriter) {
        let (offset, checksum) = self.catalog.unwrap_or_default();
        let parts = [
            IntVec::pack(64, [offset, checksum, self.redundancy].into_iter()),
            IntVec::pack_tight(self.dropped.iter().map(|run| run.start as u64)),
            IntVec::pack_tight(self.dropped.iter().map(|run| run.end as u64)),
        ];
        block.push(Structure::Below, parts);
    }

    /// That of a catalog's `block`. The catalog of a base stands on nothing.
    pub fn read(block: &Block) -> Result<Self> {
        let mut below = Below::default();
        if !block.has(Structure::Below) {
            return Ok(below);
        }
        let mut sections = block.sections().iter().filter(|section| section.structure() == Structure::Below);
        ensure(sections.all(Section::is_intact), "the dropped documents fail their checksum")?;
        let [fields, starts, ends] = block.parts(Structure::Below)?;
        let offset = fields.get(0)?;
        below.catalog = (offset > 0).then_some((offset, fields.get(1)?));
        below.redundancy = fields.get(2)?;
        for number in 0..starts.len() {
            let run = starts.index(number)?..ends.index(number)?;
            let free_from = below.dropped.last().map_or(0, |last| last.end);
            ensure(free_from <= run.start && run.start < run.end, "the dropped documents are out of order")?;
            below.dropped.push(run);
        }
        Ok(below)
    }
}

/// What is now known of the file of a document whose text is as it was.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Amendment {
    /// The document.
    pub entry: usize,
    /// Its new origin. Neither this nor the old one is that of a record.
    pub origin: Origin,
    /// Its new stamp.
    pub stamp: u32,
}

/// A view of a catalog's amendments, in order of entry.
#[derive(Clone, Copy)]
pub struct Amendments<'a> {
    entries: Ints<'a>,
    stamps: Ints<'a>,
    origins: Strings<'a>,
}

impl<'a> Amendments<'a> {
    /// Adds `amendments`, which are in order, to a catalog's `block`.
    pub fn write(block: &mut BlockWriter, amendments: &[Amendment]) {
        if amendments.is_empty() {
            return;
        }
        let origins: Vec<_> = amendments.iter().map(|amendment| amendment.origin.encode()).collect();
        let [coded, group_starts] = Strings::build(origins.iter().map(Vec::as_slice));
        let entries = IntVec::pack_tight(amendments.iter().map(|amendment| amendment.entry as u64));
        let stamps = IntVec::pack(u32::BITS, amendments.iter().map(|amendment| amendment.stamp.into()));
        block.push(Structure::Amendments, [entries, stamps, coded, group_starts]);
    }

    /// Those of a catalog's `block`, if it has any.
    pub fn new(block: &Block<'a>) -> Result<Option<Self>> {
        if !block.has(Structure::Amendments) {
            return Ok(None);
        }
        let [entries, stamps, coded, group_starts] = block.parts(Structure::Amendments)?;
        // The stamps' fixed width ties their number to the size of the file.
        let is_aligned = entries.len() == stamps.len() && stamps.width() == u32::BITS;
        ensure(is_aligned, "the amendments have the wrong shape")?;
        Ok(Some(Amendments { entries, stamps, origins: Strings::new([coded, group_starts])? }))
    }

    /// Decodes them all.
    pub fn all(&self) -> Result<Vec<Amendment>> {
        (0..self.entries.len()).map(|number| self.get(number)).collect()
    }

    /// That of `entry`, if it has one.
    pub(crate) fn of(&self, entry: usize) -> Result<Option<Amendment>> {
        let number = self.entries.lower_bound(0..self.entries.len(), entry as u64)?;
        if number < self.entries.len() && self.entries.index(number)? == entry {
            return self.get(number).map(Some);
        }
        Ok(None)
    }

    fn get(&self, number: usize) -> Result<Amendment> {
        Ok(Amendment {
            entry: self.entries.index(number)?,
            origin: Origin::decode(&self.origins.get(number)?)?,
            stamp: self.stamps.get(number)? as u32,
        })
    }
}
