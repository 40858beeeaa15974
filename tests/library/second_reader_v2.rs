//! What formats/index-v2.md adds to the second reader, written from that page alone. It follows each
//! position on its own, and works out again whatever the specification says can be derived.

use std::collections::BTreeSet;
use std::ops::Range;

use lzindex_builder::{BuildOptions, Copies};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use xxhash_rust::xxh3::xxh3_64;

use crate::fixtures::{bytes, expected_records, fixture};
use crate::second_reader::{
    Block, integer, read_catalog, read_segments, segment_text, sequence, strings, strings_sharing,
};
use crate::second_reader_v3::Packed;
use crate::support::*;

/// A byte, or `None` for a separator.
type Letter = Option<u8>;

const LINE_FEED: Letter = Some(b'\n');

fn bits(value: u64) -> u64 {
    (u64::BITS - value.leading_zeros()).into()
}

fn array(block: &Block, structure: u64, part: u64) -> Vec<usize> {
    block[&(structure, part)].0.iter().map(|&value| value as usize).collect()
}

fn long_sequence(block: &Block, structure: u64, first_part: u64) -> Vec<usize> {
    let highs = sequence(block, structure, first_part);
    let (lows, shift) = &block[&(structure, first_part + 4)];
    let values: Vec<_> = highs.iter().zip(lows).map(|(high, low)| high << shift | low).collect();
    assert_eq!(*shift, bits(values[values.len() - 1]).saturating_sub(31));
    let mean_gap = highs[highs.len() - 1] / highs.len() as u64;
    assert_eq!(block[&(structure, first_part)].1, bits(mean_gap.max(1)) - 1);
    values.into_iter().map(|value| value as usize).collect()
}

fn line_feeds(letters: &[Letter]) -> usize {
    letters.iter().filter(|&&letter| letter == LINE_FEED).count()
}

/// A segment's text with its plain stretches in their places.
pub fn whole_text(block: &Block) -> Vec<Letter> {
    if block.contains_key(&(29, 0)) {
        return Packed::new(block).checked_text();
    }
    let mut text = segment_text(block);
    let Some((bytes, _)) = block.get(&(28, 0)) else { return text };
    let mut start = 0;
    for (stretch, offset) in array(block, 28, 1).into_iter().enumerate() {
        let end = array(block, 28, 2)[stretch];
        assert!(start < end);
        assert_eq!(text[offset], None);
        assert_eq!(line_feeds(&text[..offset]), array(block, 28, 3)[stretch]);
        text.splice(offset..=offset, bytes[start..end].iter().map(|&byte| Some(byte as u8)));
        start = end;
    }
    assert_eq!(start, bytes.len());
    let places: Vec<_> = (0..bytes.len() as u64).filter(|&place| bytes[place as usize] == 10).collect();
    assert_eq!(sequence(block, 28, 4), places);
    text
}

struct Entry {
    copy: Range<usize>,
    source: Range<usize>,
    stored: Range<usize>,
}

fn entries(catalog: &Block) -> Vec<Entry> {
    let starts = long_sequence(catalog, 6, 1);
    let lens = array(catalog, 6, 6);
    let sources = array(catalog, 6, 7);
    let stored = long_sequence(catalog, 6, 9);
    assert!(starts[0] == 0 && starts.is_sorted_by(|start, next| start < next));
    let entry = |number: usize| {
        let copy = starts[number]..starts[number] + lens[number];
        let stored_len = starts.get(number + 1).map_or(0, |next| next - copy.end);
        Entry {
            copy,
            source: sources[number]..sources[number] + lens[number],
            stored: stored[number]..stored[number] + stored_len,
        }
    };
    (0..starts.len()).map(entry).collect()
}

/// What is known of one position of the text.
#[derive(Clone, Copy)]
struct Position {
    /// The stored position that it leads to.
    stored: usize,
    /// The depth of its copy, or 0 in a stored stretch.
    depth: usize,
    is_removed: bool,
}

/// A file with copies.
pub struct Decoded {
    catalog: Block,
    entries: Vec<Entry>,
    /// In stored positions.
    segments: Vec<Range<usize>>,
    stored_text: Vec<Letter>,
    plain_stretches: usize,
    positions: Vec<Position>,
    text: Vec<Letter>,
    /// Each with its separator.
    documents: Vec<Range<usize>>,
}

impl Decoded {
    pub fn new(file: &[u8]) -> Self {
        assert!((2..=3).contains(&integer(file, 8, 4)));
        let catalog = read_catalog(file);
        let mut stored_text = Vec::new();
        let mut segments = Vec::new();
        let mut plain_stretches = 0;
        for (segment, block) in read_segments(file).into_iter().enumerate() {
            let text = whole_text(&block);
            assert_eq!(line_feeds(&text), array(&catalog, 2, 4)[segment]);
            segments.push(stored_text.len()..array(&catalog, 2, 2)[segment]);
            assert_eq!(text.len(), segments[segment].len());
            stored_text.extend(text);
            plain_stretches += block.get(&(28, 1)).map_or(0, |(offsets, _)| offsets.len());
        }

        let entries = entries(&catalog);
        let mut positions: Vec<Position> = Vec::new();
        for entry in &entries {
            assert!(entry.source.end <= entry.copy.start && entry.copy.len() <= 1 << 20);
            let source = positions[entry.source.clone()].to_vec();
            let depth = 1 + source.iter().map(|position| position.depth).max().unwrap_or(0);
            positions.extend(source.into_iter().map(|position| Position { depth, ..position }));
            for stored in entry.stored.clone() {
                positions.push(Position { stored, depth: 0, is_removed: true });
            }
        }
        let mut documents = Vec::new();
        for (start, len) in array(&catalog, 3, 0).into_iter().zip(array(&catalog, 3, 1)) {
            documents.push(start..start + len + 1);
            for position in &mut positions[start..=start + len] {
                position.is_removed = false;
            }
        }
        let text = positions.iter().map(|position| stored_text[position.stored]).collect();
        Decoded { catalog, entries, segments, stored_text, plain_stretches, positions, text, documents }
    }

    /// For each document, whether any of its letters is stored in `segment`.
    pub fn needs(&self, segment: usize) -> Vec<bool> {
        let is_within = |position: &Position| self.segments[segment].contains(&position.stored);
        self.documents.iter().map(|document| self.positions[document.clone()].iter().any(is_within)).collect()
    }

    pub fn depth(&self) -> usize {
        self.positions.iter().map(|position| position.depth).max().unwrap()
    }

    /// Whether a document copies text that was stored for a removed one.
    pub fn has_removed_source(&self) -> bool {
        let weights = self.weights();
        self.positions.iter().any(|at| at.is_removed && at.depth == 0 && weights[at.stored] > 0)
    }

    pub fn named_documents(&self) -> Vec<(Vec<u8>, Vec<u8>)> {
        let mut texts = Vec::new();
        for (document, &checksum) in self.documents.iter().zip(&self.catalog[&(3, 2)].0) {
            let (separator, letters) = self.text[document.clone()].split_last().unwrap();
            let text: Vec<_> = letters.iter().map(|letter| letter.unwrap()).collect();
            assert_eq!((*separator, xxh3_64(&text)), (None, checksum));
            texts.push(text);
        }
        strings(&self.catalog, 4).into_iter().zip(texts).collect()
    }

    fn weights(&self) -> Vec<usize> {
        let mut weights = vec![0; self.stored_text.len()];
        for position in self.positions.iter().filter(|position| position.depth > 0 && !position.is_removed) {
            weights[position.stored] += 1;
        }
        weights
    }

    /// Structure 6, beyond what reading the text needs.
    fn check_entries(&self) {
        let copies = self.entries.iter().filter(|entry| !entry.copy.is_empty());
        assert_eq!(array(&self.catalog, 6, 0)[1], copies.count());
        assert!(self.depth() <= 64);

        let flags = array(&self.catalog, 6, 8);
        let in_text = long_sequence(&self.catalog, 6, 14);
        let before_source = array(&self.catalog, 6, 19);
        let in_stored_text = long_sequence(&self.catalog, 6, 20);
        let mut stored_end = 0;
        for (number, Entry { copy, source, stored }) in self.entries.iter().enumerate() {
            let overlaps =
                |other: &Entry| other.source.start.max(copy.start) < other.source.end.min(copy.end);
            assert_eq!(flags[number] & 2 != 0, self.entries.iter().any(overlaps));
            assert!(flags[number] & 1 == 0 || self.text[copy.end - 1].is_none());
            assert!(!copy.is_empty() || source.start == 0);
            assert!(stored.start == stored_end || (stored.start > stored_end && !stored.is_empty()));
            stored_end = stored.end;

            assert_eq!(in_text[2 * number], line_feeds(&self.text[..copy.start]));
            assert_eq!(in_text[2 * number + 1], line_feeds(&self.text[..copy.end]));
            assert_eq!(before_source[number], line_feeds(&self.text[..source.start]));
            assert_eq!(in_stored_text[number], line_feeds(&self.stored_text[..stored.start]));
        }
        for kind in [(6, 6), (6, 7), (6, 8), (6, 19), (7, 10), (8, 5), (8, 6)] {
            let (values, width) = &self.catalog[&kind];
            assert_eq!(*width, bits(values.iter().copied().max().unwrap_or(0)), "{kind:?}");
        }
    }

    fn check_grams(&self) {
        let margin = array(&self.catalog, 6, 0)[0];
        let gram = |text: &[Letter], place: usize| {
            let letters = &text[place..text.len().min(place + margin + 1)];
            letters.split_inclusive(Option::is_none).next().unwrap().to_vec()
        };
        let weights = self.weights();
        for entry in &self.entries {
            for (position, repeated) in entry.copy.clone().zip(entry.source.clone()) {
                assert_eq!(gram(&self.text, position), gram(&self.text, repeated), "at {position}");
            }
            for (stored, position) in entry.stored.clone().zip(entry.copy.end..) {
                if !self.positions[position].is_removed || weights[stored] > 0 {
                    assert_eq!(gram(&self.text, position), gram(&self.stored_text, stored), "at {position}");
                }
            }
        }
    }

    /// Structure 7.
    fn check_windows(&self) {
        let sources =
            || self.entries.iter().map(|entry| &entry.source).zip(0..).filter(|(s, _)| !s.is_empty());
        let borders: BTreeSet<_> = sources().flat_map(|(source, _)| [source.start, source.end]).collect();
        let mut starts = vec![0];
        let mut lists = vec![BTreeSet::new()];
        let mut low = 0;
        for position in borders {
            let open: Vec<_> = sources().filter(|(source, _)| source.contains(&position)).collect();
            let starting: Vec<_> = open.iter().filter(|(source, _)| source.start == position).collect();
            low = open.len().min(low);
            let list = lists.last_mut().unwrap();
            if list.len() + starting.len() > 4 + 2 * low {
                starts.push(position);
                lists.push(open.iter().map(|(_, entry)| *entry).collect());
                low = open.len();
            } else {
                list.extend(starting.iter().map(|(_, entry)| *entry));
            }
        }
        let mut list_starts = vec![0];
        let mut listed: Vec<usize> = Vec::new();
        for list in lists {
            listed.extend(list);
            list_starts.push(listed.len());
        }
        assert_eq!(long_sequence(&self.catalog, 7, 0), starts);
        assert_eq!(long_sequence(&self.catalog, 7, 5), list_starts);
        assert_eq!(array(&self.catalog, 7, 10), listed);
    }

    /// Structure 8.
    fn check_weights(&self) {
        let weights = self.weights();
        let mut starts = vec![0];
        let mut by_stretch = Vec::new();
        for stretch in weights.chunk_by(|weight, next| weight == next) {
            starts.push(starts[by_stretch.len()] + stretch.len());
            by_stretch.push(stretch[0]);
        }
        let by_segment: Vec<usize> =
            self.segments.iter().map(|segment| weights[segment.clone()].iter().sum()).collect();
        assert_eq!(long_sequence(&self.catalog, 8, 0), starts);
        assert_eq!(array(&self.catalog, 8, 5), by_stretch);
        assert_eq!(array(&self.catalog, 8, 6), by_segment);
    }

    /// Part 3 of structure 2.
    fn check_removed(&self) {
        let removed = || self.positions.iter().filter(|position| position.is_removed && position.depth == 0);
        let count = |segment: &Range<usize>| removed().filter(|at| segment.contains(&at.stored)).count();
        assert_eq!(array(&self.catalog, 2, 3), self.segments.iter().map(count).collect::<Vec<_>>());
    }
}

/// Decodes an index that holds `documents`, and again after each of those numbered `removed` is removed.
fn check(built: &Built, documents: &[Vec<u8>], removed: &[usize]) -> Vec<Decoded> {
    let mut expected: Vec<_> = documents
        .iter()
        .zip(0..)
        .map(|(text, number)| (format!("{number}").into_bytes(), text.clone()))
        .collect();
    let decode = |expected: &[_]| {
        let decoded = Decoded::new(&std::fs::read(&built.path).unwrap());
        assert!(decoded.named_documents() == expected);
        assert_eq!(array(&decoded.catalog, 1, 0)[20..26], [1, 0, 0, 0, 150, 0]);
        decoded.check_entries();
        decoded.check_grams();
        decoded.check_windows();
        decoded.check_weights();
        decoded.check_removed();
        decoded
    };
    let mut states = vec![decode(&expected)];
    for removed in removed.iter().map(usize::to_string) {
        let mut builder = BuildOptions::new().update(&built.path).unwrap();
        assert!(builder.remove(&removed));
        builder.finish().unwrap();
        expected.retain(|(name, _)| name != removed.as_bytes());
        states.push(decode(&expected));
    }
    states
}

#[test]
fn the_specification_is_enough_to_read_and_rebuild_copies() {
    let mut rng = SmallRng::seed_from_u64(70);
    let mut states = Vec::new();
    for round in 0..12 {
        let first = random_text(&mut rng, b"abcdefg\0\n", 150);
        let documents = history(&mut rng, first, 10);
        let options = BuildOptions::new().segment_size([70, 200, 1 << 20][round % 3]);
        let built = build_as(mix(round), &documents, with_tiny_copies(&mut rng, options));
        states.extend(check(&built, &documents, &[0, rng.random_range(1..9), 9]));
    }
    assert!(states.iter().all(|decoded| decoded.depth() > 0));
    assert!(states.iter().any(|decoded| decoded.depth() > 2));
    assert!(states.iter().any(Decoded::has_removed_source));
    assert!(states.iter().any(|decoded| long_sequence(&decoded.catalog, 7, 0).len() > 3));
}

#[test]
fn the_specification_is_enough_to_read_plain_stretches() {
    let mut rng = SmallRng::seed_from_u64(71);
    for segment_size in [1 << 20, 9000] {
        let words = wordy_text(&mut rng, b"abc \n", 500);
        let mixed = [random_bytes(&mut rng, 4096), random_text(&mut rng, b"abcdefgh\n", 4200)].concat();
        let documents = [words, mixed.clone(), random_bytes(&mut rng, 1500), edited(&mut rng, &mixed)];
        let options = BuildOptions::new().segment_size(segment_size).copies(Copies::Always);
        for decoded in check(&build(&documents, options), &documents, &[1]) {
            assert!(decoded.plain_stretches >= 2 && decoded.depth() > 0);
        }
    }
}

#[test]
fn the_specification_is_enough_to_read_descriptions_and_recipes() {
    let catalog = read_catalog(&std::fs::read(fixture(2, "records.lzi")).unwrap());
    let expected = expected_records();
    let descriptions = expected["documents"].as_array().unwrap().iter().map(|document| bytes(&document[1]));
    assert_eq!(strings_sharing(&catalog, 9, true), descriptions.collect::<Vec<_>>());
    assert_eq!(strings(&catalog, 10), [&b"."[..], b"--format=fastq", b"reads.fq"]);
    assert_eq!(array(&catalog, 10, 2), [0, 1, 2]);
    let origins = strings(&catalog, 5);
    assert_eq!([&origins[0][..3], &origins[1][..3]], [[3, 0, 3], [19, 7, 4]]);
}
