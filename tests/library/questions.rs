//! Filters, motifs and overlap against naive versions, with and without copies and under each plan.

use std::ops::{ControlFlow, Range};

use bstr::ByteSlice;
use lzindex_builder::{BuildOptions, Copies};
use lzindex_query::{Filter, Index, Motif, Needle, Occurrence, Pattern, Strand};
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::IndexedRandom};

use crate::copies::rounds;
use crate::lines::collect;
use crate::support::*;

const ALPHABETS: [&[u8]; 5] = [b"ACGT", b"ACGTACGTacgtN", b"AC", b"AaU\0\n@`", b"A"];

/// A handle, and the documents that it searches. The others are empty here.
struct Case {
    index: Index,
    searched: Vec<Vec<u8>>,
    /// Text that is like the documents.
    text: Vec<u8>,
}

/// Calls `check` with seeded indexes, some updated and some filtered, under each plan.
fn for_each_case(seed: u64, mut check: impl FnMut(&mut SmallRng, &Case)) {
    for round in 0..rounds(40) {
        let rng = &mut SmallRng::seed_from_u64(seed << 32 | round as u64);
        let alphabet = ALPHABETS[round % ALPHABETS.len()];
        let len = *[60, 400, 1500].choose(rng).unwrap();
        let first =
            if rng.random() { random_text(rng, alphabet, len) } else { wordy_text(rng, alphabet, len) };
        let mut documents = history(rng, first.clone(), 5);
        documents.extend(cut(rng, &first.repeat(2), 3));
        if rng.random_ratio(1, 6) {
            documents.push([random_bytes(rng, 1500), first].concat());
        }
        let text = documents.concat();
        let options =
            BuildOptions::new().segment_size(*[len as u64 / 3, 2 * len as u64, 1 << 20].choose(rng).unwrap());
        let options =
            if round % 2 == 0 { with_tiny_copies(rng, options) } else { options.copies(Copies::Never) };
        let built = build_as(mix(round), &documents, options.clone());
        let mut names: Vec<_> = (0..documents.len()).map(|number| number.to_string()).collect();
        if rng.random_ratio(1, 3) {
            let removed = rng.random_range(0..documents.len());
            let mut builder = options.update(&built.path).unwrap();
            builder.remove(names.remove(removed));
            builder.finish().unwrap();
            documents.remove(removed);
        }
        for plan in PLANS {
            let index =
                Index::open(&built.path).unwrap().with_plan(plan).with_threads(rng.random_range(1..3));
            let (filter, searched) = random_filter(rng, &names, &documents, &text);
            check(rng, &Case { index: index.filtered(&filter).unwrap(), searched, text: text.clone() });
        }
    }
}

fn random_filter(
    rng: &mut SmallRng,
    names: &[String],
    documents: &[Vec<u8>],
    text: &[u8],
) -> (Filter, Vec<Vec<u8>>) {
    let mut is_kept: Vec<bool> = names.iter().map(|_| rng.random()).collect();
    is_kept[rng.random_range(0..names.len())] = true;
    let kept = names.iter().zip(&is_kept).filter(|(_, is_kept)| **is_kept).map(|(name, _)| name);
    let mut filter = match rng.random_range(0..4) {
        0 => kept.fold(Filter::new(), Filter::path),
        1 => kept.fold(Filter::new(), Filter::glob),
        _ => {
            is_kept.fill(true);
            Filter::new()
        }
    };
    while rng.random_ratio(1, 4) {
        let (content, is_wanted) = (sample(rng, text, 30), rng.random());
        for (is_kept, document) in is_kept.iter_mut().zip(documents) {
            *is_kept &= document.contains_str(&content) == is_wanted;
        }
        filter = if is_wanted { filter.containing(content) } else { filter.not_containing(content) };
    }
    let searched =
        documents.iter().zip(is_kept).map(|(text, is_kept)| if is_kept { text.clone() } else { Vec::new() });
    (filter, searched.collect())
}

#[test]
fn a_filter_narrows_every_search() {
    for_each_case(1, |rng, Case { index, searched, text }| {
        let patterns: Vec<_> = (0..6).map(|_| sample(rng, text, 14)).collect();
        let expected: Vec<_> = patterns.iter().map(|pattern| naive_locate(searched, pattern)).collect();
        assert_eq!(index.locate_each(&patterns).unwrap(), expected);
        assert_eq!(
            index.count_each(&patterns).unwrap(),
            expected.iter().map(|all| all.len() as u64).collect::<Vec<_>>()
        );
        for (pattern, all) in patterns.iter().zip(&expected) {
            assert_eq!(index.count(pattern).unwrap(), all.len() as u64);
            if let Some(&from) = all.get(all.len() / 2) {
                let page = index.locate_from(pattern, from.document, from.offset, 3).unwrap();
                assert_eq!(page, all[all.len() / 2..].iter().copied().take(3).collect::<Vec<_>>());
            }
            let with_holes = index.locate(Needle::new(pattern).hole(b'C')).unwrap();
            assert_eq!(with_holes, naive_locate_with_holes(searched, pattern, Some(b'C')));

            let Ok(literal) = Pattern::literal(pattern) else { continue };
            let mut lines = Vec::new();
            for (document, text) in searched.iter().enumerate() {
                let matching =
                    text.split(|&byte| byte == b'\n').zip(1..).filter(|(line, _)| line.contains_str(pattern));
                lines.extend(matching.map(|(_, number)| (document, number)));
            }
            assert_eq!(
                collect(index.lines(&literal)).iter().map(|line| (line.0, line.1)).collect::<Vec<_>>(),
                lines
            );
        }
    });
}

#[derive(Debug)]
pub struct Loose {
    bytes: Vec<u8>,
    hole: Option<u8>,
    ignore_case: bool,
    both_strands: bool,
    iupac: bool,
    mismatches: u32,
}

impl Loose {
    pub fn random(rng: &mut SmallRng, text: &[u8]) -> Self {
        let longest = *[4, 12, 30, 200].choose(rng).unwrap();
        let mut bytes = sample(rng, text, longest);
        for _ in 0..rng.random_range(0..4) {
            let place = rng.random_range(0..bytes.len());
            bytes[place] = *b"ACGTUNRYKMBVnsw?".choose(rng).unwrap();
        }
        Loose {
            bytes,
            hole: rng.random_ratio(1, 4).then_some(b'?'),
            ignore_case: rng.random(),
            both_strands: rng.random(),
            iupac: rng.random(),
            mismatches: rng.random_range(0..6_u32).saturating_sub(2),
        }
    }

    pub fn check(&self, index: &Index, documents: &[Vec<u8>]) {
        let hits = index.first_hits(self.motif(), usize::MAX).unwrap();
        let found: Vec<_> = hits.iter().map(|hit| (hit.occurrence, hit.strand, hit.mismatches)).collect();
        assert!(found == self.naive_hits(documents), "{self:?}");
    }

    fn motif(&self) -> Motif<'_> {
        let motif = Motif::new(&self.bytes).ignore_case(self.ignore_case).both_strands(self.both_strands);
        let motif = motif.iupac(self.iupac).mismatches(self.mismatches);
        self.hole.map_or(motif, |hole| motif.hole(hole))
    }

    fn matches(&self, wanted: u8, found: u8) -> bool {
        let codes = "AA CC GG TTU UTU RAG YCTU SCG WATU KGTU MAC BCGTU DAGTU HACTU VACG NACGTU";
        let code = codes.split(' ').map(str::as_bytes).find(|code| code[0] == wanted.to_ascii_uppercase());
        let is_same_letter = match code.filter(|_| self.iupac) {
            Some(code) => code[1..].contains(&found.to_ascii_uppercase()),
            None => wanted.eq_ignore_ascii_case(&found),
        };
        let is_same_case = wanted.is_ascii_lowercase() == found.is_ascii_lowercase();
        Some(wanted) == self.hole || (is_same_letter && (self.ignore_case || is_same_case))
    }

    fn reverse_complement(&self) -> Vec<u8> {
        let to = b"TGCAAYRMKVBHDtgcaayrmkvbhd";
        let complement =
            |&byte: &u8| b"ACGTURYKMBVDHacgturykmbvdh".find_byte(byte).map_or(byte, |place| to[place]);
        self.bytes.iter().rev().map(complement).collect()
    }

    fn naive_hits(&self, documents: &[Vec<u8>]) -> Vec<(Occurrence, Strand, u32)> {
        let strands = [(Strand::Forward, self.bytes.clone()), (Strand::Reverse, self.reverse_complement())];
        let mut hits = Vec::new();
        for (strand, pattern) in &strands[..1 + usize::from(self.both_strands)] {
            // The other strand may have U for T.
            let as_rna = |wanted: u8| {
                if *strand == Strand::Reverse && b"Tt".contains(&wanted) { wanted + 1 } else { wanted }
            };
            let matches = |wanted, found| self.matches(wanted, found) || self.matches(as_rna(wanted), found);
            let accepted: Vec<[bool; 256]> = pattern
                .iter()
                .map(|&wanted| std::array::from_fn(|found| matches(wanted, found as u8)))
                .collect();
            for (document, text) in documents.iter().enumerate() {
                for (window, offset) in text.windows(pattern.len()).zip(0..) {
                    let missed =
                        accepted.iter().zip(window).filter(|(accepted, byte)| !accepted[**byte as usize]);
                    let missed = missed.take(4).count() as u32;
                    if missed <= self.mismatches {
                        hits.push((at(document, offset), *strand, missed));
                    }
                }
            }
        }
        hits.sort_unstable();
        hits
    }
}

#[test]
fn motifs_agree_with_comparing_everywhere() {
    let mut total = 0;
    for_each_case(2, |rng, Case { index, searched, text }| {
        let all: Vec<_> = (0..*[1, 1, 4].choose(rng).unwrap()).map(|_| Loose::random(rng, text)).collect();
        let motifs: Vec<_> = all.iter().map(Loose::motif).collect();
        let mut found = Vec::new();
        let keep = |motif, hit: lzindex_query::Hit| {
            found.push((motif, (hit.occurrence, hit.strand, hit.mismatches)));
            ControlFlow::Continue(())
        };
        index.for_each_hit(&motifs, keep).unwrap();
        let counts = index.count_motifs(&motifs).unwrap();
        let mut expected = Vec::new();
        for (number, loose) in all.iter().enumerate() {
            let hits = loose.naive_hits(searched);
            assert_eq!(counts[number], hits.len() as u64, "{loose:?}");
            expected.extend(hits.into_iter().map(|hit| (number, hit)));
        }
        assert!(found == expected, "{all:?}");
        total += found.len();
    });
    assert!(total > 1000, "{total}");
}

#[test]
fn a_long_motif_is_found_all_over_periodic_text() {
    let rng = &mut SmallRng::seed_from_u64(3);
    for period in [&b"A"[..], b"AC", b"ACGTTGA"] {
        let mut text = period.repeat(4000 / period.len());
        for _ in 0..12 {
            let place = rng.random_range(0..text.len());
            text[place] = b'N';
        }
        let index = build(&[&text], BuildOptions::new()).index.with_plan(lzindex_query::Plan::Scan);
        for mismatches in (0..=3).cycle().take(12) {
            let mut bytes = text[rng.random_range(0..3000)..][..600].to_vec();
            if rng.random() {
                bytes[rng.random_range(0..100)..].fill(b'N');
            }
            let loose = Loose {
                bytes,
                hole: None,
                ignore_case: true,
                both_strands: false,
                iupac: rng.random(),
                mismatches,
            };
            loose.check(&index, std::slice::from_ref(&text));
        }
    }
}

pub fn naive_overlap(documents: &[Vec<u8>], text: &[u8], min_len: usize) -> Vec<(Range<u64>, Occurrence)> {
    let mut stretches: Vec<(Range<u64>, Occurrence)> = Vec::new();
    for (window, start) in text.windows(min_len).zip(0..) {
        let mut places = documents
            .iter()
            .enumerate()
            .filter_map(|(number, text)| Some(at(number, text.find(window)? as u64)));
        let Some(first) = places.next() else { continue };
        match stretches.last_mut().filter(|(last, _)| start <= last.end) {
            Some((last, _)) => last.end = start + min_len as u64,
            None => stretches.push((start..start + min_len as u64, first)),
        }
    }
    stretches
}

#[test]
fn overlap_agrees_with_looking_for_every_window() {
    let mut total = 0;
    for_each_case(4, |rng, Case { index, searched, text }| {
        let min_len = *[1, 2, 7, 12, 25, 70].choose(rng).unwrap();
        let mut texts = vec![Vec::new()];
        for parts in [1, 4, if rng.random_ratio(1, 8) { 60 } else { 2 }] {
            texts.push((0..parts).flat_map(|_| sample(rng, text, 120)).collect());
        }
        for (overlap, text) in index.overlap_each(&texts, min_len).unwrap().iter().zip(&texts) {
            let found: Vec<_> =
                overlap.stretches.iter().map(|stretch| (stretch.range.clone(), stretch.source)).collect();
            assert_eq!(
                (overlap.len, &found),
                (text.len() as u64, &naive_overlap(searched, text, min_len)),
                "{min_len}"
            );
            total += found.len();
        }
    });
    assert!(total > 200, "{total}");
}
