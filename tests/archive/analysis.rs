use std::collections::BTreeSet;

use rand::Rng;
use rand::rngs::SmallRng;

use crate::support::*;

/// A text that is likely to start as it ends.
fn bordered(rng: &mut SmallRng) -> Vec<u8> {
    let most = one_of(rng, &[4, 12, 300]);
    let mut text = repetitive(rng, most);
    for _ in 0..rng.random_range(1..4) {
        let period = rng.random_range(text.len().div_ceil(2)..=text.len());
        // Mostly empty.
        let middle = &b"ab"[rng.random_range(0..6).min(2)..];
        text = match rng.random_range(0..3) {
            0 => {
                let len = rng.random_range(period..period + 300);
                text[..period].iter().copied().cycle().take(len).collect()
            }
            1 => [&text[..period], &text].concat(),
            _ => {
                let skipped = rng.random_range(0..3).min(period);
                [&text, middle, &text[skipped..]].concat()
            }
        };
    }
    text
}

fn is_period(text: &[u8], period: usize) -> bool {
    (0..period).all(|phase| {
        let mut solid = text[phase..].iter().step_by(period).filter(|&&byte| byte != b'?');
        let first = solid.next();
        solid.all(|byte| Some(byte) == first)
    })
}

fn is_cover(text: &[u8], len: usize) -> bool {
    let prefix = &text[..len];
    let starts: Vec<_> = (0..text.len()).filter(|&start| text[start..].starts_with(prefix)).collect();
    text.ends_with(prefix) && starts.windows(2).all(|pair| pair[1] - pair[0] <= len)
}

#[test]
fn periods_match_brute_force_with_and_without_holes() {
    for mut rng in rounds(1200) {
        let mut text = bordered(&mut rng);
        for _ in 0..one_of(&mut rng, &[0, 1, 2, 5, 12, 64]) {
            let at = rng.random_range(0..text.len());
            text[at] = if rng.random_bool(0.9) { b'?' } else { b'b' };
        }
        let expected: Vec<_> = (1..=text.len()).filter(|&period| is_period(&text, period)).collect();
        let periods = compressed(&mut rng, &text).periods(Some(b'?')).unwrap();
        assert_eq!(numbers(periods), expected, "{}", shown(&text));
    }
}

#[test]
fn periods_match_brute_force_when_solid_stretches_grow() {
    for mut rng in rounds(60) {
        let unit = repetitive(&mut rng, 4);
        let len = rng.random_range(1..1200);
        let mut text: Vec<u8> = unit.into_iter().cycle().take(len).collect();
        // Each power of two is as likely, so the start is crowded and takes several anchors.
        for _ in 0..one_of(&mut rng, &[4, 16, 64]) {
            let at = rng.random_range(0..len) >> rng.random_range(0..=len.ilog2());
            let at = if rng.random_bool(0.8) { at } else { len - 1 - at };
            text[at] = if rng.random_bool(0.95) { b'?' } else { b'b' };
        }
        let expected: Vec<_> = (1..=len).filter(|&period| is_period(&text, period)).collect();
        assert_eq!(numbers(packed(&text).periods(Some(b'?')).unwrap()), expected, "{}", shown(&text));
    }
}

#[test]
fn a_hole_between_two_repetitions_does_not_join_them() {
    assert_eq!(numbers(packed(b"ababa?acac").periods(Some(b'?')).unwrap()), [10]);
    assert_eq!(numbers(packed(b"ab?bababa").periods(Some(b'?')).unwrap()), [2, 4, 6, 8, 9]);
}

#[test]
fn covers_match_brute_force() {
    for mut rng in rounds(600) {
        let text = bordered(&mut rng);
        let expected: Vec<_> = (1..=text.len()).filter(|&len| is_cover(&text, len)).collect();
        assert_eq!(numbers(compressed(&mut rng, &text).covers().unwrap()), expected, "{}", shown(&text));
    }
}

#[test]
fn fingerprints_match_brute_force() {
    for mut rng in rounds(150) {
        let mut text = repetitive(&mut rng, 80);
        for _ in 0..rng.random_range(0..8) {
            text.insert(rng.random_range(0..=text.len()), rng.random());
        }
        let mut sets = BTreeSet::new();
        for start in 0..text.len() {
            let mut set = BTreeSet::new();
            for &byte in &text[start..] {
                set.insert(byte);
                sets.insert(Vec::from_iter(set.clone()));
            }
        }
        let mut expected = Vec::from_iter(sets);
        expected.sort_by_key(Vec::len);
        assert_eq!(fingerprints(&compressed(&mut rng, &text)), expected, "{}", shown(&text));
    }
}
