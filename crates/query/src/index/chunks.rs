//! Many whole documents in one pass.

use std::ops::{ControlFlow, Range};

use xxhash_rust::xxh3::Xxh3Default;

use super::document_reader::check;
use crate::base::{Emit, Flow, GO_ON, STOP, or_stop};
use crate::scan::{Call, READ_SIZE, SpareBuffers, TextReader, drive};
use crate::store::RegionKind;
use crate::{DocumentId, Index, Result};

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
        self.stream(documents, |chunk| Ok(visit(chunk)))
    }

    /// [`Index::for_each_chunk`] until `visit` fails. Its error is the inner one. **Internal:** the builder
    /// needs this, and it may change in any release.
    #[doc(hidden)]
    pub fn try_for_each_chunk<E>(
        &self,
        documents: impl IntoIterator<Item = DocumentId>,
        mut visit: impl FnMut(Chunk) -> Result<(), E>,
    ) -> Result<Result<(), E>> {
        let mut outcome = Ok(());
        self.for_each_chunk(documents, |chunk| {
            outcome = visit(chunk);
            if outcome.is_ok() { GO_ON } else { STOP }
        })?;
        Ok(outcome)
    }

    pub(super) fn stream(
        &self,
        documents: impl IntoIterator<Item = DocumentId>,
        mut visit: impl FnMut(Chunk) -> Result<Flow>,
    ) -> Result<()> {
        let documents: Vec<_> = documents.into_iter().collect();
        let stretches = self.stretches(&documents)?;
        let store = self.store();
        let units: Vec<_> =
            stretches.chunk_by(|a, b| store.region_at(a.start) == store.region_at(b.start)).collect();
        let spare = SpareBuffers::default();
        let read = |reader: TextReader, stretches: &[Range<u64>], emit: &mut Emit<Vec<u8>>| {
            read(reader, stretches, &spare, emit)
        };
        let mut cutter = Cutter { index: self, documents: &documents, offset: 0, hasher: Xxh3Default::new() };
        let consume = |text: Vec<u8>| {
            let flow = cutter.cut(&text, &mut visit);
            spare.put(text);
            flow
        };
        self.run(|call| {
            let call = Call { restriction: None, ..call };
            let backlog = BACKLOG_BYTES / READ_SIZE;
            drive(call, units.iter(), backlog, |call, unit, out| out.scan(call, unit.to_vec(), read), consume)
                .map(drop)
        })
    }

    /// The positions of `documents` with their separators, joined where they touch and cut between regions.
    fn stretches(&self, documents: &[DocumentId]) -> Result<Vec<Range<u64>>> {
        let store = self.store();
        let has_suspects = store.segments.iter().any(|segment| segment.is_suspect);
        let mut stretches: Vec<Range<u64>> = Vec::new();
        for &document in documents {
            let Range { mut start, end: separator } = self.document(document)?.positions;
            while start <= separator {
                let region = &store.regions[store.region_at(start)];
                let end = region.positions.end.min(separator + 1);
                let is_suspect = match region.kind {
                    RegionKind::Direct { segment } => store.segments[segment].is_suspect,
                    RegionKind::Copied { .. } => has_suspects,
                };
                let may_join = start != region.positions.start && !is_suspect;
                match stretches.last_mut() {
                    Some(last) if may_join && last.end == start => last.end = end,
                    _ => stretches.push(start..end),
                }
                start = end;
            }
        }
        Ok(stretches)
    }
}

fn read(
    mut reader: TextReader,
    stretches: &[Range<u64>],
    spare: &SpareBuffers,
    emit: &mut Emit<Vec<u8>>,
) -> Result<Flow> {
    for positions in stretches {
        reader.expect(positions.clone());
        for start in positions.clone().step_by(READ_SIZE) {
            let mut text = spare.take();
            text.clear();
            reader.read(start..positions.end.min(start + READ_SIZE as u64), &mut text)?;
            or_stop!(emit(text));
        }
    }
    Ok(GO_ON)
}

/// Cuts the decoded text of some documents at their separators, and checks each one's checksum.
struct Cutter<'a> {
    index: &'a Index,
    /// Those that have not ended yet.
    documents: &'a [DocumentId],
    /// How much of the first has been given.
    offset: u64,
    hasher: Xxh3Default,
}

impl Cutter<'_> {
    fn cut(&mut self, mut text: &[u8], visit: &mut impl FnMut(Chunk) -> Result<Flow>) -> Result<Flow> {
        while !text.is_empty()
            && let Some(&id) = self.documents.first()
        {
            let document = self.index.document(id)?;
            let (piece, rest) = text.split_at(text.len().min((document.len() - self.offset) as usize));
            let chunk = Chunk { document: id, offset: self.offset, text: piece, is_last: !rest.is_empty() };
            self.hasher.update(piece);
            self.offset += piece.len() as u64;
            if chunk.is_last {
                check(&document, self.hasher.digest())?;
                self.hasher.reset();
                self.documents = &self.documents[1..];
                self.offset = 0;
            }
            or_stop!(visit(chunk)?);
            // The separator is left out.
            text = rest.get(1..).unwrap_or_default();
        }
        Ok(GO_ON)
    }
}
