use std::collections::BTreeMap;

use lzindex_archive::{Error, Pattern};
use rand::Rng;
use rand::rngs::SmallRng;

use crate::support::*;

/// A stretch of the text, sometimes changed or running past its end.
fn pattern_from(rng: &mut SmallRng, text: &[u8]) -> Vec<u8> {
    let longest = one_of(rng, &[4, 30, 80, 400]);
    let start = rng.random_range(0..text.len());
    let len = rng.random_range(1..=longest);
    let past_the_end = &text[..len.min(text.len()) / 9];
    let mut pattern: Vec<u8> = text[start..].iter().chain(past_the_end).take(len).copied().collect();
    if rng.random_bool(0.3) {
        scatter(rng, &mut pattern, b"ab", 1);
    }
    pattern
}

fn scatter(rng: &mut SmallRng, pattern: &mut [u8], marks: &[u8], count: usize) {
    for _ in 0..count {
        pattern[rng.random_range(0..pattern.len())] = one_of(rng, marks);
    }
}

/// Each name with its byte, as in `Match::holes`.
type Binding = Vec<(u8, u8)>;

/// Every way to give a letter to each of the names that `pattern` has.
fn all_bindings(pattern: &[u8]) -> Vec<Binding> {
    let mut bindings = vec![Binding::new()];
    for &name in b"XY".iter().filter(|name| pattern.contains(name)) {
        for shorter in std::mem::take(&mut bindings) {
            for &letter in b"abcd" {
                let mut binding = shorter.clone();
                binding.push((name, letter));
                bindings.push(binding);
            }
        }
    }
    bindings
}

fn fits(text: &[u8], piece: &[u8], start: usize, binding: &Binding) -> bool {
    let Some(under) = text.get(start..start + piece.len()) else { return false };
    let wanted = |mark: u8| match binding.iter().find(|&&(name, _)| name == mark) {
        Some(&(_, letter)) => letter,
        None => mark,
    };
    piece.iter().zip(under).all(|(&mark, &byte)| mark == b'?' || wanted(mark) == byte)
}

/// The end of the shortest match at `at`, under `binding`.
fn shortest(text: &[u8], pieces: &[&[u8]], at: usize, binding: &Binding) -> Option<usize> {
    if !fits(text, pieces[0], at, binding) {
        return None;
    }
    let mut end = at + pieces[0].len();
    for piece in &pieces[1..] {
        let start = (end..text.len()).find(|&start| fits(text, piece, start, binding))?;
        end = start + piece.len();
    }
    Some(end)
}

/// Holds a search for `bytes`, with holes, gaps and names, to a scan.
fn check(rng: &mut SmallRng, text: &[u8], bytes: &[u8]) {
    let pieces: Vec<_> = bytes.split(|&byte| byte == b'*').filter(|piece| !piece.is_empty()).collect();
    let archive = compressed(rng, text);
    let pattern_archive = compressed(rng, bytes);
    let pattern = if rng.random() { Pattern::new(bytes) } else { Pattern::compressed(&pattern_archive) };
    let pattern = pattern.hole(b'?').gap(b'*').named_hole(b'X').named_hole(b'Y');
    // This comes first, while a parse has no grammar yet.
    let first = archive.first_match(&pattern);
    let matches = archive.search(&pattern);
    if pieces.is_empty() {
        assert!(matches!(first, Err(Error::EmptyPattern)));
        assert!(matches!(matches, Err(Error::EmptyPattern)));
        return;
    }
    let matches = matches.unwrap();

    let bindings = all_bindings(bytes);
    // The end of each match, by its start.
    let mut expected = BTreeMap::new();
    for start in 0..text.len() {
        let ends = bindings.iter().filter_map(|binding| shortest(text, &pieces, start, binding));
        if let Some(end) = ends.min() {
            expected.insert(start as u64, end as u64);
        }
    }

    let context = format!("{} in {}", shown(bytes), shown(text));
    assert_eq!(matches.count(), expected.len() as u64, "{context}");
    let listed: Vec<_> = matches.iter().map(|found| (found.start, found.end)).collect();
    assert_eq!(listed, Vec::from_iter(expected.clone()), "{context}");
    assert_eq!(first.unwrap(), matches.iter().next(), "{context}");
    for found in matches.iter().take(50) {
        assert!(bindings.contains(&found.holes), "{context}");
        assert_eq!(
            shortest(text, &pieces, found.start as usize, &found.holes),
            Some(found.end as usize),
            "{context}"
        );
    }
    for offset in (0..text.len() as u64 + 2).chain([u64::MAX]) {
        assert_eq!(matches.at(offset).map(|found| found.end), expected.get(&offset).copied(), "{context}");
    }
}

#[test]
fn winding_finds_the_first_occurrence() {
    for mut rng in rounds(400) {
        let text = repetitive(&mut rng, 2500);
        let archive = compressed(&mut rng, &text);
        for _ in 0..6 {
            let pattern = pattern_from(&mut rng, &text);
            let found = archive.find_first(&pattern).unwrap();
            assert_eq!(found, first_occurrence(&text, &pattern), "{} in {}", shown(&pattern), shown(&text));
        }
    }
}

#[test]
fn winding_finds_late_occurrences_among_many_phrases() {
    for mut rng in rounds(4) {
        let text: Vec<u8> = (0..30_000).map(|_| rng.random_range(b'a'..=b'd')).collect();
        let archive = packed(&text);
        for start in [10, 2000, 29_980] {
            assert_eq!(archive.find_first(&text[start..start + 20]).unwrap(), Some(start as u64));
        }
    }
}

#[test]
fn every_way_to_the_first_match_agrees_among_very_long_phrases() {
    for mut rng in rounds(30) {
        let mut parse = Phrases::default();
        for _ in 0..200 {
            parse.literal(&repetitive(&mut rng, 4));
            let len = rng.random_range(1..=parse.text_len.min(1 << 50));
            parse.copy(len, rng.random_range(1..=parse.text_len));
        }
        let searched = parse.archive();
        let start = rng.random_range(0..searched.len() - 100);
        let around = unpacked(&searched, start..start + 100);
        for _ in 0..5 {
            let bytes = pattern_from(&mut rng, &around);
            let expected = searched.search(&Pattern::new(&bytes)).unwrap().iter().next();
            assert_eq!(parse.archive().first_match(&Pattern::new(&bytes)).unwrap(), expected);
            assert_eq!(parse.archive().find_first(&bytes).unwrap(), expected.map(|found| found.start));
        }
    }
}

#[test]
fn solid_patterns_match_a_scan() {
    for mut rng in rounds(700) {
        let text = repetitive(&mut rng, 1500);
        let pattern = pattern_from(&mut rng, &text);
        check(&mut rng, &text, &pattern);
    }
}

#[test]
fn holes_names_and_gaps_match_a_scan() {
    for mut rng in rounds(1200) {
        let marks = one_of(&mut rng, &[&b"?"[..], b"?XY", b"X", b"?*", b"?XY*"]);
        let text = repetitive(&mut rng, if marks.contains(&b'*') { 200 } else { 1000 });
        let mut pattern = pattern_from(&mut rng, &text);
        let count = one_of(&mut rng, &[1, 3, 8, 40, 900]);
        scatter(&mut rng, &mut pattern, marks, count);
        check(&mut rng, &text, &pattern);
    }
}

#[test]
fn names_far_apart_match_a_scan() {
    for mut rng in rounds(12) {
        let unit = repetitive(&mut rng, 6);
        let mut text: Vec<u8> = unit.into_iter().cycle().take(4500).collect();
        scatter(&mut rng, &mut text[..300], b"ab", 1);
        // On both sides of the length up to which the text under a piece is read.
        let mut pattern = text[100..][..one_of(&mut rng, &[4096, 4097, 4200])].to_vec();
        scatter(&mut rng, &mut pattern, b"X", 2);
        scatter(&mut rng, &mut pattern, b"Y", 1);
        if rng.random() {
            pattern.extend(b"*Y");
        }
        check(&mut rng, &text, &pattern);
    }
}

#[test]
fn patterns_of_names_alone_are_counted_in_a_large_text() {
    let mut rng = rounds(1).next().unwrap();
    let mut text = Vec::new();
    while text.len() < 600_000 {
        let run_len = if rng.random_ratio(1, 3000) { rng.random_range(1..1500) } else { 1 };
        text.resize(text.len() + run_len, rng.random_range(b'a'..=b'z'));
    }
    let mut parse = Phrases::default();
    parse.literal(&text);
    let archive = parse.archive();
    for (unit, times) in [("X", 32), ("X", 64), ("X", 65), ("XY", 32), ("X", 1024)] {
        let pattern = unit.repeat(times);
        let repeats = |window: &&[u8]| window[unit.len()..] == window[..window.len() - unit.len()];
        let expected = text.windows(pattern.len()).filter(repeats).count();
        let matches = archive.search(&Pattern::new(&pattern).named_hole(b'X').named_hole(b'Y')).unwrap();
        assert!(expected > 0);
        assert_eq!(matches.count(), expected as u64, "{unit} {times} times");
    }
}

#[test]
fn comparing_finds_the_first_difference() {
    for mut rng in rounds(300) {
        let text = repetitive(&mut rng, 1000);
        let other_len = if rng.random() { text.len() } else { rng.random_range(1..=text.len()) };
        let mut other = text[..other_len].to_vec();
        scatter(&mut rng, &mut other, b"ab", 1);
        let expected = (0..text.len()).find(|&at| other.get(at) != Some(&text[at])).map(|at| at as u64);
        let one = compressed(&mut rng, &text);
        let two = compressed(&mut rng, &other);
        assert_eq!(one.first_difference(&two).unwrap(), expected);
        assert_eq!(two.first_difference(&one).unwrap(), expected);
    }
}

#[test]
fn bad_patterns_give_typed_errors() {
    let archive = packed(b"abc");
    assert!(matches!(archive.find_first(b""), Err(Error::EmptyPattern)));
    assert!(matches!(archive.first_match(&Pattern::new(b"")), Err(Error::EmptyPattern)));
    assert!(matches!(archive.search(&Pattern::new(b"")), Err(Error::EmptyPattern)));
    assert!(matches!(
        archive.search(&Pattern::new(b"a").hole(b'?').gap(b'?')),
        Err(Error::AmbiguousUnknown { byte: b'?' })
    ));
}
