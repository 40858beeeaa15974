//! Matching lines and their context against splitting the documents into lines.

use std::ops::ControlFlow;

use bstr::ByteSlice;
use lzindex_builder::{BuildOptions, Profile};
use lzindex_query::{DocumentId, Index, LineSearch, Pattern};
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::support::*;

/// Document, number, offset, text, and whether it matches.
pub type OwnedLine = (usize, u64, u64, Vec<u8>, bool);

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    before: usize,
    after: usize,
    most: usize,
    skipped_document: usize,
}

impl Shape {
    pub fn random(rng: &mut SmallRng) -> Self {
        let mut pick = |choices: [usize; 4]| choices[rng.random_range(0..4)];
        let (before, after) = (pick([0, 0, 1, 5]), pick([0, 0, 1, 3]));
        Shape {
            before,
            after,
            most: pick([1, 3, usize::MAX, usize::MAX]),
            skipped_document: pick([0, 1, 99, 99]),
        }
    }

    pub fn naive(self, documents: &[Vec<u8>], matches: impl Fn(&[u8]) -> bool) -> Vec<OwnedLine> {
        let mut expected = Vec::new();
        for (document, text) in
            documents.iter().enumerate().filter(|&(number, _)| number != self.skipped_document)
        {
            let lines: Vec<_> = text.lines_with_terminator().collect();
            let mut shown = vec![false; lines.len()];
            for hit in (0..lines.len()).filter(|&line| matches(lines[line])).take(self.most) {
                shown[hit.saturating_sub(self.before)..lines.len().min(hit + self.after + 1)].fill(true);
            }
            let mut offset = 0;
            for ((line, shown), number) in lines.into_iter().zip(shown).zip(1..) {
                expected.extend(shown.then(|| (document, number, offset, line.to_vec(), matches(line))));
                offset += line.len() as u64;
            }
        }
        expected
    }

    /// Checks the count of each document that has matching lines.
    pub fn check_counts(
        self,
        index: &Index,
        pattern: &Pattern,
        documents: &[Vec<u8>],
        matches: impl Fn(&[u8]) -> bool,
    ) {
        let lines = Shape { before: 0, after: 0, ..self }.naive(documents, matches);
        let by_document = lines.chunk_by(|a, b| a.0 == b.0);
        let expected: Vec<_> = by_document.map(|lines| (lines[0].0, lines.len() as u64)).collect();
        let mut counts = Vec::new();
        let keep = |document: DocumentId, count| {
            counts.push((document.number(), count));
            ControlFlow::Continue(())
        };
        self.search(index, pattern).for_each_count(keep).unwrap();
        assert_eq!(counts, expected, "{self:?} {pattern:?}");
    }

    pub fn search<'a>(self, index: &'a Index, pattern: &'a Pattern) -> LineSearch<'a> {
        let search = index.lines(pattern).context(self.before as u64, self.after as u64);
        search
            .max_per_document(self.most as u64)
            .only_documents(move |id| id.number() != self.skipped_document)
    }
}

pub fn collect(search: LineSearch) -> Vec<OwnedLine> {
    let mut lines = Vec::new();
    let keep = |line: lzindex_query::Line| {
        lines.push((line.document.number(), line.number, line.offset, line.text.to_vec(), line.is_match));
        ControlFlow::Continue(())
    };
    search.for_each(keep).unwrap();
    lines
}

pub fn check_literal(rng: &mut SmallRng, index: &Index, documents: &[Vec<u8>], needle: &[u8]) {
    let (shape, pattern) = (Shape::random(rng), Pattern::literal(needle).unwrap());
    let expected = shape.naive(documents, |line| line.contains_str(needle));
    for plan in PLANS {
        let index = index.with_plan(plan).with_threads(rng.random_range(1..=3));
        assert!(
            collect(shape.search(&index, &pattern)) == expected,
            "{plan:?} {shape:?} {}",
            needle.escape_ascii()
        );
        shape.check_counts(&index, &pattern, documents, |line| line.contains_str(needle));
    }
}

#[test]
fn lines_match_a_naive_split() {
    let mut rng = SmallRng::seed_from_u64(10);
    let alphabets: [&[u8]; 4] = [b"a\n", b"ab\0\r\n", b"aaaaaabbbbbbccccccdddddd\n", b"abc"];
    let mut mixes = (0..).map(mix);
    for (len, pieces, segment_size) in
        [(30, 3, 1), (200, 5, 5), (1500, 1, 100), (5000, 60, 700), (30_000, 3, 1 << 20)]
    {
        for (alphabet, make) in
            alphabets.into_iter().flat_map(|a| [random_text, wordy_text].map(|make| (a, make)))
        {
            let text = make(&mut rng, alphabet, len);
            let documents = cut(&mut rng, &text, pieces);
            let built =
                build_as(mixes.next().unwrap(), &documents, BuildOptions::new().segment_size(segment_size));
            for longest in [1, 2, 4, 7, 15].repeat(3) {
                let needle = sample(&mut rng, &text, longest).replace("\n", "");
                check_literal(&mut rng, &built.index, &documents, &needle);
            }
        }
    }
}

#[test]
fn a_line_longer_than_several_segments_is_found_from_any_part() {
    let mut rng = SmallRng::seed_from_u64(11);
    let long = random_text(&mut rng, b"abcd", 500_000);
    let documents = vec![b"x\n".to_vec(), [b"first\n", &long[..], b"END\nlast"].concat(), long.clone()];
    for profile in [Profile::Default, Profile::Small] {
        let built = build_as(&[profile], &documents, BuildOptions::new().segment_size(90_000));
        for needle in
            [&long[..20], &long[89_980..90_010], &long[400_000..400_020], b"END", b"last", b"absent"]
        {
            check_literal(&mut rng, &built.index, &documents, needle);
        }
    }
}
