//! Indexes with copies against naive scans, on generated version histories.

use std::ops::ControlFlow;

use bstr::ByteSlice;
use lzindex_builder::{BuildOptions, Copies, CopyTuning, OnConflict};
use lzindex_query::{Index, Needle};
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::fixtures::fixture;
use crate::lines::check_literal;
use crate::patterns::{check_generated, random_lines};
use crate::search::{check_pattern, check_text};
use crate::support::*;

/// `LZINDEX_ROUNDS` multiplies the number of histories.
pub fn rounds(usual: usize) -> usize {
    usual * std::env::var("LZINDEX_ROUNDS").map_or(1, |factor| factor.parse().unwrap())
}

fn tiny_options(rng: &mut SmallRng) -> BuildOptions {
    let segment_size = [11, 90, 700, 1 << 20][rng.random_range(0..4)];
    let options = BuildOptions::new().segment_size(segment_size).profile(random_profile(rng));
    with_tiny_copies(rng, options)
}

/// Lists, with and without holes.
fn check_lists(rng: &mut SmallRng, index: &Index, documents: &[Vec<u8>], text: &[u8]) {
    let hole = rng.random_bool(0.7).then_some(b'?');
    let mut strings: Vec<_> = [2, 5, 9, 40].map(|longest| sample(rng, text, longest)).into();
    for byte in strings.iter_mut().flatten() {
        if rng.random_ratio(1, 5) {
            *byte = hole.unwrap_or(*byte);
        }
    }
    let needles: Vec<_> = strings.iter().map(|string| Needle::new(string).hole(b'?')).collect();
    let expected: Vec<_> =
        strings.iter().map(|string| naive_locate_with_holes(documents, string, Some(b'?'))).collect();
    let counts: Vec<_> = expected.iter().map(|found| found.len() as u64).collect();
    for plan in PLANS {
        let index = index.with_plan(plan);
        assert!(index.locate_each(&needles).unwrap() == expected, "{plan:?} {strings:?}");
        assert_eq!(index.count_each(&needles).unwrap(), counts, "{plan:?} {strings:?}");
        assert!(index.locate_first(needles[2], 3).unwrap().iter().eq(expected[2].iter().take(3)));
    }
}

/// Every kind of call. Patterns come from `text`.
pub fn check_everything(rng: &mut SmallRng, index: &Index, documents: &[Vec<u8>], text: &[u8]) {
    assert_eq!(index.verify().unwrap().faults, []);
    check_text(rng, index, documents);
    for longest in [1, 3, 7, 14, 40, 300] {
        let pattern = sample(rng, text, longest);
        check_pattern(index, documents, &pattern);
        check_literal(rng, index, documents, pattern.split_str("\n").max_by_key(|line| line.len()).unwrap());
    }
    check_lists(rng, index, documents, text);
}

fn check_histories(seed: u64, make: impl Fn(&mut SmallRng, usize) -> Vec<u8>) {
    let mut rng = SmallRng::seed_from_u64(seed);
    let mut saved_bytes = 0;
    for round in 0..rounds(12) {
        let (len, versions) = [(25, 6), (150, 12), (500, 4), (80, 40)][round % 4];
        let first = make(&mut rng, len);
        let mut documents = history(&mut rng, first, versions);
        let text = documents.concat();
        if round % 3 == 0 {
            documents = cut(&mut rng, &text, 2);
        }
        let built = build_as(mix(seed as usize + round), &documents, tiny_options(&mut rng));
        saved_bytes += built.index.info().saved_bytes;
        let index = built.index.with_threads(rng.random_range(1..=3));
        check_everything(&mut rng, &index, &documents, &text);
    }
    assert!(saved_bytes > 5000, "copies saved only {saved_bytes} bytes");
}

#[test]
fn histories_of_lines() {
    check_histories(50, |rng, len| random_text(rng, b"abcdefgh \n", len));
}

#[test]
fn histories_with_zero_bytes() {
    check_histories(51, |rng, len| random_text(rng, b"\0\0ab\n", len));
}

#[test]
fn histories_of_runs_and_periods() {
    check_histories(52, |rng, len| {
        let period = rng.random_range(1..9);
        random_text(rng, b"aab\n", period).into_iter().cycle().take(len).collect()
    });
}

#[test]
fn histories_of_fibonacci_text() {
    check_histories(53, |_, len| fibonacci(len));
}

#[test]
fn generated_patterns_on_histories() {
    let mut rng = SmallRng::seed_from_u64(54);
    let mut with_lines = 0;
    for round in 0..rounds(8) {
        let first = random_lines(&mut rng, 200);
        let documents = history(&mut rng, first, 8);
        let built = build_as(mix(round), &documents, tiny_options(&mut rng));
        assert!(built.index.info().copy_count > 0);
        with_lines += check_generated(&mut rng, &built.index, &documents, 25);
    }
    assert!(with_lines > 50, "only {with_lines} patterns matched anything");
}

#[test]
fn shards_with_and_without_copies_answer_as_one() {
    let mut rng = SmallRng::seed_from_u64(55);
    for _ in 0..rounds(4) {
        let first = random_text(&mut rng, b"abc\n", 120);
        let documents = history(&mut rng, first, 20);
        let mut shards = Vec::new();
        for own in documents.chunks(5) {
            let copies = if rng.random_ratio(1, 3) { Copies::Never } else { Copies::Always };
            shards.push(build(own, tiny_options(&mut rng).copies(copies)));
        }
        let index = Index::open_shards(shards.iter().map(|shard| &shard.path)).unwrap().with_threads(2);
        check_everything(&mut rng, &index, &documents, &documents.concat());
    }
}

/// Versions of one long text, as the default sizes see them.
fn long_history(rng: &mut SmallRng, versions: usize) -> Vec<Vec<u8>> {
    let first = random_text(rng, b"abcdefghijklmnop \n", 70_000);
    history(rng, first, versions)
}

#[test]
fn the_default_stores_versions_once_and_leaves_ordinary_text_alone() {
    let mut rng = SmallRng::seed_from_u64(56);
    let documents = long_history(&mut rng, 12);
    let built = build(&documents, BuildOptions::new());
    let info = built.index.info();
    assert!(info.saved_bytes > info.text_bytes * 9 / 10, "{info:?}");
    check_everything(&mut rng, &built.index, &documents, &documents[5]);
    assert_eq!(build(&documents, BuildOptions::new().copies(Copies::Never)).index.info().copy_count, 0);

    // Each document repeats one paragraph, which is a third of it.
    let paragraph = random_text(&mut rng, b"abcdefgh ", 300);
    let ordinary: Vec<_> =
        (0..300).map(|_| [&paragraph[..], &random_text(&mut rng, b"abcdefgh ", 600)].concat()).collect();
    assert_eq!(build(&ordinary, BuildOptions::new()).index.info().copy_count, 0);
    assert!(build(&ordinary, BuildOptions::new().copies(Copies::Always)).index.info().copy_count >= 299);
}

#[test]
fn after_much_ordinary_text_only_a_new_version_starts_copies() {
    let mut rng = SmallRng::seed_from_u64(64);
    let options = BuildOptions::new().copy_tuning(CopyTuning::new(64, 19, 32, 200_000));
    let ordinary: Vec<_> = (0..20).map(|_| random_text(&mut rng, b"abcdefghijklmnop \n", 50_000)).collect();
    let saved_with = |more: Vec<Vec<u8>>| {
        let documents = [ordinary.clone(), more].concat();
        let built = build(&documents, options.clone());
        check_text(&mut SmallRng::seed_from_u64(65), &built.index, &documents);
        built.index.info().saved_bytes
    };
    let paragraph = random_text(&mut rng, b"qrstuvwxyz", 3000);
    let similar = (0..200).map(|number| [&paragraph[..], number.to_string().as_bytes()].concat());
    assert_eq!(saved_with(similar.collect()), 0);
    assert!(saved_with(vec![paragraph; 200]) > 450_000);
    assert!(saved_with(ordinary.iter().map(|text| [&text[1..], b"edit"].concat()).collect()) > 900_000);
}

#[test]
fn a_deep_chain_of_versions_costs_few_copies_each() {
    let mut rng = SmallRng::seed_from_u64(57);
    let mut documents = vec![random_text(&mut rng, b"abcdefghijklmnop \n", 20_000)];
    for version in 1..400 {
        let mut next = documents[version - 1].clone();
        let at = rng.random_range(0..next.len());
        next.splice(at..at, random_text(&mut rng, b"QRSTUVWXYZ", 5));
        documents.push(next);
    }
    let built = build(&documents, BuildOptions::new());
    let info = built.index.info();
    assert!(info.copy_count < 400 * 12 && info.text_bytes - info.saved_bytes < 400 * 200, "{info:?}");
    check_pattern(&built.index, &documents[..], &documents[399][9000..9100]);
}

#[test]
fn the_file_is_the_same_at_any_number_of_threads() {
    let mut rng = SmallRng::seed_from_u64(58);
    let documents = long_history(&mut rng, 5);
    let file = |threads| {
        let built = build(&documents, BuildOptions::new().segment_size(9000).threads(threads));
        assert!(built.index.info().copy_count > 0);
        std::fs::read(&built.path).unwrap()
    };
    assert!(file(1) == file(3));
}

#[test]
fn an_update_copies_from_the_index_and_outlives_its_source() {
    let mut rng = SmallRng::seed_from_u64(59);
    let secret = b"a line that only the first version has\n";
    let mut documents = long_history(&mut rng, 2);
    documents[0].extend(secret);
    let built = build(&documents[..1], BuildOptions::new());
    let mut builder = BuildOptions::new().update(&built.path).unwrap();
    builder.add_document("1", &documents[1][..]).unwrap();
    builder.remove("0");
    let summary = builder.finish().unwrap();
    assert!(summary.index_bytes < built.index.info().index_bytes + 12_000);
    let index = Index::open(&built.path).unwrap();
    assert_eq!(index.count(secret).unwrap(), 0);
    check_everything(&mut rng, &index, &documents[1..], &documents[0]);

    // Without a catalog, a salvage gives back all that is stored.
    let holds_secret = || {
        let file = std::fs::read(&built.path).unwrap();
        let cut = built.path.with_extension("cut");
        std::fs::write(&cut, &file[..u64::from_le_bytes(file[24..32].try_into().unwrap()) as usize]).unwrap();
        let stored = Index::salvage(&cut).unwrap().index;
        let mut text = Vec::<u8>::new();
        let keep = |chunk: lzindex_query::Chunk| {
            text.extend(chunk.text);
            ControlFlow::Continue(())
        };
        stored.for_each_chunk(stored.documents(), keep).unwrap();
        text.contains_str(secret)
    };
    assert!(holds_secret());
    BuildOptions::new().compact(&built.path).unwrap();
    assert!(!holds_secret());
}

#[test]
fn an_update_copies_from_a_version_one_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old.lzi");
    std::fs::copy(fixture(1, "default.lzi"), &path).unwrap();
    let old = Index::open(&path).unwrap();
    let mut documents: Vec<_> =
        old.documents().map(|id| old.extract(id, 0..old.document(id).unwrap().len()).unwrap()).collect();
    let longest = documents.iter().max_by_key(|text| text.len()).unwrap().clone();
    let mut builder = BuildOptions::new().copies(Copies::Always).update(&path).unwrap();
    builder.add_document("again", &longest[..]).unwrap();
    builder.finish().unwrap();
    documents.push(longest.clone());

    let index = Index::open(&path).unwrap();
    assert_eq!((old.info().format_version, index.info().format_version), (1, 3));
    assert_eq!(index.info().saved_bytes, longest.len() as u64 + 1);
    check_everything(&mut SmallRng::seed_from_u64(60), &index, &documents, &longest);
}

#[test]
fn a_merge_goes_between_an_index_and_the_text_that_copies_from_it() {
    let mut rng = SmallRng::seed_from_u64(61);
    for _ in 0..rounds(4) {
        let first = random_text(&mut rng, b"abc\n", 200);
        let documents = history(&mut rng, first, 9);
        let own = build(&documents[..3], tiny_options(&mut rng));
        let other = own.path.with_extension("other");
        let mut builder = tiny_options(&mut rng).create(&other).unwrap();
        for (number, text) in documents.iter().enumerate().take(6).skip(3) {
            builder.add_document(number.to_string(), &text[..]).unwrap();
        }
        builder.finish().unwrap();

        let mut builder = tiny_options(&mut rng).update(&own.path).unwrap();
        for (number, text) in documents.iter().enumerate().skip(6) {
            builder.add_document(number.to_string(), &text[..]).unwrap();
        }
        builder.merge(&other, OnConflict::Fail).unwrap();
        builder.finish().unwrap();
        check_everything(&mut rng, &Index::open(&own.path).unwrap(), &documents, &documents.concat());
    }
}
