//! The two readers, on sound and unsound input.

use lzindex_archive::{Archive, Error};
use rand::Rng;

use crate::exercise::{exercise, repair};
use crate::support::*;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/formats/fixtures/archive-v1");

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{FIXTURES}/{name}")).unwrap()
}

#[test]
fn version_1_files_open() {
    for name in ["greedy.lza", "dictionary.lza", "grammar.slp"] {
        let archive = Archive::open(format!("{FIXTURES}/{name}")).unwrap();
        assert_eq!(unpacked(&archive, 0..archive.len()), fixture("text"), "{name}");
    }
}

/// Follows formats/archive-v1.md, and shares no code with the crate.
#[test]
fn the_specification_is_enough_to_unpack() {
    let file = fixture("greedy.lza");
    let word = |at: usize| u64::from_le_bytes(file[at..at + 8].try_into().unwrap());
    let end = file.len() - 8;
    assert_eq!(&file[..16], b"\x89LZARCHV\x01\0\0\0\0\0\0\0");
    assert_eq!(word(16), file.len() as u64);
    assert_eq!(word(end), xxhash_rust::xxh3::xxh3_64(&file[..end]));
    let number = |rest: &mut &[u8]| {
        let last_digit = rest.iter().position(|&byte| byte < 128).unwrap();
        let digits = rest.split_off(..=last_digit).unwrap();
        digits.iter().rev().fold(0, |number, &digit| number << 7 | usize::from(digit & 127))
    };
    let mut rest = &file[32..end];
    let mut text: Vec<u8> = Vec::new();
    while !rest.is_empty() {
        let head = number(&mut rest);
        if head % 2 == 0 {
            text.extend(rest.split_off(..=head / 2).unwrap());
        } else {
            let distance = number(&mut rest);
            for _ in 0..=head / 2 {
                text.push(text[text.len() - distance]);
            }
        }
    }
    assert_eq!(word(24), text.len() as u64);
    assert_eq!(text, fixture("text"));
}

#[test]
fn every_cut_and_every_changed_byte_is_refused() {
    let file = fixture("greedy.lza");
    for at in 1..file.len() {
        assert!(matches!(Archive::from_bytes(&file[..at]), Err(Error::Truncated { .. })), "{at}");
    }
    for at in 0..file.len() {
        let mut changed = file.clone();
        changed[at] ^= 4;
        assert!(Archive::from_bytes(&changed).is_err(), "{at}");
    }
    let mut newer = [&file[..8], &[2], &file[9..]].concat();
    assert!(matches!(Archive::from_bytes(&newer), Err(Error::Damaged(_))));
    repair(&mut newer);
    assert!(matches!(Archive::from_bytes(&newer), Err(Error::NewerVersion { found: 2, supported: 1 })));
}

#[test]
fn impossible_phrases_are_named() {
    let cases: [(u64, &[u8], &str); 7] = [
        (2, b"\x00a\x01\x02", "not before it"),
        (2, b"\x00a\x01\x00", "not before it"),
        (2, b"\x00a\x03\x01", "longer than its text"),
        (2, b"\x00a", "shorter than its text"),
        (2, b"\x02a", "cut short"),
        (2, b"\x00a\x81", "malformed"),
        ((1 << 63) + 1, b"", "longer than 2^63"),
    ];
    for (len, phrases, problem) in cases {
        let mut file = [&fixture("greedy.lza")[..24], &len.to_le_bytes(), phrases, &[0; 8]].concat();
        repair(&mut file);
        let error = Archive::from_bytes(&file).unwrap_err().to_string();
        assert!(error.contains(problem), "{error}");
    }
}

#[test]
fn grammars_take_escapes_comments_and_any_line_end() {
    let source =
        "\u{feff}# header\r\n\r\n é.1-_ = \"é\\x00\\xfF\\\\\\\"\\n#\" # note\r\nB=é.1-_\"\"\t\"=\"é.1-_";
    let archive = grammar(source);
    assert_eq!(unpacked(&archive, 0..archive.len()), b"\xc3\xa9\0\xff\\\"\n#=\xc3\xa9\0\xff\\\"\n#");
}

#[test]
fn grammars_may_be_in_utf16_or_end_their_lines_in_cr() {
    let source = "\u{feff}a = \"é\"\rb = a a\r";
    for file in [source.into(), Vec::from_iter(source.encode_utf16().flat_map(u16::to_le_bytes))] {
        assert_eq!(unpacked(&Archive::from_bytes(&file).unwrap(), 0..4), "éé".as_bytes());
    }
}

#[test]
fn malformed_grammars_say_where_and_why() {
    let too_long: String = (0..63).map(|k| format!("p{} = p{k} p{k}\n", k + 1)).collect();
    let cases = [
        ("", "line 1: the grammar has no rules"),
        ("A = \"a\"\nB = A B", "line 2: B is used in its own rule, which is a cycle"),
        ("A = B\n\nB = A", "line 1: B is used before its rule on line 3"),
        ("A = C", "line 1: unknown name C"),
        ("A = \"a\"\nA = A", "line 2: A is already defined on line 1"),
        ("A \"a\"", "line 1: expected NAME = item"),
        ("A = # none", "line 1: a rule needs an item"),
        ("A = \"a", "line 1: a string has no closing quote"),
        ("A = 'a'", "line 1: expected a name, or a string"),
        ("A = \"\\q\"", "line 1: unknown escape"),
        ("A = \"\\x4g\"", "line 1: \\x needs two"),
        (&format!("p0 = \"a\"\n{too_long}more = p63 \"a\""), "line 65: more is longer than 2^63 bytes"),
    ];
    for (source, expected) in cases {
        let error = Archive::from_bytes(source.as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn a_grammar_of_great_depth_needs_no_deep_stack() {
    let rules: String = (0..50_000).map(|k| format!("r{} = \"(\" r{k} \")\"\n", k + 1)).collect();
    let work = move || {
        let archive = grammar(&format!("r0 = \"x\"\n{rules}"));
        assert_eq!(archive.find_first(b"(x)").unwrap(), Some(49_999));
        assert_eq!(numbers(archive.periods(None).unwrap()), [100_001]);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn mutated_files_open_and_answer_or_are_refused() {
    let files = [fixture("greedy.lza"), fixture("grammar.slp")];
    let mut opened = [0, 0];
    for (round, mut rng) in rounds(600).enumerate() {
        let kind = round % files.len();
        let mut file = files[kind].clone();
        let at = rng.random_range(0..file.len());
        file[at] = if rng.random() { rng.random() } else { file[rng.random_range(0..file.len())] };
        let is_packed = kind == 0;
        if is_packed {
            repair(&mut file);
        }
        if exercise(&file) {
            opened[kind] += 1;
        }
    }
    assert!(opened.iter().all(|&count| count > 30), "{opened:?}");
}
