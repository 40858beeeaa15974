//! The document table: a column for each field, read in place.

use std::ops::Range;
use std::sync::Arc;

use lzindex_succinct::{Damaged, IntVec, Ints, Result, Strings, ensure};

use crate::limits::{MAX_DOCUMENTS, MAX_NAME_LEN};
use crate::rests::RestTable;
use crate::stamps::{NO_STAMP, Stamps};
use crate::{Block, BlockWriter, DescriptionId, Descriptions, Origin, Structure};

/// Everything that is stored about one document.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DocumentRecord {
    /// Unique within a file.
    pub name: Vec<u8>,
    /// The text positions of its bytes. A separator follows them.
    pub positions: Range<u64>,
    /// XXH3 of its bytes.
    pub checksum: u64,
    /// The offset of its first zero byte.
    pub first_nul: Option<u64>,
    /// What it was read from. Records of one file share it.
    pub origin: Arc<Origin>,
    /// The rest of a record's header, and of the record.
    pub description: DescriptionId,
    /// A hash of what the file system said of its file when that was read, or [`NO_STAMP`].
    pub stamp: u32,
}

impl DocumentRecord {
    /// The length of its text.
    pub fn text_len(&self) -> u64 {
        self.positions.end - self.positions.start
    }

    /// Whether its text has this length and checksum.
    pub fn has_text(&self, len: u64, checksum: u64) -> bool {
        self.text_len() == len && self.checksum == checksum
    }
}

/// A view of the documents of a file.
#[derive(Clone, Copy)]
pub struct DocumentTable<'a> {
    starts: Ints<'a>,
    lengths: Ints<'a>,
    checksums: Ints<'a>,
    first_nuls: Ints<'a>,
    origin_numbers: Ints<'a>,
    by_name: Ints<'a>,
    names: Strings<'a>,
    origins: Strings<'a>,
    descriptions: Option<Strings<'a, true>>,
    stamps: Option<Stamps<'a>>,
    rests: Option<RestTable<'a>>,
    text_end: u64,
}

impl<'a> DocumentTable<'a> {
    /// Adds the table of `documents` to a catalog's `block`.
    pub fn build(block: &mut BlockWriter, documents: &[DocumentRecord], descriptions: &Descriptions) {
        let mut by_name: Vec<u32> = (0..documents.len() as u32).collect();
        by_name.sort_by_key(|&number| &documents[number as usize].name);
        let mut origins = Vec::new();
        let mut origin_numbers = Vec::with_capacity(documents.len());
        for run in documents.chunk_by(|a, b| a.origin == b.origin) {
            origin_numbers.resize(origin_numbers.len() + run.len(), origins.len() as u64);
            origins.push(run[0].origin.encode());
        }
        let column = |field: fn(&DocumentRecord) -> u64| IntVec::pack_tight(documents.iter().map(field));
        let columns = [
            column(|document| document.positions.start),
            column(DocumentRecord::text_len),
            IntVec::pack(64, documents.iter().map(|document| document.checksum)),
            column(|document| document.first_nul.map_or(0, |offset| offset + 1)),
            IntVec::pack_tight(origin_numbers.into_iter()),
            IntVec::pack_tight(by_name.iter().map(|&number| number.into())),
        ];
        block.push(Structure::Documents, columns);
        block.push(Structure::Names, Strings::build(documents.iter().map(|document| &document.name[..])));
        block.push(Structure::Origins, Strings::build(origins.iter().map(Vec::as_slice)));
        if let Some(parts) = descriptions.build(documents.iter().map(|document| document.description)) {
            block.push(Structure::Descriptions, parts);
        }
        Stamps::build(block, documents.iter().map(|document| document.stamp));
        RestTable::build(
            block,
            documents.iter().map(|document| document.description.rest),
            &descriptions.rests,
        );
    }

    pub(crate) fn new(block: &Block<'a>, text_end: u64) -> Result<Self> {
        let columns = block.parts(Structure::Documents)?;
        let [starts, lengths, checksums, first_nuls, origin_numbers, by_name] = columns;
        // The checksums' fixed width ties the number of documents to the size of the file.
        let aligned = columns.iter().all(|column| column.len() == starts.len()) && checksums.width() == 64;
        ensure(aligned && starts.len() <= MAX_DOCUMENTS, "the document table has the wrong shape")?;
        let names = Strings::new(block.parts(Structure::Names)?)?;
        let origins = Strings::new(block.parts(Structure::Origins)?)?;
        let mut descriptions = None;
        if block.has(Structure::Descriptions) {
            descriptions = Some(Strings::new(block.parts(Structure::Descriptions)?)?);
        }
        Ok(Self {
            descriptions,
            stamps: Stamps::new(block)?,
            rests: RestTable::new(block)?,
            starts,
            lengths,
            checksums,
            first_nuls,
            origin_numbers,
            by_name,
            names,
            origins,
            text_end,
        })
    }

    /// The number of documents.
    pub fn len(&self) -> usize {
        self.starts.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.starts.is_empty()
    }

    /// The text positions of a document's bytes.
    #[inline]
    pub fn positions(&self, document: usize) -> Result<Range<u64>> {
        let start = self.starts.get(document)?;
        let end = start.saturating_add(self.lengths.get(document)?);
        ensure(end < self.text_end, "a document runs outside the text")?;
        Ok(start..end)
    }

    /// How many documents start at or before `position`.
    #[inline]
    pub fn count_started(&self, position: u64) -> Result<usize> {
        self.starts.lower_bound(0..self.len(), position.saturating_add(1))
    }

    /// A document's name.
    pub fn name(&self, document: usize) -> Result<Vec<u8>> {
        let name = self.names.get(document)?;
        ensure((1..=MAX_NAME_LEN).contains(&name.len()), "a name is empty or too long")?;
        Ok(name)
    }

    /// Calls `visit` with the number and the name of each document.
    pub fn for_each_name(&self, mut visit: impl FnMut(usize, &[u8])) -> Result<()> {
        let mut documents = 0..self.len();
        self.names.for_each(|name| {
            if let Some(document) = documents.next() {
                visit(document, name);
            }
        })?;
        ensure(documents.is_empty(), "a document has no name")
    }

    /// The names that are left at the start of a list that ends in zeros.
    pub fn names_before_cut(&self) -> Vec<Vec<u8>> {
        let is_whole = |name: &Vec<u8>| (1..=MAX_NAME_LEN).contains(&name.len()) && !name.contains(&0);
        let mut names: Vec<_> = self.names.in_sequence().take(self.len()).take_while(is_whole).collect();
        // A cut just after the length of the shared start leaves only that start.
        if let [.., before, last] = &names[..]
            && names.len() < self.len()
            && before.starts_with(last)
        {
            names.pop();
        }
        names
    }

    /// Calls `visit` with each run of documents that are records or members of one file, and with its origin.
    pub fn for_each_record_file(&self, mut visit: impl FnMut(Range<usize>, Origin)) -> Result<()> {
        let mut has_records = false;
        self.origins.for_each(|origin| has_records |= Origin::is_of_record(origin))?;
        let mut start = 0;
        while has_records && start < self.len() {
            let mut end = start + 1;
            while end < self.len() && self.origin_numbers.get(end)? == self.origin_numbers.get(start)? {
                end += 1;
            }
            let origin = self.origin(start)?;
            if origin.record_of.is_some() {
                visit(start..end, origin);
            }
            start = end;
        }
        Ok(())
    }

    /// The rest of a record's header, which may be empty.
    pub fn description(&self, document: usize) -> Result<Vec<u8>> {
        self.descriptions.map_or(Ok(Vec::new()), |descriptions| descriptions.get(document))
    }

    /// The stored block that has a record's [`Rest`](crate::Rest), if that is kept, and the rest's number in it.
    pub fn rest(&self, document: usize) -> Result<Option<(&'a [u8], u32)>> {
        self.rests.map_or(Ok(None), |rests| rests.get(document))
    }

    /// Adds a document's description and rest to `descriptions`.
    pub fn describe(&self, document: usize, descriptions: &mut Descriptions) -> Result<DescriptionId> {
        let mut id = descriptions.add(&self.description(document)?);
        id.rest = self.rests.map_or(Ok(None), |rests| rests.take(document, &mut descriptions.rests))?;
        Ok(id)
    }

    /// A document's stamp, or [`NO_STAMP`].
    pub fn stamp(&self, document: usize) -> Result<u32> {
        self.stamps.map_or(Ok(NO_STAMP), |stamps| stamps.get(document))
    }

    /// The checksum of a document's bytes.
    pub fn checksum(&self, document: usize) -> Result<u64> {
        self.checksums.get(document)
    }

    /// The offset of a document's first zero byte.
    pub fn first_nul(&self, document: usize) -> Result<Option<u64>> {
        Ok(self.first_nuls.get(document)?.checked_sub(1))
    }

    /// What a document was read from.
    pub fn origin(&self, document: usize) -> Result<Origin> {
        Origin::decode(&self.origins.get(self.origin_numbers.index(document)?)?)
    }

    /// The document whose name has `rank` smaller ones.
    pub fn by_name(&self, rank: usize) -> Result<usize> {
        let document = self.by_name.index(rank)?;
        if document < self.len() {
            Ok(document)
        } else {
            Err(Damaged("the order of names lists no document"))
        }
    }

    /// The document called `name`.
    pub fn find(&self, name: &[u8]) -> Result<Option<usize>> {
        let mut ranks = 0..self.len();
        while !ranks.is_empty() {
            let middle = ranks.start.midpoint(ranks.end);
            let document = self.by_name(middle)?;
            match self.name(document)?[..].cmp(name) {
                std::cmp::Ordering::Less => ranks.start = middle + 1,
                std::cmp::Ordering::Equal => return Ok(Some(document)),
                std::cmp::Ordering::Greater => ranks.end = middle,
            }
        }
        Ok(None)
    }

    /// Decodes one document. Its description is added to `descriptions`.
    pub fn record(&self, document: usize, descriptions: &mut Descriptions) -> Result<DocumentRecord> {
        self.record_with(document, Arc::new(self.origin(document)?), descriptions)
    }

    fn record_with(
        &self,
        document: usize,
        origin: Arc<Origin>,
        descriptions: &mut Descriptions,
    ) -> Result<DocumentRecord> {
        Ok(DocumentRecord {
            name: self.name(document)?,
            positions: self.positions(document)?,
            checksum: self.checksum(document)?,
            first_nul: self.first_nul(document)?,
            origin,
            description: self.describe(document, descriptions)?,
            stamp: self.stamp(document)?,
        })
    }

    /// Decodes the whole table, and checks that the documents follow one another.
    pub fn records(&self, descriptions: &mut Descriptions) -> Result<Vec<DocumentRecord>> {
        let mut records: Vec<DocumentRecord> = Vec::with_capacity(self.len());
        for document in 0..self.len() {
            let record = match records.last() {
                Some(last)
                    if self.origin_numbers.get(document)? == self.origin_numbers.get(document - 1)? =>
                {
                    self.record_with(document, last.origin.clone(), descriptions)?
                }
                _ => self.record(document, descriptions)?,
            };
            ensure(
                records.last().is_none_or(|last| last.positions.end < record.positions.start),
                "documents overlap",
            )?;
            records.push(record);
        }
        Ok(records)
    }
}
