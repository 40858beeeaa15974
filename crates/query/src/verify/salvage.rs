//! Opening what is left of a damaged index, under a catalog made in memory.

use std::collections::HashSet;
use std::convert::Infallible;
use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use lzindex_format::limits::MAX_SEGMENT_SIZE;
use lzindex_format::{
    Block, Catalog, DocumentRecord, FormatError, HEADER_LEN, Layout, Profile, SegmentEntry, Structure,
};
use lzindex_succinct::{Damaged, EliasFano};

use super::{CHECKSUM, Examination, Fault, damage_in, digest, segment};
use crate::control::Control;
use crate::segment::Segment;
use crate::text::TextReader;
use crate::{Document, DocumentId, GO_ON, Index, Result};

/// What reading a segment's text needs. The other structures only serve searches.
const TEXT_STRUCTURES: [&str; 4] = ["alphabet", "lztrie", "node", "phrase-ends"];

/// What [`Index::salvage`] recovered.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Salvage {
    /// The documents that can be read. Take their text from it, but do not trust its searches.
    pub index: Index,
    /// The names of the documents that cannot.
    pub lost: Vec<Vec<u8>>,
    /// False if the catalog is gone. The text is then cut at its separators and called `unnamed-1`,
    /// `unnamed-2` and so on; it has no checksums to pass, and includes removed text that was still stored.
    pub has_names: bool,
    /// The damage that was met.
    pub faults: Vec<Fault>,
}

impl Index {
    /// Opens as much as can be read of a damaged or truncated index. This decodes all of it.
    pub fn salvage(path: impl AsRef<Path>) -> Result<Salvage> {
        let file = File::open(path)?;
        let (map, mut faults, mut lost) = (lzindex_format::map(&file)?, Vec::new(), Vec::new());
        let catalog = match Catalog::open(&map) {
            Ok(catalog) => Some(catalog),
            Err(error) => {
                let blocks = walk(&map);
                if blocks.is_empty()
                    || matches!(error, FormatError::NewerVersion { .. } | FormatError::NewerFeature { .. })
                {
                    return Err(error.into());
                }
                faults.push(Fault::new(None, "headers", problem_of(&error)));
                let found = blocks.into_iter().find(|(_, block)| block.has(Structure::Manifest));
                found.and_then(|(_, block)| Catalog::read(block, map.len()).ok())
            }
        };
        let (segments, mut documents) = match &catalog {
            Some(catalog) => (catalog.segments.clone(), read_documents(catalog, &mut faults, &mut lost)),
            None => find_documents(&map, &mut faults),
        };

        // Documents with names have checksums, so they can be tried even in a damaged segment.
        let (mut broken, mut suspects) = (Vec::new(), Vec::new());
        for (number, entry) in segments.iter().enumerate().filter(|_| catalog.is_some()) {
            match read_segment(&map, number, entry, &mut faults) {
                Text::Sound(_) => {}
                Text::Suspect => suspects.push(entry.offset),
                Text::Unreadable => broken.push(&entry.positions),
            }
        }
        let touches_broken = |document: &mut DocumentRecord| {
            let next = broken.get(broken.partition_point(|segment| segment.end <= document.positions.start));
            next.is_some_and(|segment| segment.start <= document.positions.end)
        };
        lost.extend(documents.extract_if(.., touches_broken).map(|document| document.name));

        let (index, has_names) = (open_with(&file, &segments, &documents, &suspects)?, catalog.is_some());
        let (mut reader, mut ids) = (TextReader::new(index.store(), &index.control), index.documents());
        documents.retain_mut(|document| {
            let is_whole =
                ids.next().is_some_and(|id| try_document(&index, &mut reader, id, document, has_names));
            lost.extend((!is_whole).then(|| document.name.clone()));
            is_whole
        });
        if faults.is_empty() && !lost.is_empty() {
            faults.push(Fault::new(None, "documents", "a document fails its checksum"));
        }
        Ok(Salvage { index: open_with(&file, &segments, &documents, &suspects)?, lost, has_names, faults })
    }
}

/// Whether a document can be restored. Brings its `record` into line with its text.
fn try_document(
    index: &Index,
    reader: &mut TextReader,
    id: DocumentId,
    record: &mut DocumentRecord,
    has_checksum: bool,
) -> bool {
    let (store, Ok(Document { positions, .. })) = (index.store(), index.document(id)) else { return false };
    let segments = &store.segments[store.segment_at(positions.start)..=store.segment_at(positions.end)];
    if segments.iter().any(|segment| segment.is_suspect) {
        if index.for_each_chunk([id], |_| GO_ON).is_err() {
            return false;
        }
    } else {
        match digest(reader, positions) {
            Ok(found) if !has_checksum || found.0 == record.checksum => {
                (record.checksum, record.first_nul) = found
            }
            _ => return false,
        }
    }
    if record.origin.transcoding.is_some() && index.restore([id], |_| GO_ON).is_err() {
        Arc::make_mut(&mut record.origin).transcoding = None;
    }
    true
}

fn problem_of(error: &FormatError) -> &'static str {
    match error {
        FormatError::Damaged(problem) => problem,
        FormatError::Truncated { .. } => "the end of the file is missing",
        _ => "a header is unreadable",
    }
}

fn unnamed(number: usize) -> Vec<u8> {
    format!("unnamed-{}", number + 1).into()
}

/// The blocks with their offsets, from the first for as long as each leads to the next.
fn walk(file: &[u8]) -> Vec<(u64, Block<'_>)> {
    let at = |offset: u64| {
        Some((offset, Block::open_unchecked(file, offset).ok().filter(|block| !block.sections().is_empty())?))
    };
    std::iter::successors(at(HEADER_LEN as u64), |(offset, block)| at(offset + block.bytes().len() as u64))
        .collect()
}

/// The documents of a catalog whose sections may be damaged.
fn read_documents(
    catalog: &Catalog,
    faults: &mut Vec<Fault>,
    lost: &mut Vec<Vec<u8>>,
) -> Vec<DocumentRecord> {
    let (table, damaged) = (&catalog.documents, catalog.block.damaged_structures());
    faults.extend(damaged.iter().map(|structure| Fault::new(None, structure, CHECKSUM)));
    let (mut documents, mut names) = (Vec::<DocumentRecord>::new(), HashSet::new());
    for number in 0..table.len() {
        // Damage must not make one name stand for two documents, nor one that no file can have.
        let usable = |name: &Vec<u8>| {
            !damaged.contains(&"names") || (!name.contains(&0) && names.insert(name.clone()))
        };
        let name = table.name(number).ok().filter(usable).unwrap_or_else(|| unnamed(number));
        let origin = table.origin(number).unwrap_or_default();
        let next_start = table.positions(number + 1).map_or(u64::MAX, |next| next.start);
        let follows = |positions: &std::ops::Range<u64>| {
            positions.end < next_start
                && documents.last().is_none_or(|last| last.positions.end < positions.start)
        };
        match table.positions(number).ok().filter(follows).zip(table.checksum(number).ok()) {
            Some((positions, checksum)) => {
                documents.push(DocumentRecord {
                    name,
                    positions,
                    checksum,
                    first_nul: None,
                    origin: Arc::new(origin),
                });
            }
            None => lost.push(name),
        }
    }
    documents
}

/// Without a catalog: the segments that can be read, in the file's order, and the text between their separators.
fn find_documents(file: &[u8], faults: &mut Vec<Fault>) -> (Vec<SegmentEntry>, Vec<DocumentRecord>) {
    let (mut segments, mut ends) = (Vec::<SegmentEntry>::new(), Vec::new());
    for (number, (offset, block)) in
        walk(file).into_iter().enumerate().filter(|(_, (_, block))| block.has(Structure::LzTrie))
    {
        let start = segments.last().map_or(0, |last| last.positions.end);
        let last_end = block
            .parts(Structure::PhraseEnds)
            .and_then(EliasFano::new)
            .and_then(|ends| ends.get(ends.len().saturating_sub(1)));
        let len = u64::from(last_end.unwrap_or(0)).saturating_sub(1).clamp(1, MAX_SEGMENT_SIZE);
        let entry =
            SegmentEntry { offset, checksum: block.checksum(), positions: start..start + len, removed: 0 };
        match read_segment(file, number, &entry, faults) {
            Text::Sound(separators) => {
                ends.extend(separators);
                segments.push(entry);
            }
            _ => ends.extend(start.checked_sub(1)),
        }
    }
    // Text that breaks off is a document too, at the price of its last byte.
    ends.extend(segments.last().map(|last| last.positions.end - 1));
    ends.dedup();
    let starts = std::iter::once(0).chain(ends.iter().map(|end| end + 1));
    let record = |(number, (start, &end)): (usize, (u64, &u64))| DocumentRecord {
        name: unnamed(number),
        positions: start..end,
        checksum: 0,
        first_nul: None,
        origin: Arc::default(),
    };
    (segments, starts.zip(&ends).enumerate().map(record).collect())
}

/// The state of a segment's text.
enum Text {
    /// With the positions of its separators.
    Sound(Vec<u64>),
    Suspect,
    Unreadable,
}

/// Adds the segment's damage to `faults`.
fn read_segment(file: &[u8], number: usize, entry: &SegmentEntry, faults: &mut Vec<Fault>) -> Text {
    let mut note = |structure, problem| faults.push(Fault::new(Some(number), structure, problem));
    let block = Block::open(file, entry.offset, entry.checksum).map_err(|error| Damaged(problem_of(&error)));
    let segment = block.and_then(|block| Segment::new(block, entry, 0));
    let Ok(segment) = segment.map_err(|Damaged(problem)| note("headers", problem)) else {
        return Text::Unreadable;
    };
    let damaged = segment.block.damaged_structures();
    damaged.iter().for_each(|structure| note(structure, CHECKSUM));
    if damaged.iter().any(|structure| TEXT_STRUCTURES.contains(structure)) {
        return Text::Suspect;
    }
    let mut examination = Examination { control: &Control::default(), structure: "headers" };
    let checked =
        damage_in(segment::check_text(&segment, &mut examination)).unwrap_or(Err("it cannot be read"));
    checked.map_err(|problem| note(examination.structure, problem)).map_or(Text::Suspect, Text::Sound)
}

/// An index of `documents` alone, over the segments that they need.
fn open_with(
    file: &File,
    segments: &[SegmentEntry],
    documents: &[DocumentRecord],
    suspects: &[u64],
) -> Result<Index> {
    let (mut layout, mut catalog) = (Layout::default(), Vec::new());
    let Ok(()) = layout.append(segments, documents.iter().cloned(), |segment, needed| {
        Ok::<_, Infallible>(needed.then_some(segment.offset))
    });
    layout.catalog(Profile::Default, MAX_SEGMENT_SIZE).write_to(&mut catalog)?;
    Index::from_map(lzindex_format::map(file)?, Some(catalog), suspects)
}
