//! Many whole documents in one pass.

use std::ops::{ControlFlow, Range};

use xxhash_rust::xxh3::Xxh3Default;

use super::document_reader::check;
use super::{READ_SIZE, TextReader};
use crate::control::{Control, or_stop};
use crate::segment::Segment;
use crate::{DocumentId, Flow, GO_ON, Index, Result};

/// How much a thread may decode ahead of the caller: a whole segment of the default size.
const BACKLOG_BYTES: usize = 128 << 20;

/// The next stretch of a document's text.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Chunk<'a> {
    /// The document.
    pub document: DocumentId,
    /// Where the stretch starts in it. 0 for its first chunk only.
    pub offset: u64,
    /// The stretch. Only the last of a document can be empty.
    pub text: &'a [u8],
    /// Whether this ends the document, in which case the document has passed its checksum.
    pub is_last: bool,
}

impl Index {
    /// Streams the text of `documents`, one after another, until `visit` breaks. For many documents in
    /// ascending order this is much faster than a [reader](Index::reader) for each.
    pub fn for_each_chunk(
        &self,
        documents: impl IntoIterator<Item = DocumentId>,
        mut visit: impl FnMut(Chunk) -> ControlFlow<()>,
    ) -> Result<()> {
        let documents: Vec<_> = documents.into_iter().collect();
        let stretches = self.stretches(&documents)?;
        let store = self.store();
        let units: Vec<_> =
            stretches.chunk_by(|a, b| store.segment_at(a.start) == store.segment_at(b.start)).collect();
        let decode = |control: &Control, unit: usize, emit: &mut dyn FnMut(Vec<u8>) -> Flow| {
            let mut reader = TextReader::new(store, control);
            for stretch in units[unit] {
                reader.expect(stretch.clone());
                for start in stretch.clone().step_by(READ_SIZE) {
                    let mut text = Vec::new();
                    reader.read(start..stretch.end.min(start + READ_SIZE as u64), &mut text)?;
                    or_stop!(emit(text));
                }
            }
            Ok(GO_ON)
        };

        let (mut documents, mut offset, mut hasher) = (&documents[..], 0, Xxh3Default::new());
        let mut cut_up = |mut text: &[u8]| {
            while let Some(&id) = documents.first().filter(|_| !text.is_empty()) {
                let document = self.document(id)?;
                let (piece, rest) = text.split_at(text.len().min((document.len() - offset) as usize));
                let chunk = Chunk { document: id, offset, text: piece, is_last: !rest.is_empty() };
                hasher.update(piece);
                offset += piece.len() as u64;
                if chunk.is_last {
                    check(&document, hasher.digest())?;
                    hasher.reset();
                    (documents, offset) = (&documents[1..], 0);
                }
                or_stop!(visit(chunk));
                text = rest.get(1..).unwrap_or_default();
            }
            Ok(GO_ON)
        };
        self.control.in_order(units.len(), BACKLOG_BYTES / READ_SIZE, decode, |text| cut_up(&text)).map(drop)
    }

    /// The positions of `documents` with their separators, joined where they touch and cut at seams.
    fn stretches(&self, documents: &[DocumentId]) -> Result<Vec<Range<u64>>> {
        let (store, mut stretches) = (self.store(), Vec::<Range<u64>>::new());
        for &document in documents {
            let Range { mut start, end: separator } = self.document(document)?.positions;
            while start <= separator {
                let Segment { positions: segment, is_suspect, .. } = &store.segments[store.segment_at(start)];
                let end = segment.end.min(separator + 1);
                match stretches.last_mut() {
                    Some(last) if last.end == start && start != segment.start && !is_suspect => {
                        last.end = end
                    }
                    _ => stretches.push(start..end),
                }
                start = end;
            }
        }
        Ok(stretches)
    }
}
