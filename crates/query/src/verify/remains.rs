//! What can still be read of a damaged file: its blocks, its documents and its segments' text.

use std::collections::HashSet;
use std::sync::Arc;

use lzindex_format::limits::MAX_SEGMENT_SIZE;
use lzindex_format::{
    Block, CopyList, DescriptionId, Descriptions, DocumentRecord, SegmentEntry, StoredPosition, Structure,
};
use lzindex_parity::{FoundBlock, find_blocks};
use lzindex_succinct::Damaged;

use super::examination::{CHECKSUM, damage_in, problem_of};
use super::found_layers::FoundLayer;
use super::report::Fault;
use crate::base::Control;
use crate::segment::{Examination, Segment};

/// The parts of a layer that seem usable, and the damage that was met.
#[derive(Default)]
pub(super) struct Remains {
    pub(super) segments: Vec<SegmentEntry>,
    pub(super) copies: CopyList,
    pub(super) documents: Vec<DocumentRecord>,
    /// The file offsets of segments whose text is damaged, though some of it may still come out right.
    pub(super) suspects: Vec<u64>,
    /// Those of segments that cannot be opened.
    pub(super) unreadable: Vec<u64>,
    /// False for text that has no catalog.
    pub(super) has_checksums: bool,
    /// Whether the catalog's end is gone, and with it some names or copies.
    pub(super) is_cut_off: bool,
    pub(super) lost: Vec<Vec<u8>>,
    pub(super) faults: Vec<Fault>,
}

/// What the layers of a file share.
#[derive(Default)]
pub(super) struct Labels {
    /// Those that were found in catalogs, and not made up.
    pub(super) names: HashSet<Vec<u8>>,
    pub(super) descriptions: Descriptions,
}

/// The state of a segment's text.
enum Text {
    /// With the positions of its separators.
    Sound(Vec<StoredPosition>),
    Suspect,
    Unreadable,
}

impl Remains {
    /// Those of a `layer` of `file`. A name that is among the `labels` already is not given again.
    pub(super) fn of(file: &[u8], layer: FoundLayer, labels: &mut Labels) -> Self {
        let mut remains = Remains { has_checksums: true, ..Remains::default() };
        remains.read_documents(&layer, labels);
        let catalog = layer.catalog;
        remains.copies = match &catalog.copies {
            Some(table) => table.salvaged_list(catalog.stored_end()),
            None => CopyList::without_copies(catalog.text_end(), catalog.stored_newlines()),
        };
        remains.segments = catalog.segments;
        remains.examine_segments(file, layer.first_segment);
        remains
    }

    /// The text of `file` in pieces, as if it had no catalog, but for the segments at the `skipped` offsets.
    pub(super) fn in_pieces(file: &[u8], skipped: &HashSet<u64>) -> Self {
        let mut pieces = Remains::default();
        pieces.cut_at_separators(file, skipped);
        pieces
    }

    /// Keeps of these pieces what the documents of `others` lack, under names that they do not have.
    pub(super) fn keep_apart_from(&mut self, others: &[Remains]) {
        let documents = || others.iter().flat_map(|remains| &remains.documents);
        let text_of = |document: &DocumentRecord| (document.text_len(), document.checksum);
        let texts: HashSet<_> = documents().map(text_of).collect();
        self.documents.retain(|piece| !texts.contains(&text_of(piece)));
        let names: HashSet<_> = documents().map(|document| &document.name).collect();
        let free_names = (0..).map(unnamed).filter(|name| !names.contains(name));
        for (piece, name) in self.documents.iter_mut().zip(free_names) {
            piece.name = name;
        }
    }

    /// Takes the documents of a catalog whose sections may be damaged.
    fn read_documents(&mut self, layer: &FoundLayer, Labels { names, descriptions }: &mut Labels) {
        let catalog = &layer.catalog;
        let table = &catalog.documents;
        let damaged = catalog.block.damaged_structures();
        for &structure in &damaged {
            self.faults.push(Fault::new(None, structure, CHECKSUM));
        }
        let names_are_sound = !damaged.contains(&Structure::Names);
        let is_cut_off = |structure| catalog.block.is_cut_off(structure);
        let mut names_left = is_cut_off(Structure::Names).then(|| table.names_before_cut().into_iter());
        self.is_cut_off = names_left.is_some() || is_cut_off(Structure::Copies);
        let mut free_from = 0;
        for number in 0..table.len() {
            let name = names_left.as_mut().map_or_else(|| table.name(number).ok(), Iterator::next);
            if layer.is_dropped[number] {
                continue;
            }
            // Damage must not make one name stand for two documents, nor one that no file can have.
            let name = match name {
                Some(name) if (names_are_sound || !name.contains(&0)) && names.insert(name.clone()) => name,
                _ => unnamed(layer.first_entry + number),
            };
            let next_start = table.positions(number + 1).map_or(u64::MAX, |next| next.start);
            if let Ok(positions) = table.positions(number)
                && let Ok(checksum) = table.checksum(number)
                && free_from <= positions.start
                && positions.end < next_start
            {
                free_from = positions.end + 1;
                let amended = layer.new_origins.get(&number).cloned();
                let origin = Arc::new(amended.or_else(|| table.origin(number).ok()).unwrap_or_default());
                let mut description = table.describe(number, descriptions).unwrap_or_default();
                // Nothing else would show that a record comes out wrong.
                description.rest = description.rest.filter(|_| !damaged.contains(&Structure::Rests));
                self.documents.push(DocumentRecord {
                    name,
                    positions,
                    checksum,
                    first_nul: None,
                    origin,
                    description,
                    stamp: lzindex_format::NO_STAMP,
                });
            } else {
                self.lost.push(name);
            }
        }
    }

    /// Documents in suspect segments have checksums to be tried by.
    fn examine_segments(&mut self, file: &[u8], first_number: usize) {
        for (number, entry) in (first_number..).zip(&self.segments) {
            match read_segment(file, number, entry, &mut self.faults) {
                Text::Sound(_) => {}
                Text::Suspect => self.suspects.push(entry.offset),
                Text::Unreadable => self.unreadable.push(entry.offset),
            }
        }
    }

    /// Without a catalog: takes the segments that can be read, in the file's order, and makes a
    /// document of the text before each separator. Copies are lost, and cut their documents into pieces.
    fn cut_at_separators(&mut self, file: &[u8], skipped: &HashSet<u64>) {
        let mut text_end: u64 = 0;
        let mut ends = Vec::new();
        let mut blocks = find_blocks(file);
        blocks
            .retain(|found| Segment::text_len_of(&found.block).is_some() && !skipped.contains(&found.offset));
        for (number, FoundBlock { offset, block, .. }) in blocks.iter().enumerate() {
            let len =
                Segment::text_len_of(block).and_then(Result::ok).unwrap_or(0).clamp(1, MAX_SEGMENT_SIZE);
            let stored = StoredPosition(text_end)..StoredPosition(text_end + len);
            let newlines = SegmentEntry::count_newlines(block).unwrap_or(0).min(len);
            let entry =
                SegmentEntry { offset: *offset, checksum: block.checksum(), stored, removed: 0, newlines };
            let mut breaks_off =
                blocks.get(number + 1).is_none_or(|next| next.offset != blocks[number].end());
            if let Text::Sound(separators) = read_segment(file, number, &entry, &mut self.faults) {
                ends.extend(separators.iter().map(|separator| separator.0));
                text_end = entry.stored.end.0;
                self.segments.push(entry);
            } else {
                breaks_off = true;
            }
            // Text that breaks off is a document too, at the price of its last byte.
            if breaks_off && text_end > 0 {
                ends.push(text_end - 1);
            }
        }
        ends.dedup();
        self.copies =
            CopyList::without_copies(text_end, self.segments.iter().map(|segment| segment.newlines).sum());
        let mut start = 0;
        for (number, end) in ends.into_iter().enumerate() {
            self.documents.push(DocumentRecord {
                name: unnamed(number),
                positions: start..end,
                checksum: 0,
                first_nul: None,
                origin: Arc::default(),
                description: DescriptionId::default(),
                stamp: lzindex_format::NO_STAMP,
            });
            start = end + 1;
        }
    }
}

fn unnamed(number: usize) -> Vec<u8> {
    format!("unnamed-{}", number + 1).into()
}

/// Adds the segment's damage to `faults`.
fn read_segment(file: &[u8], number: usize, entry: &SegmentEntry, faults: &mut Vec<Fault>) -> Text {
    let mut note = |structure, problem| faults.push(Fault::new(Some(number), structure, problem));
    let block = Block::open(file, entry.offset, entry.checksum).map_err(|error| Damaged(problem_of(&error)));
    let segment = match block.and_then(|block| Segment::new(block, entry, StoredPosition(0), 0)) {
        Ok(segment) => segment,
        Err(Damaged(problem)) => {
            note(Structure::Headers, problem);
            return Text::Unreadable;
        }
    };
    let damaged = segment.block.damaged_structures();
    for &structure in &damaged {
        note(structure, CHECKSUM);
    }
    if damaged.iter().any(|&structure| segment.text_needs(structure)) {
        return Text::Suspect;
    }
    let control = Control::default();
    let mut examination = Examination::new(&control);
    match damage_in(segment.verify_text(&mut examination)).unwrap_or(Err("it cannot be read")) {
        Ok(separators) => Text::Sound(separators),
        Err(problem) => {
            note(examination.structure, problem);
            Text::Suspect
        }
    }
}
