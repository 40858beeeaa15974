//! Texts far too long to expand.

use lzindex_archive::{Archive, Pattern, Progression};
use rand::Rng;

use crate::support::*;

/// The length of `f{n}` below.
fn fibonacci(n: usize) -> u64 {
    let mut lengths = vec![1, 1];
    for k in 2..=n {
        lengths.push(lengths[k - 1] + lengths[k - 2]);
    }
    lengths[n]
}

/// b, a, ab, aba, abaab and so on up to `f{n}`, and then the rules in `more`.
fn fibonacci_word(n: usize, more: &str) -> Archive {
    let rules: String = (2..=n).map(|n| format!("f{n} = f{} f{}\n", n - 1, n - 2)).collect();
    grammar(&format!("f0 = \"b\"\nf1 = \"a\"\n{rules}{more}"))
}

/// `p{k}` is `unit` 2^k times, for k up to `bits`.
fn powers(unit: &str, bits: u32, more: &str) -> Archive {
    let rules: String = (0..bits).map(|k| format!("p{} = p{k} p{k}\n", k + 1)).collect();
    grammar(&format!("p0 = \"{unit}\"\n{rules}{more}"))
}

fn count(text: &Archive, pattern: Pattern) -> u64 {
    text.search(&pattern.hole(b'?').gap(b'*').named_hole(b'X')).unwrap().count()
}

fn progression(first: u64, step: u64, count: u64) -> Progression {
    Progression { first, step, count }
}

#[test]
fn counts_in_a_fibonacci_word() {
    let word = fibonacci_word(88, "");
    assert_eq!(word.len(), fibonacci(88));
    assert!(word.len() > 1 << 60);
    // It ends in ab. Every b follows an a, and every other a but the last is followed by one.
    let count_of = |pattern: &str| count(&word, Pattern::new(pattern));
    assert_eq!(count_of("a"), fibonacci(87));
    assert_eq!(count_of("b"), fibonacci(86));
    assert_eq!(count_of("ab"), fibonacci(86));
    assert_eq!(count_of("aa"), fibonacci(85));
    assert_eq!(count_of("bb"), 0);
    assert_eq!(count_of("XX"), fibonacci(85));
    // Read as letters, f{k} and f{k-1} spell f{89-k}. Each starts an f{k}, but an f{k-1} at the very end.
    for k in [5, 20, 75, 76] {
        assert_eq!(
            count(&word, Pattern::compressed(&fibonacci_word(k, ""))),
            fibonacci(89 - k) - k as u64 % 2,
            "{k}"
        );
    }
    assert_eq!(word.find_first(b"abaababaabaabab").unwrap(), Some(0));
    assert_eq!(word.find_first(b"aaa").unwrap(), None);
    let longer = fibonacci_word(88, "text = f88 \"b\"");
    assert_eq!(longer.find_first(b"aabb").unwrap(), Some(word.len() - 3));
    assert_eq!(longer.find_first(b"ababb").unwrap(), None);
}

#[test]
fn periods_and_covers_of_a_fibonacci_word() {
    let word = fibonacci_word(80, "");
    let borders = (2..=78).rev().step_by(2).map(fibonacci).chain([0]);
    assert_eq!(
        numbers(word.periods(None).unwrap()),
        Vec::from_iter(borders.map(|len| (word.len() - len) as usize))
    );
    assert_eq!(
        numbers(word.covers().unwrap()),
        Vec::from_iter((4..=80).step_by(2).map(|n| fibonacci(n) as usize))
    );
    assert_eq!(fingerprints(&word), [&b"a"[..], b"b", b"ab"]);
}

#[test]
fn fibonacci_words_nearly_commute() {
    let word = fibonacci_word(80, "");
    assert_eq!(word.first_difference(&fibonacci_word(80, "text = f78 f77 f78")).unwrap(), None);
    assert_eq!(word.first_difference(&fibonacci_word(80, "text = f78 f79")).unwrap(), Some(word.len() - 2));
    assert_eq!(word.first_difference(&Archive::from_bytes(&word.to_bytes()).unwrap()).unwrap(), None);
}

#[test]
fn powers_with_compressed_patterns_and_unknowns() {
    let text = powers("abc", 55, "");
    let units = 1u64 << 55;
    let count_of = |unit, rule| count(&text, Pattern::compressed(&powers(unit, 51, rule)));
    assert_eq!(count_of("bca", ""), units - (1 << 51));
    assert_eq!(count_of("abc", r#"p = p50 "a?c" p51"#), units - (3 << 50));
    assert_eq!(count_of("abc", r#"p = "X" p51 "??X""#), units - (1 << 51) - 1);
    assert_eq!(count_of("abc", r#"p = "X" p51 "X""#), 0);
    assert_eq!(count_of("abc", r#"p = p50 "*" p51"#), units - (3 << 50) + 1);

    let broken = powers("abc", 55, "text = p54 \"aXc\" p53");
    let around = powers("abc", 51, "p = p51 \"?\" \"X\" \"?\" p50");
    let found = broken.search(&Pattern::compressed(&around).hole(b'?')).unwrap();
    assert_eq!(Vec::from_iter(found.iter().map(|found| found.start)), [(3 << 54) - (3 << 51)]);
    assert_eq!(broken.find_first(b"caXc").unwrap(), Some((3 << 54) - 1));
    assert_eq!(unpacked(&broken, (3 << 54) - 2..(3 << 54) + 4), b"bcaXca");
    assert_eq!(text.first_difference(&broken).unwrap(), Some((3 << 54) + 1));
}

#[test]
fn periods_and_covers_of_powers() {
    let text = powers("abc", 55, "text = p55 \"a\"");
    let len = text.len();
    assert_eq!(text.periods(None).unwrap(), [progression(3, 3, 1 << 55), progression(len, 0, 1)]);
    assert_eq!(text.covers().unwrap(), [progression(4, 3, 1 << 55)]);
    let holed = powers("abc", 55, "text = p54 \"a??\" p53 \"?bc\" p51");
    assert_eq!(holed.periods(Some(b'?')).unwrap(), [progression(3, 3, holed.len() / 3)]);
}

/// Runs of `a` with these lengths, and a hole between each two. `ending` follows the last.
fn runs_between_holes(lens: &[u64], ending: &[u8]) -> Archive {
    let mut parse = Phrases::default();
    for (number, &len) in lens.iter().enumerate() {
        parse.literal(if number == 0 { b"a" } else { b"?a" });
        parse.copy(len - 1, 1);
    }
    if !ending.is_empty() {
        parse.literal(ending);
    }
    parse.archive()
}

#[test]
fn periods_of_long_runs_between_as_many_holes_as_are_allowed() {
    let mut rng = rounds(1).next().unwrap();
    let uneven: Vec<u64> = (0..65).map(|_| rng.random_range(1 << 40..1 << 50)).collect();
    let growing: Vec<u64> = (0..65).map(|number| 2 + 1.9f64.powi(number) as u64).collect();
    for lens in [uneven, growing] {
        let text = runs_between_holes(&lens, b"");
        assert_eq!(text.periods(Some(b'?')).unwrap(), [progression(1, 1, text.len())]);

        // A last `b` may face only holes, and these are too uneven for two of them to serve one period.
        let text = runs_between_holes(&lens, b"b");
        let mut expected = vec![text.len()];
        let mut hole = 0;
        for len in &lens[..64] {
            hole += len;
            let period = text.len() - 1 - hole;
            if period > hole {
                expected.push(period);
            }
            hole += 1;
        }
        expected.reverse();
        let periods = text.periods(Some(b'?')).unwrap();
        assert_eq!(Vec::from_iter(periods.into_iter().flat_map(Progression::iter)), expected);
    }
}

#[test]
fn the_longest_text() {
    let text = Archive::from_bytes(&powers("a", 63, "").to_bytes()).unwrap();
    assert_eq!(count(&text, Pattern::new(b"a")), 1 << 63);
    assert_eq!(count(&text, Pattern::compressed(&text)), 1);
    assert_eq!(count(&text, Pattern::new(b"a*a")), (1 << 63) - 1);
    assert_eq!(text.periods(None).unwrap(), [progression(1, 1, 1 << 63)]);
    assert_eq!(text.covers().unwrap(), [progression(1, 1, 1 << 63)]);
    assert_eq!(text.find_first(b"aab").unwrap(), None);
    assert_eq!(unpacked(&text, (1 << 63) - 2..1 << 63), b"aa");
}
