use std::collections::BTreeSet;

use rand::Rng;
use rand::rngs::SmallRng;

use crate::support::*;

/// A text that is likely to start as it ends.
fn bordered(rng: &mut SmallRng) -> Vec<u8> {
    let most = [4, 12, 300][rng.random_range(0..3)];
    let mut text = repetitive(rng, most);
    for _ in 0..rng.random_range(1..4) {
        let period = rng.random_range(text.len().div_ceil(2)..=text.len());
        let middle = &b"ab"[rng.random_range(0..6).min(2)..];
        text = match rng.random_range(0..3) {
            0 => {
                text[..period].iter().copied().cycle().take(rng.random_range(period..period + 300)).collect()
            }
            1 => [&text[..period], &text].concat(),
            _ => [&text, middle, &text[rng.random_range(0..3).min(period)..]].concat(),
        };
    }
    text
}

#[test]
fn periods_match_brute_force_with_and_without_holes() {
    for mut rng in rounds(1200) {
        let mut text = bordered(&mut rng);
        for _ in 0..[0, 1, 2, 5, 12][rng.random_range(0..5)] {
            let at = rng.random_range(0..text.len());
            text[at] = if rng.random_bool(0.9) { b'?' } else { b'b' };
        }
        let is_period = |&period: &usize| {
            (0..period).all(|first| {
                let mut class = text[first..].iter().step_by(period).filter(|&&byte| byte != b'?');
                class.next().is_none_or(|first| class.all(|byte| byte == first))
            })
        };
        let expected: Vec<_> = (1..=text.len()).filter(is_period).collect();
        assert_eq!(
            numbers(compressed(&mut rng, &text).periods(Some(b'?')).unwrap()),
            expected,
            "{}",
            shown(&text)
        );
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
        let is_cover = |&len: &usize| {
            let starts = (0..=text.len() - len).filter(|&start| text[start..].starts_with(&text[..len]));
            text.ends_with(&text[..len])
                && Vec::from_iter(starts).windows(2).all(|pair| pair[1] - pair[0] <= len)
        };
        let expected: Vec<_> = (1..=text.len()).filter(is_cover).collect();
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
        let mut expected = BTreeSet::new();
        for (start, end) in (0..text.len()).flat_map(|start| (start..text.len()).map(move |end| (start, end)))
        {
            let set = Vec::from_iter(BTreeSet::from_iter(text[start..=end].iter().copied()));
            expected.insert((set.len(), set));
        }
        let found = compressed(&mut rng, &text)
            .fingerprints()
            .unwrap()
            .into_iter()
            .map(|set| Vec::from_iter(set.iter()));
        assert!(found.eq(expected.into_iter().map(|(_, set)| set)), "{}", shown(&text));
    }
}
