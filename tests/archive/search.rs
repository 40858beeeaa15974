use std::collections::BTreeMap;

use lzindex_archive::{Error, Pattern};
use rand::Rng;
use rand::rngs::SmallRng;

use crate::support::*;

/// A stretch of the text, sometimes changed or running past its end.
fn pattern_from(rng: &mut SmallRng, text: &[u8]) -> Vec<u8> {
    let longest = [4, 30, 80, 400][rng.random_range(0..4)];
    let (start, len) = (rng.random_range(0..text.len()), rng.random_range(1..=longest));
    let mut pattern: Vec<u8> =
        text[start..].iter().chain(&text[..len.min(text.len()) / 9]).take(len).copied().collect();
    if rng.random_bool(0.3) {
        scatter(rng, &mut pattern, b"ab", 1);
    }
    pattern
}

fn scatter(rng: &mut SmallRng, pattern: &mut [u8], marks: &[u8], count: usize) {
    for _ in 0..count {
        pattern[rng.random_range(0..pattern.len())] = marks[rng.random_range(0..marks.len())];
    }
}

/// The end of the shortest match at `at`, under `binding`.
fn shortest(text: &[u8], pieces: &[&[u8]], at: usize, binding: &[(u8, u8)]) -> Option<usize> {
    let fits = |piece: &[u8], start: usize| {
        let wanted = |mark: u8| binding.iter().find(|taken| taken.0 == mark).map_or(mark, |taken| taken.1);
        let window = text.get(start..start + piece.len());
        window.is_some_and(|window| {
            piece.iter().zip(window).all(|(&mark, &byte)| mark == b'?' || wanted(mark) == byte)
        })
    };
    let next = |end: usize, piece: &&[u8]| {
        (end..text.len()).find(|&start| fits(piece, start)).map(|start| start + piece.len())
    };
    fits(pieces[0], at).then(|| pieces[1..].iter().try_fold(at + pieces[0].len(), next))?
}

fn check(rng: &mut SmallRng, text: &[u8], bytes: &[u8]) {
    let pieces: Vec<_> = bytes.split(|&byte| byte == b'*').filter(|piece| !piece.is_empty()).collect();
    let (archive, own) = (compressed(rng, text), compressed(rng, bytes));
    let pattern = if rng.random() { Pattern::new(bytes) } else { Pattern::compressed(&own) };
    let matches = archive.search(&pattern.hole(b'?').gap(b'*').named_hole(b'X').named_hole(b'Y'));
    if pieces.is_empty() {
        return assert!(matches!(matches, Err(Error::EmptyPattern)));
    }
    let mut bindings = vec![vec![]];
    for name in b"XY".iter().filter(|name| bytes.contains(name)) {
        bindings = bindings
            .iter()
            .flat_map(|known| b"abcd".map(|byte| [&known[..], &[(*name, byte)]].concat()))
            .collect();
    }
    let end_at = |start| bindings.iter().filter_map(|binding| shortest(text, &pieces, start, binding)).min();
    let expected: BTreeMap<_, _> =
        (0..text.len()).filter_map(|start| Some((start as u64, end_at(start)? as u64))).collect();

    let (matches, context) = (matches.unwrap(), format!("{} in {}", shown(bytes), shown(text)));
    assert_eq!(matches.count(), expected.len() as u64, "{context}");
    assert_eq!(
        Vec::from_iter(matches.iter().map(|found| (found.start, found.end))),
        Vec::from_iter(expected.clone()),
        "{context}"
    );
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
            let expected =
                text.windows(pattern.len()).position(|window| window == pattern).map(|at| at as u64);
            assert_eq!(
                archive.find_first(&pattern).unwrap(),
                expected,
                "{} in {}",
                shown(&pattern),
                shown(&text)
            );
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
        let marks = [&b"?"[..], b"?XY", b"X", b"?*", b"?XY*"][rng.random_range(0..5)];
        let text = repetitive(&mut rng, if marks.contains(&b'*') { 200 } else { 1000 });
        let (mut pattern, count) = (pattern_from(&mut rng, &text), [1, 3, 8, 900][rng.random_range(0..4)]);
        scatter(&mut rng, &mut pattern, marks, count);
        check(&mut rng, &text, &pattern);
    }
}

#[test]
fn comparing_finds_the_first_difference() {
    for mut rng in rounds(300) {
        let text = repetitive(&mut rng, 1000);
        let mut other =
            text[..if rng.random() { text.len() } else { rng.random_range(1..=text.len()) }].to_vec();
        scatter(&mut rng, &mut other, b"ab", 1);
        let expected = (0..text.len()).find(|&at| other.get(at) != Some(&text[at])).map(|at| at as u64);
        let (one, two) = (compressed(&mut rng, &text), compressed(&mut rng, &other));
        assert_eq!([one.first_difference(&two).unwrap(), two.first_difference(&one).unwrap()], [expected; 2]);
    }
}

#[test]
fn bad_patterns_give_typed_errors() {
    let archive = packed(b"abc");
    assert!(matches!(archive.find_first(b""), Err(Error::EmptyPattern)));
    assert!(matches!(archive.search(&Pattern::new(b"")), Err(Error::EmptyPattern)));
    assert!(matches!(
        archive.search(&Pattern::new(b"a").hole(b'?').gap(b'?')),
        Err(Error::AmbiguousUnknown { byte: b'?' })
    ));
    assert!(matches!(
        archive.search(&Pattern::new(&[b'?'; 1025]).hole(b'?')),
        Err(Error::TooMany { limit: 1024, .. })
    ));
    assert!(matches!(packed(&[b'?'; 65]).periods(Some(b'?')), Err(Error::TooMany { limit: 64, .. })));
}
