use lzindex_archive::{Dictionary, Error, PackOptions, Pattern};
use rand::rngs::SmallRng;
use rand::{Rng, RngCore};

use crate::support::*;

fn greedy_phrases(text: &[u8]) -> u64 {
    let mut phrases = 0;
    let mut start = 0;
    while start < text.len() {
        let longest = (0..start).map(|source| shared_len(&text[source..], &text[start..])).max();
        start += longest.unwrap_or(0).max(1);
        phrases += 1;
    }
    phrases
}

/// A stretch of the text, which may be empty, and half of the time a letter after it.
fn word_from(rng: &mut SmallRng, text: &[u8]) -> Vec<u8> {
    let rest = &text[rng.random_range(0..text.len())..];
    let len = rng.random_range(0..12).min(rest.len());
    let ending = &b"b"[..rng.random_range(0..2)];
    [&rest[..len], ending].concat()
}

/// The number of the longest word that `text` starts with: the first, if it is listed twice.
fn longest_word(words: &[Vec<u8>], text: &[u8]) -> Option<u32> {
    let mut longest = None;
    let mut longest_len = 0;
    for (number, word) in words.iter().enumerate() {
        if word.len() > longest_len && text.starts_with(word) {
            longest = Some(number as u32);
            longest_len = word.len();
        }
    }
    longest
}

fn fewest_phrases(words: &[Vec<u8>], text: &[u8]) -> u64 {
    // By offset: for the text from there on.
    let mut fewest = vec![0; text.len() + 1];
    for start in (0..text.len()).rev() {
        let longest = words.iter().map(|word| shared_len(word, &text[start..])).max();
        let reach = longest.unwrap_or(0).max(1);
        fewest[start] = 1 + fewest[start + 1..=start + reach].iter().min().unwrap();
    }
    fewest[0]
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
    // Suffixes are sorted on two threads from 2 MiB on.
    while text.len() < 2_200_000 {
        let start = rng.random_range(0..text.len() - 5000);
        text.extend_from_within(start..start + rng.random_range(1..5000));
    }
    let [one, three] = [1, 3].map(|threads| PackOptions::new().threads(threads).pack(&text).unwrap());
    assert!(one.to_bytes() == three.to_bytes());
    assert!(unpacked(&three, 0..three.len()) == text);
}

#[test]
fn unpacking_on_any_threads_gives_the_text() {
    for mut rng in rounds(2) {
        // Several blocks for each thread, with copies from near and far, and some that overlap their source.
        let mut parse = Phrases::default();
        let mut text = Vec::new();
        while text.len() < 13_000_000 {
            let letters = repetitive(&mut rng, 5);
            parse.literal(&letters);
            text.extend(letters);
            let farthest = one_of(&mut rng, &[3, 5000, usize::MAX]).min(text.len());
            let distance = rng.random_range(1..=farthest);
            let longest = if rng.random_ratio(1, 5000) { 2_500_000 } else { 600 };
            let len = rng.random_range(1..longest);
            parse.copy(len as u64, distance as u64);
            for _ in 0..len {
                text.push(text[text.len() - distance]);
            }
        }
        let from_parse = parse.archive();
        let from_grammar = parse.archive();
        from_grammar.rules().unwrap();
        for threads in [1, 2, 3, usize::MAX] {
            let start = rng.random_range(0..text.len() / 3);
            let end = rng.random_range(2 * text.len() / 3..text.len());
            for range in [0..text.len(), start..end] {
                for archive in [&from_parse, &from_grammar] {
                    let mut unpacked = Vec::new();
                    let wanted = range.start as u64..range.end as u64;
                    archive.unpack_with_threads(wanted, &mut unpacked, threads).unwrap();
                    assert!(unpacked == text[range.clone()], "{range:?} on {threads} threads");
                }
            }
        }
        for archive in [&from_parse, &from_grammar] {
            let mut too_short = &mut vec![0; 3_000_000][..];
            assert!(matches!(archive.unpack(0..archive.len(), &mut too_short), Err(Error::Io(_))));
        }
    }
}

#[test]
fn dictionaries_give_the_longest_words_and_the_fewest_phrases() {
    for mut rng in rounds(150) {
        let text = repetitive(&mut rng, 4000);
        let words: Vec<_> = (0..rng.random_range(0..12)).map(|_| word_from(&mut rng, &text)).collect();
        let dictionary = Dictionary::new(&words).unwrap();
        let longest: Vec<_> = (0..text.len()).map(|start| longest_word(&words, &text[start..])).collect();
        assert_eq!(dictionary.longest_words(&text, 3).unwrap(), longest);

        let archive = PackOptions::new().threads(3).dictionary(&dictionary).pack(&text).unwrap();
        assert_eq!(archive.phrases(), fewest_phrases(&words, &text));
        assert_eq!(unpacked(&archive, 0..archive.len()), text);
        let pattern = &text[text.len() / 2..][..text.len().div_ceil(100)];
        assert_eq!(archive.find_first(pattern).unwrap(), first_occurrence(&text, pattern));
    }
}

#[test]
fn an_archives_longest_words_are_found_across_batches() {
    let mut rng = rounds(1).next().unwrap();
    let unit = repetitive(&mut rng, 300);
    let text: Vec<u8> = unit.iter().copied().cycle().take(2_200_000).collect();
    let mut parse = Phrases::default();
    parse.literal(&unit);
    parse.copy((text.len() - unit.len()) as u64, unit.len() as u64);
    // The longest words start all along the unit, so some reach across the end of any batch.
    let mut words: Vec<_> = (0..unit.len()).step_by(5).map(|start| text[start..][..40].to_vec()).collect();
    words.extend((0..5).map(|_| word_from(&mut rng, &unit)));

    let in_unit: Vec<_> = (0..unit.len()).map(|start| longest_word(&words, &text[start..])).collect();
    let mut expected = Vec::new();
    for start in 0..text.len() {
        let rest = &text[start..];
        let longest = if rest.len() < 40 { longest_word(&words, rest) } else { in_unit[start % unit.len()] };
        if let Some(word) = longest {
            expected.push((start as u64, word));
        }
    }
    let mut found = Vec::new();
    let visit = |start, word| {
        found.push((start, word));
        Ok(())
    };
    parse.archive().for_each_longest_word(&Dictionary::new(&words).unwrap(), 2, visit).unwrap();
    assert!(found == expected);
}

#[test]
fn the_empty_text_has_nothing() {
    for archive in [packed(b""), grammar("text = \"\"")] {
        assert_eq!(archive.len(), 0);
        assert_eq!(archive.phrases(), 0);
        assert_eq!(archive.rules().unwrap(), 0);
        assert_eq!(unpacked(&archive, 0..0), b"");
        assert_eq!(archive.find_first(b"a").unwrap(), None);
        assert_eq!(archive.search(&Pattern::new(b"\0")).unwrap().count(), 0);
        assert_eq!(archive.periods(None).unwrap(), []);
        assert_eq!(archive.covers().unwrap(), []);
        assert_eq!(archive.fingerprints().unwrap(), []);
        assert_eq!(archive.first_difference(&packed(b"")).unwrap(), None);
        assert_eq!(archive.first_difference(&packed(b"\0")).unwrap(), Some(0));
    }
}
