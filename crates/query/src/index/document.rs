use std::ops::Range;
use std::time::SystemTime;

use lzindex_format::{Compression, LiveDocuments, Origin, RecordFormat};
use lzindex_names::Selection;

use crate::{DocumentId, Error, Index, Result};

/// What an index knows about a document.
#[derive(Clone)]
pub struct Document<'i> {
    documents: &'i LiveDocuments<'i>,
    /// Its place in their table, which is of one shard.
    entry: usize,
    id: DocumentId,
    pub(crate) positions: Range<u64>,
}

impl<'i> Document<'i> {
    /// The document's id.
    pub fn id(&self) -> DocumentId {
        self.id
    }

    /// Its name, which is unique in its index file: for a file, its path as given. It need not be UTF-8.
    pub fn name(&self) -> Result<Vec<u8>> {
        Ok(self.documents.table.name(self.entry)?)
    }

    /// What follows the id in the header of a FASTA or FASTQ record. Other documents have an empty one.
    pub fn description(&self) -> Result<Vec<u8>> {
        Ok(self.documents.table.description(self.entry)?)
    }

    /// The length of its text in bytes.
    pub fn len(&self) -> u64 {
        self.positions.end - self.positions.start
    }

    /// Whether it has no text.
    pub fn is_empty(&self) -> bool {
        self.positions.is_empty()
    }

    /// The offset of its first zero byte. Search tools take a document that has one for binary.
    pub fn first_nul(&self) -> Result<Option<u64>> {
        Ok(self.documents.table.first_nul(self.entry)?)
    }

    /// The modification time of the file that it was read from.
    pub fn modified(&self) -> Result<Option<SystemTime>> {
        Ok(self.origin()?.modified)
    }

    /// The Unix permission bits of the file that it was read from.
    pub fn mode(&self) -> Result<Option<u32>> {
        Ok(self.origin()?.mode)
    }

    /// The format that it was decompressed from. It is restored decompressed.
    pub fn compression(&self) -> Result<Option<Compression>> {
        Ok(self.origin()?.compression)
    }

    /// Whether that was gzip in the blocks of bgzip.
    pub fn is_from_bgzip(&self) -> Result<bool> {
        Ok(self.origin()?.is_bgzip)
    }

    /// Whether it is a part of a file: a FASTA, FASTQ or JSON record.
    pub fn is_record(&self) -> Result<bool> {
        Ok(self.origin()?.record_of.is_some_and(|(format, _)| format != RecordFormat::Member))
    }

    /// Whether it is a FASTA or FASTQ record.
    pub fn is_sequence(&self) -> Result<bool> {
        Ok(matches!(self.origin()?.record_of, Some((RecordFormat::Fasta | RecordFormat::Fastq, _))))
    }

    /// The encoding that its text was turned into UTF-8 from, such as `UTF-16LE`; or `UTF-8` if only a
    /// byte-order mark was taken off. [`Index::restore`] undoes this.
    pub fn encoding(&self) -> Result<Option<String>> {
        Ok(self.origin()?.transcoding.map(|transcoding| transcoding.encoding))
    }

    /// The number of bytes that [`Index::restore`] gives.
    pub fn restored_len(&self) -> Result<u64> {
        Ok(self.origin()?.transcoding.map_or(self.len(), |transcoding| transcoding.original_len))
    }

    /// The position of `offset`, or of its end if it is shorter.
    pub(super) fn position_of(&self, offset: u64) -> u64 {
        self.positions.start + offset.min(self.len())
    }

    pub(crate) fn origin(&self) -> Result<Origin> {
        Ok(self.documents.origin_at(self.entry)?)
    }

    /// The stored block that has its rest, and the rest's number in it.
    pub(crate) fn rest(&self) -> Result<(&'i [u8], u32)> {
        match self.documents.table.rest(self.entry)? {
            Some(rest) => Ok(rest),
            None => Err(Error::RecordNotKept { name: self.name()? }),
        }
    }

    pub(crate) fn checksum(&self) -> Result<u64> {
        Ok(self.documents.table.checksum(self.entry)?)
    }
}

impl std::fmt::Debug for Document<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Document").field("id", &self.id).field("len", &self.len()).finish_non_exhaustive()
    }
}

impl Index {
    /// The ids of all documents, in order.
    pub fn documents(&self) -> impl ExactSizeIterator<Item = DocumentId> + DoubleEndedIterator + use<> {
        (0..self.store().documents().len()).map(DocumentId::new)
    }

    /// The name, length and other facts of a document.
    pub fn document(&self, id: DocumentId) -> Result<Document<'_>> {
        let documents = self.store().documents();
        if id.number() >= documents.len() {
            return Err(Error::NoSuchDocument {
                number: id.number() as u64,
                documents: documents.len() as u64,
            });
        }
        let positions = documents.positions(id.number())?;
        let (documents, entry) = documents.entry(id.number());
        Ok(Document { documents, entry, id, positions })
    }

    /// The document called `name`, by binary search. It is an error if several shards have one.
    pub fn find_document(&self, name: impl AsRef<[u8]>) -> Result<Option<DocumentId>> {
        Ok(self.store().documents().find(name.as_ref())?.map(DocumentId::new))
    }

    /// How many documents are sequences: records of FASTA or FASTQ files.
    pub fn sequences(&self) -> Result<usize> {
        let mut sequences = 0;
        for shard in &self.store().shards {
            shard.documents.for_each_record_file(|records, origin| {
                if matches!(origin.record_of, Some((RecordFormat::Fasta | RecordFormat::Fastq, _))) {
                    sequences += records.len();
                }
            })?;
        }
        Ok(sequences)
    }

    /// The documents of `selection`, name by name, and those of a folder in order. It is an error if a
    /// name stands for none, or the globs and types leave none. Any but an exact name costs a pass over all names.
    pub fn select(&self, selection: &Selection) -> Result<Vec<DocumentId>> {
        Ok(lzindex_names::select(selection, self.store())?.into_iter().map(DocumentId::new).collect())
    }
}
