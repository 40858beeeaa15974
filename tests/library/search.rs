//! Count, locate and extract against a naive overlapping scan.

use std::io::{Read, Seek, SeekFrom};
use std::ops::ControlFlow;

use lzindex_builder::BuildOptions;
use lzindex_query::Index;
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::support::*;

pub fn check_pattern(index: &Index, documents: &[Vec<u8>], pattern: &[u8]) {
    let expected = naive_locate(documents, pattern);
    for plan in PLANS {
        let (index, case) = (index.with_plan(plan), format!("{plan:?} {}", pattern.escape_ascii()));
        assert_eq!(index.locate(pattern).unwrap(), expected, "{case}");
        assert_eq!(index.count(pattern).unwrap(), expected.len() as u64, "{case}");
        assert_eq!(index.contains(pattern).unwrap(), !expected.is_empty(), "{case}");
        let mut unordered = Vec::new();
        let collect = |occurrence| {
            unordered.push(occurrence);
            ControlFlow::Continue(())
        };
        index.for_each_occurrence(pattern, collect).unwrap();
        unordered.sort_unstable();
        assert_eq!(unordered, expected, "{case}");

        let wanted = 1 + expected.len() * 2 / 3;
        let mut ordered = Vec::new();
        let collect = |occurrence| {
            ordered.push(occurrence);
            if ordered.len() < wanted { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        index.for_each_occurrence_in_order(pattern, collect).unwrap();
        assert!(ordered.iter().eq(expected.iter().take(wanted)), "{case}");

        // A page that starts at one occurrence, and a page that starts just after it.
        if let Some(middle) = expected.get(expected.len() / 2) {
            for (skipped, limit) in [(0, 1), (1, 2 + expected.len() / 3)] {
                let page = index.locate_from(pattern, middle.document, middle.offset + skipped as u64, limit);
                let rest = expected[expected.len() / 2 + skipped..].iter().take(limit);
                assert!(page.unwrap().iter().eq(rest), "{case}");
            }
        }
    }
}

pub fn check_text(rng: &mut SmallRng, index: &Index, documents: &[Vec<u8>]) {
    assert_eq!(index.documents().len(), documents.len());
    let (mut chunked, mut finished) = (Vec::<Vec<u8>>::new(), 0);
    let collect = |chunk: lzindex_query::Chunk| {
        if chunk.offset == 0 {
            chunked.push(Vec::new());
        }
        chunked[chunk.document.number()].extend(chunk.text);
        finished += usize::from(chunk.is_last);
        ControlFlow::Continue(())
    };
    index.for_each_chunk(index.documents(), collect).unwrap();
    assert_eq!((&chunked[..], finished), (documents, documents.len()));

    for (id, document) in index.documents().zip(documents) {
        assert_eq!(index.document(id).unwrap().len(), document.len() as u64);
        let (mut reader, mut read) = (index.reader(id).unwrap(), Vec::new());
        reader.read_to_end(&mut read).unwrap();
        assert_eq!(&read, document);
        for _ in 0..8 {
            let start = rng.random_range(0..=document.len());
            let end = rng.random_range(start..=document.len().min(start + 300));
            assert_eq!(index.extract(id, start as u64..end as u64).unwrap(), document[start..end]);
            reader.seek(SeekFrom::Start(start as u64)).unwrap();
            reader.read_exact(&mut read[start..end]).unwrap();
            assert_eq!(read[start..end], document[start..end]);
        }
    }
}

fn check_family(seed: u64, make: impl Fn(&mut SmallRng, usize) -> Vec<u8>) {
    let mut rng = SmallRng::seed_from_u64(seed);
    let shapes = [
        (1, 1, 1),
        (40, 3, 1),
        (60, 1, 2),
        (150, 4, 7),
        (900, 1, 64),
        (3000, 40, 1000),
        (40_000, 2, 1 << 20),
    ];
    for (round, (len, pieces, segment_size)) in shapes.into_iter().flat_map(|shape| [shape; 2]).enumerate() {
        let text = make(&mut rng, len);
        let documents = cut(&mut rng, &text, pieces);
        let built =
            build_as(mix(seed as usize + round), &documents, BuildOptions::new().segment_size(segment_size));
        let index = built.index.with_threads(rng.random_range(1..=3));
        check_text(&mut rng, &index, &documents);
        assert_eq!(index.verify().unwrap().faults, []);
        for longest in [1, 2, 3, 5, 8, 12, 20, 40, 80, 200].repeat(if len > 10_000 { 1 } else { 4 }) {
            check_pattern(&index, &documents, &sample(&mut rng, &text, longest));
        }
    }
}

#[test]
fn one_letter() {
    check_family(1, |_, len| vec![b'a'; len]);
}

#[test]
fn two_letters_of_which_one_is_zero() {
    check_family(2, |rng, len| random_text(rng, b"\0a", len));
}

#[test]
fn four_letters() {
    check_family(3, |rng, len| random_text(rng, b"ACGT", len));
}

#[test]
fn all_bytes() {
    check_family(4, |rng, len| random_text(rng, &(0..=255).collect::<Vec<_>>(), len));
}

#[test]
fn periodic_text() {
    check_family(5, |rng, len| {
        let period = rng.random_range(2..9);
        random_text(rng, b"abc", period).into_iter().cycle().take(len).collect()
    });
}

#[test]
fn fibonacci_text() {
    check_family(6, |_, len| fibonacci(len));
}

#[test]
fn repeated_words() {
    check_family(7, |rng, len| wordy_text(rng, b"abcdefgh \n", len));
}

#[test]
fn a_text_with_deep_structures() {
    let mut rng = SmallRng::seed_from_u64(8);
    let text = [wordy_text(&mut rng, b"abcd", 700_000), random_text(&mut rng, b"abcd", 600_000)].concat();
    let documents = cut(&mut rng, &text, 3);
    for profile in PROFILES {
        let built = build(&documents, BuildOptions::new().profile(profile));
        check_text(&mut rng, &built.index, &documents);
        for longest in [4, 9, 16, 30, 100, 5000].repeat(2) {
            check_pattern(&built.index, &documents, &sample(&mut rng, &text, longest));
        }
    }
}

#[test]
fn the_file_is_the_same_at_any_number_of_threads() {
    let mut rng = SmallRng::seed_from_u64(9);
    let text = wordy_text(&mut rng, b"abcdef", 200_000);
    let documents = cut(&mut rng, &text, 9);
    let file = |threads| {
        let options = BuildOptions::new().segment_size(15_000).threads(threads);
        std::fs::read(&build_as(&PROFILES, &documents, options).path)
    };
    let single = file(1).unwrap();
    assert!([2, 3, 16].into_iter().all(|threads| file(threads).unwrap() == single));
}

#[test]
fn lists_of_needles_match_a_naive_scan_under_each_plan() {
    let mut rng = SmallRng::seed_from_u64(31);
    for round in 0..24 {
        let text = [random_text, wordy_text][round % 2](&mut rng, b"ab\0", 6000);
        let documents = cut(&mut rng, &text, 4);
        let built =
            build_as(mix(round), &documents, BuildOptions::new().segment_size([700, 1 << 20][round / 2 % 2]));
        // From 12 bytes up, a scan goes through a sieve and not an automaton.
        let shortest = [1, 12, 13, 20, 45, 70][round / 4];
        let mut needles: Vec<Vec<u8>> = Vec::new();
        while needles.len() < 40 {
            let needle = sample(&mut rng, &text, shortest + 12);
            if needle.len() >= shortest {
                needles.push(needle);
            }
        }
        needles.extend_from_within(3..6);
        let expected: Vec<_> = needles.iter().map(|needle| naive_locate(&documents, needle)).collect();
        let counts: Vec<_> = expected.iter().map(|found| found.len() as u64).collect();
        for plan in PLANS {
            let index = built.index.with_plan(plan).with_threads(rng.random_range(1..=3));
            assert_eq!(index.count_each(&needles).unwrap(), counts, "{plan:?} {round}");
            assert!(index.locate_each(&needles).unwrap() == expected, "{plan:?} {round}");
        }
    }
}
