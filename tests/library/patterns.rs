//! Generated patterns against the regex crate on plain text, with each plan forced in turn.

use bstr::ByteSlice;
use lzindex_builder::{BuildOptions, Copies, Profile};
use lzindex_query::{Case, Error, Index, Needle, Pattern};
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::IndexedRandom};
use regex::bytes::RegexBuilder;

use crate::lines::{Shape, collect};
use crate::support::*;

const PIECES: [&str; 16] =
    ["a", "b", "ab", "c", "k", "K", "\u{212a}", "s", "ſ", "é", "É", "1", "_", " ", "-", "abc"];

pub fn random_lines(rng: &mut SmallRng, pieces: usize) -> Vec<u8> {
    let rare: [&[u8]; 4] = [b"\n", b"\n", b"\r\n", b"\xff"];
    let mut piece = || {
        if rng.random_ratio(1, 7) {
            *rare.choose(rng).unwrap()
        } else {
            PIECES.choose(rng).unwrap().as_bytes()
        }
    };
    (0..pieces).flat_map(|_| piece()).copied().collect()
}

fn random_literal(rng: &mut SmallRng) -> String {
    (0..rng.random_range(0..4)).map(|_| *PIECES.choose(rng).unwrap()).collect()
}

fn random_regex(rng: &mut SmallRng, depth: u32) -> String {
    let atoms = [
        r"\w",
        r"\s",
        r"\b",
        r"\B",
        "^",
        "$",
        r"\A",
        r"\z",
        ".",
        "[ab]",
        "[^a]",
        "[a-k]",
        r"(?-u:\xff)",
        "(?i:k)",
    ];
    match rng.random_range(0..if depth == 0 { 3 } else { 8 }) {
        0 => atoms.choose(rng).unwrap().to_string(),
        1 | 2 => regex::escape(&random_literal(rng)),
        3 => format!("(?:{}|{})", random_regex(rng, depth - 1), random_regex(rng, depth - 1)),
        4 => format!(
            "({}){}",
            random_regex(rng, depth - 1),
            ["?", "*", "+", "{2}", "{1,3}", "+?"].choose(rng).unwrap()
        ),
        _ => (0..3).map(|_| random_regex(rng, depth - 1)).collect(),
    }
}

/// Returns how many of the patterns matched anything.
pub fn check_generated(rng: &mut SmallRng, index: &Index, documents: &[Vec<u8>], count: usize) -> usize {
    let mut with_lines = 0;
    for _ in 0..count {
        let [regex, fold, words, lines, invert, crlf] =
            [0.5, 0.4, 0.25, 0.1, 0.15, 0.2].map(|p| rng.random_bool(p));
        let sources: Vec<_> = (0..rng.random_range(1..4usize).pow(2).div_ceil(4))
            .map(|_| if regex { random_regex(rng, 2) } else { random_literal(rng) })
            .collect();
        let builder =
            Pattern::builder().regex(regex).case(if fold { Case::Insensitive } else { Case::Sensitive });
        // A literal that cannot occur makes the list a long one, which has a matcher of its own.
        let padding = (!regex && rng.random()).then(|| "z".repeat(5000));
        let pattern = builder
            .whole_words(words)
            .whole_lines(lines)
            .invert(invert)
            .crlf(crlf)
            .build_many(sources.iter().chain(&padding))
            .unwrap();

        let sources: Vec<_> =
            sources.iter().map(|s| if regex { format!("(?:{s})") } else { regex::escape(s) }).collect();
        let (before, after) = [("^", "$"), (r"\b{start-half}", r"\b{end-half}"), ("", "")]
            [[lines, words, true].iter().position(|&set| set).unwrap()];
        let source = format!("{before}(?:{}){after}", sources.join("|"));
        let oracle = RegexBuilder::new(&source).case_insensitive(fold).build().unwrap();
        let content = |line: &'_ [u8]| -> Vec<u8> {
            line.strip_suffix(b"\r\n").filter(|_| crlf).or(line.strip_suffix(b"\n")).unwrap_or(line).into()
        };
        // A lone CR, which cutting the text into documents can leave, is in no class with CR LF.
        if crlf && documents.iter().any(|document| document.ends_with(b"\r")) {
            continue;
        }

        // The crate lets a word start after a stray byte, and ripgrep does not.
        let is_barred =
            |text: &[u8], at| words && !lines && at > 0 && bstr::decode_last_utf8(&text[..at]).0.is_none();
        let selects = |line: &[u8]| {
            let text = content(line);
            let starts_at =
                |at| oracle.find_at(&text, at).is_some_and(|found| !is_barred(&text, found.start()));
            (oracle.is_match(&text) && (0..=text.len()).any(starts_at)) != invert
        };
        let shape = Shape::random(rng);
        let expected = shape.naive(documents, selects);
        with_lines += usize::from(!expected.is_empty());
        for plan in PLANS {
            let index = index.with_plan(plan).with_threads(rng.random_range(1..=2));
            assert!(
                collect(shape.search(&index, &pattern)) == expected,
                "{plan:?} {builder:?} {crlf} {invert} {source}"
            );
            shape.check_counts(&index, &pattern, documents, selects);
        }
        for (.., line, _) in expected.iter().take(20) {
            let content = content(line);
            assert!(
                pattern.find_iter(line).eq(oracle.find_iter(&content).map(|m| m.range()))
                    || oracle.find_iter(&content).any(|found| is_barred(&content, found.start())),
                "{source} {:?}",
                line.as_bstr()
            );
        }
    }
    with_lines
}

#[test]
fn generated_patterns_agree_with_the_regex_crate() {
    let (mut rng, mut with_lines) = (SmallRng::seed_from_u64(14), 0);
    for (pieces, documents, segment_size) in [(60, 2, 9), (1500, 5, 400), (12_000, 3, 20_000)] {
        let text = random_lines(&mut rng, pieces);
        let documents = cut(&mut rng, &text, documents);
        for profiles in [&[Profile::Default][..], &[Profile::Small], &[Profile::Small, Profile::Fast]] {
            let built = build_as(profiles, &documents, BuildOptions::new().segment_size(segment_size));
            with_lines += check_generated(&mut rng, &built.index, &documents, 70);
        }
    }
    assert!(with_lines > 200, "only {with_lines} patterns matched anything");
}

#[test]
fn the_parts_of_a_pattern_may_lie_in_different_segments_of_one_line() {
    let line =
        [&b"start"[..], &random_text(&mut SmallRng::seed_from_u64(15), b"xy", 400_000), b"finish\n"].concat();
    let documents = [[&b"finish\n"[..], &line].concat()];
    let both = [Profile::Default, Profile::Small]
        .map(|profile| build_as(&[profile], &documents, BuildOptions::new().segment_size(100_000)));
    for (regex, lines) in
        [("(?i)START.*finish", 1), ("start.*absent", 0), ("absent|yfinish|xfinish", 1), ("finish.*start", 0)]
    {
        for (built, plan) in both.iter().flat_map(|built| PLANS.map(|plan| (built, plan))) {
            assert_eq!(
                collect(built.index.with_plan(plan).lines(&Pattern::regex(regex).unwrap())).len(),
                lines,
                "{regex}"
            );
        }
    }
}

#[test]
fn the_rarest_literals_are_chosen_by_their_counts() {
    let text =
        format!("{}Rare_Word here\nrare_word everywhere\n", "everywhere is a common word\n".repeat(30_000));
    for (copies, searched) in [(Copies::Never, "segment 0"), (Copies::Auto, "copies, estimated")] {
        let built = build(&[&text], BuildOptions::new().copies(copies));
        let plan =
            |regex: &str| built.index.lines(&Pattern::regex(regex).unwrap()).explain().unwrap().concat();
        assert_eq!(plan(r"rare\w+ is a common word"), format!("{searched}: index: 1 hits, 1 of \"rare\""));
        assert!(plan("(?i)RARE_WORD").starts_with(&format!("{searched}: index: 2 hits")));
        assert!(plan("common").contains("too common"));
        assert!(copies == Copies::Auto || plan("common").contains("30000 hits"));
        assert!(plan(r"\w{5}").contains("no literals"));
    }
}

#[test]
fn a_long_list_finds_the_leftmost_and_then_the_first() {
    let mut rng = SmallRng::seed_from_u64(5);
    for _ in 0..40 {
        let mut word = |lens| -> Vec<u8> {
            (0..rng.random_range(lens)).map(|_| rng.random_range(b'a'..=b'c')).collect()
        };
        let mut list: Vec<_> = (0..60).map(|_| word(2..9_usize)).collect();
        let text = word(300..301);
        // This makes the list long.
        list.push(vec![b'z'; 20_000]);
        let mut expected = Vec::new();
        let mut start = 0;
        while start < text.len() {
            let found = list.iter().find(|word| text[start..].starts_with(word));
            expected.extend(found.map(|word| start..start + word.len()));
            start += found.map_or(1, Vec::len);
        }
        let pattern = Pattern::builder().build_many(&list).unwrap();
        assert_eq!(pattern.find_iter(&text).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn smart_case_looks_only_at_literal_characters() {
    let matches = |regex: &str| {
        Pattern::builder().regex(true).case(Case::Smart).build(regex).unwrap().find_iter(b"ABC").count()
    };
    assert_eq!(["abc", "Abc", r"a\Sc", "[a-c]{3}", "[A-C]bc", r"\p{Ll}"].map(matches), [1, 0, 1, 1, 0, 0]);
}

#[test]
fn bad_and_huge_patterns_are_refused() {
    let regex = Pattern::builder().regex(true);
    assert!(matches!(regex.build_many(["ok", "ab(c"]), Err(Error::Regex { pattern: 1, offset: 2, .. })));
    assert!(matches!(regex.build(r"a\p{Nothing}"), Err(Error::Regex { offset: 1, .. })));
    assert!(matches!(regex.build(b"a\xff"), Err(Error::Regex { offset: 1, .. })));
    assert!(matches!(regex.build("(".repeat(5000) + &")".repeat(5000)), Err(Error::Regex { .. })));
    assert!(matches!(regex.build(r"\w".repeat(20_000)), Err(Error::Regex { .. })));
    assert!(matches!(regex.build(r"a\nb"), Err(Error::PatternSpansLines)));
    assert!(matches!(regex.build("a".repeat(2 << 20)), Err(Error::PatternTooLong { .. })));
    assert!(matches!(regex.build("((a{1000}){1000}){1000}"), Err(Error::RegexTooLarge { .. })));
}

#[test]
fn case_variants_and_holes_are_not_multiplied_out() {
    // Every variant occurs, up to a length: there would be 2^200 to try.
    let text = random_text(&mut SmallRng::seed_from_u64(16), b"aA", 200_000);
    let index = build(&[&text], BuildOptions::new()).index;
    let pattern = Pattern::builder().case(Case::Insensitive).build("a".repeat(200)).unwrap();
    assert_eq!(collect(index.lines(&pattern)).len(), 1);
    let expected = text.windows(202).filter(|window| window[0] == b'a' && window[201] == b'A').count();
    assert_eq!(
        index.count(Needle::new(&format!("a{}A", "?".repeat(200))).hole(b'?')).unwrap(),
        expected as u64
    );
}

#[test]
fn lists_with_and_without_holes_match_a_naive_scan() {
    let mut rng = SmallRng::seed_from_u64(17);
    let mut mixes = (0..).map(mix);
    for (len, pieces, segment_size) in [(50, 3, 4), (2000, 20, 300), (30_000, 2, 20_000)] {
        for (alphabet, holes) in
            [(&b"ACGT"[..], 0.3), (b"a\0", 0.6), (b"abcdefghijklmnopqrstuvwxyz\n", 0.2), (b"ab\0", 0.0)]
        {
            let text = wordy_text(&mut rng, alphabet, len);
            let documents = cut(&mut rng, &text, pieces);
            let built =
                build_as(mixes.next().unwrap(), &documents, BuildOptions::new().segment_size(segment_size));
            let mut patterns: Vec<_> =
                [1, 3, 6, 12, 40].repeat(3).into_iter().map(|len| sample(&mut rng, &text, len)).collect();
            patterns
                .iter_mut()
                .flatten()
                .for_each(|byte| *byte = if rng.random_bool(holes) { b'?' } else { *byte });
            let needles: Vec<_> = patterns.iter().map(|pattern| Needle::new(pattern).hole(b'?')).collect();
            let expected: Vec<_> = patterns
                .iter()
                .map(|pattern| naive_locate_with_holes(&documents, pattern, Some(b'?')))
                .collect();
            let counts: Vec<_> = expected.iter().map(|found| found.len() as u64).collect();
            for plan in PLANS {
                let index = built.index.with_plan(plan).with_threads(rng.random_range(1..=3));
                assert!(index.locate_each(&needles).unwrap() == expected, "{plan:?}");
                assert_eq!(index.count_each(&needles).unwrap(), counts, "{plan:?}");
                assert_eq!(index.locate(needles[3]).unwrap(), expected[3]);
            }
        }
    }
}
