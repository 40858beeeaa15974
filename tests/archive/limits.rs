//! Each limit of docs/archives.md: what is at it is answered, and what is just past it is refused.
//!
//! The longest text is in `closed_forms` and `files`, the largest file to pack is with the command's tests, and
//! the exact bound on work is beside its code. The ignored tests take up to 6 GB. Each has a quick form before it,
//! which puts the same question well within the limit, and past it too where the refusal is quick.

use std::collections::HashSet;
use std::fmt::Debug;

use lzindex_archive::{Archive, Dictionary, Error, Pattern};
use rand::Rng;

use crate::support::*;

#[track_caller]
fn assert_refused<T: Debug>(result: Result<T, Error>, cause: &str, limit: u64) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause) && message.ends_with(&format!("the limit is {limit}")), "{message}");
}

fn literal(text: &[u8]) -> Archive {
    let mut parse = Phrases::default();
    parse.literal(text);
    parse.archive()
}

/// `unit`, so many `times`.
fn repeated(unit: &[u8], times: u64) -> Archive {
    let mut parse = Phrases::default();
    parse.literal(unit);
    parse.copy((times - 1) * unit.len() as u64, unit.len() as u64);
    parse.archive()
}

fn count(text: &Archive, pattern: &str) -> Result<u64, Error> {
    let pattern = Pattern::new(pattern).hole(b'?').gap(b'*').named_hole(b'X').named_hole(b'Y');
    Ok(text.search(&pattern)?.count())
}

#[test]
fn holes_and_gaps_in_a_pattern() {
    let units = 1 << 40;
    let text = repeated(b"ab", units);
    for (unit, units_in_match) in [("a?", 1024), ("aX", 1024), ("ababaX", 3 * 1024), ("ab*", 1024)] {
        assert_eq!(count(&text, &unit.repeat(1024)).unwrap(), units - units_in_match + 1, "{unit}");
        assert_refused(count(&text, &unit.repeat(1025)), "holes and gaps", 1024);
    }
    let longer_unit = repeated(b"abcde", units);
    assert_eq!(count(&longer_unit, &"abcdX".repeat(1024)).unwrap(), units - 1023);
    assert_eq!(count(&text, &"XY".repeat(512)).unwrap(), 2 * units - 1023);

    let first = |holes| repeated(b"ab", units).first_match(&Pattern::new(&"b?".repeat(holes)).hole(b'?'));
    assert_eq!(first(1024).unwrap().unwrap().start, 1);
    assert_refused(first(1025), "holes and gaps", 1024);
}

#[test]
fn holes_for_periods() {
    assert_eq!(numbers(repeated(b"?", 64).periods(Some(b'?')).unwrap()), Vec::from_iter(1..=64));
    assert_refused(repeated(b"?", 65).periods(Some(b'?')), "holes in the text", 64);
}

#[test]
fn ways_to_fill_shared_names() {
    let text = |letters: u8| repeated(&Vec::from_iter(0..letters), 5);
    // A match needs a unit and two bytes, with Y the byte after X.
    let matches = count(&text(128), "X*Y*X*Y").unwrap();
    assert_eq!(matches, 4 * 128 - 1);
    assert_refused(count(&text(129), "X*Y*X*Y"), "ways to fill", 128 * 128);
}

/// Checks the count of a pattern with so many `pieces` in a `text` of `ab` over and over.
fn check_pieces(text: &Archive, pieces: u64) {
    assert_eq!(count(text, &"a*".repeat(pieces as usize)).unwrap(), text.len() / 2 - pieces + 1);
}

#[test]
fn some_pieces_between_gaps() {
    check_pieces(&literal(&b"ab".repeat(1 << 12)), 16);
}

#[test]
#[ignore = "large"]
fn pieces_and_values_of_shared_names() {
    let text = literal(&b"ab".repeat(1 << 17));
    // The 256 bytes have an entry in each table too.
    let limit = 512 + (1 << 26) / (text.rules().unwrap() + 256);
    check_pieces(&text, limit);
    assert_refused(count(&text, &"a*".repeat(limit as usize + 1)), "pieces between gaps", limit);
}

/// Runs of a million bytes, parted by so many `digits`.
fn runs_between(digits: u8) -> Archive {
    let mut parse = Phrases::default();
    parse.literal(b"a");
    parse.copy(1_000_000, 1);
    for digit in 0..digits {
        parse.literal(&[b'0' + digit, b'a']);
        parse.copy(1_000_000, 1);
    }
    parse.archive()
}

/// Checks the count of a pattern with so many `holes`, and returns the pattern. A digit can lie under each
/// of the holes, and each such start is checked hole by hole.
fn check_holes_over_a_digit(holes: usize) -> String {
    let pattern = format!("{}?", "a".repeat(100)).repeat(holes);
    let within_runs = 2 * (1_000_001 - pattern.len() + 1);
    assert_eq!(count(&runs_between(1), &pattern).unwrap(), (within_runs + holes) as u64);
    pattern
}

#[test]
fn a_little_work_on_unknowns() {
    check_holes_over_a_digit(32);
}

#[test]
#[ignore = "slow"]
fn work_on_unknowns() {
    let pattern = check_holes_over_a_digit(1024);
    let text = runs_between(9);
    let limit = (1 << 21) + 16 * (text.rules().unwrap() + 256);
    assert_refused(count(&text, &pattern), "steps of work", limit);
}

#[test]
fn the_length_of_a_plain_pattern() {
    let limit = 16 << 20;
    let pattern = vec![b'a'; limit + 1];
    let text = repeated(b"a", 1 << 40);
    let cause = "bytes in a plain pattern";
    assert_refused(text.first_match(&Pattern::new(&pattern)), cause, limit as u64);
    assert_refused(text.find_first(&pattern), cause, limit as u64);
    assert_refused(text.search(&Pattern::new(&pattern)), cause, limit as u64);
    let found = repeated(b"a", 1 << 40).first_match(&Pattern::new(&pattern[..limit])).unwrap();
    assert_eq!(found.unwrap().end, limit as u64);
}

fn check_counted_and_wound(len: u64) {
    let pattern = vec![b'a'; len as usize];
    let text = repeated(b"a", 1 << 40);
    assert_eq!(text.search(&Pattern::new(&pattern)).unwrap().count(), (1 << 40) - len + 1);
    assert_eq!(text.find_first(&pattern).unwrap(), Some(0));
}

#[test]
fn a_long_plain_pattern_is_counted_and_wound() {
    check_counted_and_wound(64 << 10);
}

#[test]
#[ignore = "large"]
fn the_longest_plain_pattern_is_counted_and_wound() {
    check_counted_and_wound(16 << 20);
}

#[test]
fn the_size_of_a_dictionary() {
    // With a byte for its end, each word takes a 1,024th of the limit.
    let word = vec![b'a'; (64 << 10) - 1];
    let mut words = vec![&word[..]; 1024];
    assert_eq!(Dictionary::new(&words).unwrap().longest_words(&word, 1).unwrap()[..2], [Some(0), None]);
    words.push(b"");
    assert_refused(Dictionary::new(&words), "bytes of words", 64 << 20);
}

/// Checks that a grammar file of `len` bytes is read, and one past the limit is not.
fn check_grammar_file(len: usize) {
    let limit = 256 << 20;
    let start = b"text = \"a\" #";
    // Zeros that nobody reads take no memory.
    let mut file = vec![0; limit + 1];
    file[..len].fill(b' ');
    file[..start.len()].copy_from_slice(start);
    assert_eq!(Archive::from_bytes(&file[..len]).unwrap().len(), 1);
    assert_refused(Archive::from_bytes(&file), "bytes in a grammar", limit as u64);
}

#[test]
fn a_long_grammar_file() {
    check_grammar_file(1 << 20);
}

#[test]
#[ignore = "large"]
fn the_size_of_a_grammar_file() {
    check_grammar_file(256 << 20);
}

/// Each rule joins two parts, so a literal takes one less than its length.
fn check_rules_of_a_literal(len: usize) {
    assert_eq!(literal(&vec![b'a'; len]).rules().unwrap(), len as u64 - 1);
}

#[test]
fn many_rules() {
    check_rules_of_a_literal(1 << 18);
}

#[test]
#[ignore = "large"]
fn the_number_of_rules() {
    let limit = 1 << 28;
    check_rules_of_a_literal(limit);
    assert_refused(literal(&vec![b'a'; limit + 4]).rules(), "rules", limit as u64);
}

/// So many `runs` of `a`, each of which takes some 80 rules, and then `b`.
fn long_runs(runs: usize) -> Archive {
    let mut parse = Phrases::default();
    for _ in 0..runs {
        parse.literal(b"a");
        parse.copy((1 << 41) - 1, 1);
    }
    parse.literal(b"b");
    parse.archive()
}

#[test]
fn the_first_match_after_long_runs_is_found_with_rules_and_without() {
    let text = long_runs(4000);
    assert_eq!(text.find_first(b"ab").unwrap(), Some(text.len() - 2));
    assert_eq!(text.first_match(&Pattern::new(b"ab")).unwrap().unwrap().end, text.len());
}

#[test]
#[ignore = "large"]
fn the_first_match_is_wound_if_there_are_too_many_rules() {
    let text = long_runs(4_000_000);
    assert_refused(text.rules(), "rules", 1 << 28);
    assert_eq!(text.first_match(&Pattern::new(b"ab")).unwrap().unwrap().end, text.len());
}

/// Makes a text whose last byte takes it past `most` fingerprints, and checks their number before that byte.
fn check_fingerprints_up_to(most: usize) -> Archive {
    let mut rng = rounds(1).next().unwrap();
    let mut text = Vec::new();
    let mut sets = HashSet::new();
    let mut sets_before_last = 0;
    let mut latest_first: Vec<u8> = Vec::new();
    while sets.len() <= most {
        sets_before_last = sets.len();
        let byte = rng.random();
        text.push(byte);
        latest_first.retain(|&other| other != byte);
        latest_first.insert(0, byte);
        let mut set = [0u64; 4];
        for &byte in &latest_first {
            set[usize::from(byte / 64)] |= 1 << (byte % 64);
            sets.insert(set);
        }
    }
    assert_eq!(literal(&text[..text.len() - 1]).fingerprints().unwrap().len(), sets_before_last);
    literal(&text)
}

#[test]
fn many_fingerprints() {
    check_fingerprints_up_to(1 << 16);
}

#[test]
#[ignore = "large"]
fn the_number_of_fingerprints() {
    let limit = 1 << 22;
    assert_refused(check_fingerprints_up_to(limit).fingerprints(), "fingerprints", limit as u64);
}

/// All bytes in order, so many `units` of times.
fn alphabets(units: usize) -> Archive {
    literal(&Vec::from_iter(0..=u8::MAX).repeat(units))
}

#[test]
fn many_pairs_tried_for_fingerprints() {
    assert_eq!(alphabets(8).fingerprints().unwrap().len(), 256 * 255 + 1);
}

#[test]
#[ignore = "slow"]
fn the_pairs_tried_for_fingerprints() {
    // The rules within a unit have 256 * 255 / 2 pairs, and one that joins units has 256 * 256.
    let most_units = ((1 << 27) + 256 * 256) / (256 * 255 / 2 + 256 * 256);
    assert_eq!(alphabets(most_units).fingerprints().unwrap().len(), 256 * 255 + 1);
    assert_refused(alphabets(most_units + 1).fingerprints(), "pairs of distinct bytes", 1 << 27);
}
