//! Packed segments on text that their lists tell apart, in tiny frames and at real sizes.

use bstr::ByteSlice;
use lzindex_builder::{BuildOptions, Copies, Profile};
use lzindex_query::{Index, Motif, Pattern, Plan};
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::IndexedRandom};

use crate::copies::{check_everything, rounds};
use crate::lines::{Shape, check_literal, collect};
use crate::questions::{Loose, naive_overlap};
use crate::search::{check_pattern, check_text};
use crate::second_reader::read_segments;
use crate::second_reader_v3::Packed;
use crate::support::*;

pub fn small() -> BuildOptions {
    BuildOptions::new().profile(Profile::Small)
}

/// Lines of about so many words, of which a few are common and most are rare.
pub fn prose(rng: &mut SmallRng, len: usize, words_per_line: u32) -> Vec<u8> {
    let letters = b"aaabcdeeefghiiklmnooprrssttuwyEKST_0";
    let words: Vec<_> = (0..len / 40 + 20).map(|word| random_text(rng, letters, 2 + word % 11)).collect();
    let mut text = Vec::new();
    while text.len() < len {
        text.extend(&words[(words.len() as f64).powf(rng.random()) as usize - 1]);
        text.push(if rng.random_ratio(1, words_per_line) { b'\n' } else { b' ' });
    }
    text
}

/// Whether the search for lines says that it leaves out at least half of some segment, or of the copied text.
fn narrows(index: &Index, pattern: &Pattern) -> bool {
    let plans = index.with_plan(Plan::Index).lines(pattern).explain().unwrap();
    let percent = |plan: &String| plan.strip_suffix("% of the text")?.rsplit(' ').next()?.parse::<f64>().ok();
    plans.iter().filter_map(percent).any(|percent| percent < 50.0)
}

/// A regular expression of pieces of a line, which lie near each other or far apart.
fn regex_from(rng: &mut SmallRng, text: &[u8]) -> String {
    let around = sample(rng, text, 400);
    let line = around.split_str("\n").max_by_key(|line| line.len()).unwrap();
    let mut source = String::from(*["(?-u)", "(?i-u)", "(?i)"].choose(rng).unwrap());
    let mut rest = line;
    for _ in 0..rng.random_range(1..5) {
        let longest = *[4, 12, 12, 90].choose(rng).unwrap();
        let (piece, later) = rest.split_at(rng.random_range(2..=longest).min(rest.len()));
        let piece = regex::escape(&piece.to_str_lossy().replace(char::REPLACEMENT_CHARACTER, ""));
        source += &match rng.random_range(0..5) {
            0 => format!("(?:{piece}|Stone_0)"),
            1 => format!("(?:{piece}){{1,2}}"),
            _ => piece,
        };
        let (gap, skipped) =
            *[("", 0), (".", 1), ("[a-e ]?", 0), (".*", 70), (".{3}", 3)].choose(rng).unwrap();
        source += gap;
        rest = &later[skipped.min(later.len())..];
    }
    source
}

/// Returns whether the lists ruled much out.
fn check_regex(rng: &mut SmallRng, index: &Index, documents: &[Vec<u8>], text: &[u8]) -> bool {
    let source = regex_from(rng, text);
    let oracle = regex::bytes::Regex::new(&source).unwrap();
    let pattern = Pattern::regex(&source).unwrap();
    let shape = Shape::random(rng);
    let matches = |line: &[u8]| oracle.is_match(line.strip_suffix(b"\n").unwrap_or(line));
    let expected = shape.naive(documents, matches);
    for plan in [Plan::Cheapest, Plan::Index] {
        assert!(collect(shape.search(&index.with_plan(plan), &pattern)) == expected, "{plan:?} {source}");
    }
    narrows(index, &pattern)
}

#[test]
fn tiny_frames_are_ruled_out_and_no_match_with_them() {
    let mut narrowed = [0; 2];
    for round in 0..rounds(24) {
        let rng = &mut SmallRng::seed_from_u64(2600 + round as u64);
        let first = prose(rng, 4000, [2, 8, 100][round % 3]);
        let has_copies = round % 4 == 3;
        let documents = if has_copies { history(rng, first, 3) } else { cut(rng, &first, 4) };
        let text = documents.concat();
        let options = small().segment_size(*[250, 1000, 3000, 12_000].choose(rng).unwrap());
        let options = options.copies(if has_copies { Copies::Always } else { Copies::Never });
        let profiles = [Profile::Small, Profile::Small, Profile::Default];
        let built = build_as(&profiles[..if round % 5 == 4 { 3 } else { 1 }], &documents, options);
        let index = built.index.with_threads(1 + round % 2);
        check_everything(rng, &index, &documents, &text);
        for _ in 0..12 {
            narrowed[usize::from(has_copies)] += usize::from(check_regex(rng, &index, &documents, &text));
        }
        for _ in 0..3 {
            Loose::random(rng, &text).check(&index.with_plan(Plan::Index), &documents);
        }
        let copied: Vec<u8> = (0..4).flat_map(|_| sample(rng, &text, 150)).collect();
        let min_len = [8, 30, 70][round / 2 % 3];
        let overlap = index.with_plan(Plan::Index).overlap_each(&[&copied], min_len).unwrap().remove(0);
        let found = overlap.stretches.iter().map(|stretch| (stretch.range.clone(), stretch.source));
        assert!(found.eq(naive_overlap(&documents, &copied, min_len)), "round {round}");
    }
    assert!(narrowed[0] > 100 && narrowed[1] > 10, "the lists served only {narrowed:?} searches");
}

/// Looks for what lies across some borders between the frames of the first segment.
fn check_borders(rng: &mut SmallRng, built: &Built, packed: &Packed, documents: &[Vec<u8>]) {
    for (before, after) in [(1, 20), (20, 1), (40, 40), (100, 3)] {
        let border = packed.frames[1..].choose(rng).unwrap().start;
        let needle = &packed.text[border - before..packed.text.len().min(border + after)];
        let mut expected = Vec::new();
        for (number, text) in documents.iter().enumerate() {
            expected.extend(text.find_iter(needle).map(|offset| at(number, offset as u64)));
        }
        assert_eq!(built.index.locate(needle).unwrap(), expected);
        check_literal(
            rng,
            &built.index,
            documents,
            needle.split_str("\n").max_by_key(|part| part.len()).unwrap(),
        );
    }
}

#[test]
fn a_real_segment_has_a_dictionary_lists_and_frames_that_are_not_listed() {
    let rng = &mut SmallRng::seed_from_u64(2701);
    let lines = prose(rng, 60_000, 8);
    let lines: Vec<_> = lines.lines_with_terminator().collect();
    // Lines that come again far away are what a dictionary gains from.
    let mut text = Vec::new();
    for _ in 0..14_000 {
        text.extend(lines[(lines.len() as f64).powf(rng.random()) as usize - 1]);
        text.extend(random_text(rng, b"abcdefghijklmnopqrstuvwxyz", 8));
        text.extend(*lines[..60].choose(rng).unwrap());
    }
    let noise = random_bytes(rng, 150_000);
    let mut documents = cut(rng, &text, 5);
    documents
        .insert(2, [&noise[..], b"\nonly amid the noise\n", &noise[..70_000].to_ascii_uppercase()].concat());
    let built = build(&documents, small().copies(Copies::Never));
    let [block] = &read_segments(&std::fs::read(&built.path).unwrap())[..] else {
        panic!("several segments")
    };
    let packed = Packed::new(block);
    assert!(!block[&(30, 0)].0.is_empty() && !packed.lists().pop().unwrap().is_empty());

    assert_eq!(built.index.verify().unwrap().faults, []);
    check_text(rng, &built.index, &documents);
    check_borders(rng, &built, &packed, &documents);
    check_pattern(&built.index, &documents, &noise[90_000..90_012]);
    check_literal(rng, &built.index, &documents, b"amid the noise");
    assert!(narrows(&built.index, &Pattern::literal("amid the noise").unwrap()));
    for _ in 0..4 {
        check_regex(rng, &built.index, &documents, &text);
    }
}

#[test]
fn a_real_segment_of_dna_is_searched_on_both_strands() {
    let rng = &mut SmallRng::seed_from_u64(2702);
    let documents = [random_text(rng, b"ACGT", 900_000), random_text(rng, b"ACGT", 300_000)];
    let built = build(&documents, small());
    let blocks = read_segments(&std::fs::read(&built.path).unwrap());
    let packed = Packed::new(&blocks[0]);
    assert_eq!(built.index.verify().unwrap().faults, []);
    check_borders(rng, &built, &packed, &documents);

    let offset = packed.frames[7].start - 11;
    let forward = &documents[0][offset..offset + 24];
    assert!(narrows(&built.index, &Pattern::literal(forward).unwrap()));
    let mut reverse: Vec<_> =
        forward.iter().rev().map(|&base| b"TGCA"[b"ACGT".find_byte(base).unwrap()]).collect();
    for mismatches in 0..2 {
        let motif = Motif::new(&reverse).both_strands(true).mismatches(mismatches);
        for plan in PLANS {
            let hits = built.index.with_plan(plan).first_hits(motif, 9).unwrap();
            let hits: Vec<_> = hits.iter().map(|hit| (hit.occurrence, hit.mismatches)).collect();
            assert_eq!(hits, [(at(0, offset as u64), mismatches)], "{plan:?}");
        }
        reverse[5] = if reverse[5] == b'A' { b'C' } else { b'A' };
    }
}

#[test]
fn the_decoder_in_rust_passes_the_same_tests() {
    for filter in ["packed::a_real_segment_has", "damaged_frames::", "fixtures::version_three"] {
        run_again("export LZINDEX_PORTABLE=1", filter);
    }
}
