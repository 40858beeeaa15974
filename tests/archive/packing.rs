use lzindex_archive::{Dictionary, Error, PackOptions};
use rand::{Rng, RngCore};

use crate::support::*;

fn greedy_phrases(text: &[u8]) -> u64 {
    let (mut start, mut phrases) = (0, 0);
    while start < text.len() {
        let shared =
            |source: usize| text[source..].iter().zip(&text[start..]).take_while(|(a, b)| a == b).count();
        (start, phrases) = (start + (0..start).map(shared).max().unwrap_or(0).max(1), phrases + 1);
    }
    phrases
}

#[test]
fn the_parse_is_greedy_and_every_range_comes_back() {
    for mut rng in rounds(300) {
        let text = repetitive(&mut rng, 1500);
        assert_eq!(packed(&text).phrases(), greedy_phrases(&text), "{}", shown(&text));
        let archive = compressed(&mut rng, &text);
        assert_eq!(unpacked(&archive, 0..archive.len()), text);
        let start = rng.random_range(0..=text.len());
        let end = rng.random_range(start..=text.len());
        assert_eq!(unpacked(&archive, start as u64..end as u64), text[start..end]);
        assert!(matches!(
            archive.unpack(0..archive.len() + 1, &mut Vec::new()),
            Err(Error::OutOfRange { .. })
        ));
    }
}

#[test]
fn threads_change_nothing() {
    let mut rng = rounds(1).next().unwrap();
    let mut text = vec![0; 30_000];
    rng.fill_bytes(&mut text);
    while text.len() < 2_200_000 {
        let start = rng.random_range(0..text.len() - 5000);
        text.extend_from_within(start..start + rng.random_range(1..5000));
    }
    let [one, three] = [1, 3].map(|threads| PackOptions::new().threads(threads).pack(&text).unwrap());
    assert!(one.to_bytes() == three.to_bytes());
    assert!(unpacked(&three, 0..three.len()) == text);
}

#[test]
fn dictionaries_give_the_longest_words_and_the_fewest_phrases() {
    for mut rng in rounds(150) {
        let text = repetitive(&mut rng, 4000);
        let word = |rng: &mut rand::rngs::SmallRng| {
            let rest = &text[rng.random_range(0..text.len())..];
            [&rest[..rng.random_range(0..12).min(rest.len())], &b"b"[..rng.random_range(0..2)]].concat()
        };
        let words: Vec<_> = (0..rng.random_range(0..12)).map(|_| word(&mut rng)).collect();
        let dictionary = Dictionary::new(&words).unwrap();
        let longest = (0..text.len()).map(|start| {
            let found = (0..words.len())
                .filter(|&word| !words[word].is_empty() && text[start..].starts_with(&words[word]));
            found.rev().max_by_key(|&word| words[word].len()).map(|word| word as u32)
        });
        assert!(dictionary.longest_words(&text, 3).unwrap().into_iter().eq(longest));

        let mut fewest = vec![0; text.len() + 1];
        for start in (0..text.len()).rev() {
            let shared = |word: &Vec<u8>| word.iter().zip(&text[start..]).take_while(|(a, b)| a == b).count();
            let reach = words.iter().map(shared).max().unwrap_or(0).max(1);
            fewest[start] = 1 + fewest[start + 1..=start + reach].iter().min().unwrap();
        }
        let archive = PackOptions::new().threads(3).dictionary(&dictionary).pack(&text).unwrap();
        assert_eq!((archive.phrases(), unpacked(&archive, 0..archive.len())), (fewest[0], text.clone()));
        let pattern = &text[text.len() / 2..][..text.len().div_ceil(100)];
        let first = text.windows(pattern.len()).position(|window| window == pattern);
        assert_eq!(archive.find_first(pattern).unwrap(), first.map(|first| first as u64));
    }
}

#[test]
fn the_empty_text_has_nothing() {
    for archive in [packed(b""), grammar("text = \"\"")] {
        assert_eq!((archive.len(), archive.phrases(), archive.rules().unwrap()), (0, 0, 0));
        assert_eq!((unpacked(&archive, 0..0), archive.find_first(b"a").unwrap()), (vec![], None));
        assert_eq!(archive.search(&lzindex_archive::Pattern::new(b"\0")).unwrap().count(), 0);
        assert_eq!([archive.periods(None).unwrap(), archive.covers().unwrap()], [[], []]);
        assert_eq!(archive.fingerprints().unwrap(), []);
        assert_eq!(
            [b"".as_slice(), b"\0"].map(|text| archive.first_difference(&packed(text)).unwrap()),
            [None, Some(0)]
        );
    }
}
