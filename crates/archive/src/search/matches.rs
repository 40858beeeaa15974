//! The public search, and reading matches off what it finds.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::binding::Binding;
use super::pattern::{Pattern, Source};
use super::pieces;
use super::placement::{self, Placement};
use super::variants::{self, FoundPiece, Variant};
use crate::budget::Budget;
use crate::error::at_most;
use crate::grammar::Grammar;
use crate::limits::MAX_PLAIN_PATTERN_LEN;
use crate::word::Word;
use crate::{Archive, Result};

/// A place where a pattern matches.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Match {
    /// The offset of its first byte.
    pub start: u64,
    /// The offset after its last byte.
    pub end: u64,
    /// Each named hole with the byte that it took, in order of name.
    pub holes: Vec<(u8, u8)>,
}

/// Every match of a pattern, overlapping ones included, in a form whose size does not depend on their
/// number. There is at most one for each start.
pub struct Matches<'a> {
    grammar: &'a Grammar,
    pieces: Vec<FoundPiece<'a>>,
    /// In order of the first piece's variant.
    placements: Vec<Placement>,
    /// By variant of the first piece: how many of its occurrences start a match. They are the first ones.
    counts: Vec<u64>,
}

/// An occurrence of the first piece that starts a match. They are ordered by start.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Cursor {
    start: u64,
    variant: usize,
    /// Among the occurrences of that variant.
    index: u64,
}

impl Archive {
    /// Finds every match of `pattern`. The time follows the number of rules, and the logarithm of the
    /// pattern's length.
    pub fn search(&self, pattern: &Pattern) -> Result<Matches<'_>> {
        let plain;
        let source = match pattern.source {
            Source::Compressed(archive) => archive.grammar()?,
            Source::Plain(bytes) => {
                at_most(bytes.len() as u64, MAX_PLAIN_PATTERN_LEN, "bytes in a plain pattern")?;
                plain = Grammar::of_bytes(bytes)?;
                &plain
            }
        };
        let pieces = pieces::cut(pattern, source)?;
        let grammar = self.grammar()?;
        let budget = Budget::new(grammar.size());
        let pieces = variants::find(grammar, Word::whole(source, &budget), pieces)?;
        let placements = placement::place(&pieces, grammar.text_len(), &budget)?;
        let counts = count_starts(&pieces[0].variants, &placements);
        Ok(Matches { grammar, pieces, placements, counts })
    }
}

/// For each of the first piece's `variants`, how many occurrences are early enough for some placement.
fn count_starts(variants: &[Variant], placements: &[Placement]) -> Vec<u64> {
    let mut counts = vec![0; variants.len()];
    for placement in placements {
        let variant = placement.first_variant();
        let count = variants[variant].occurrences.count_before(placement.latest_start + 1);
        counts[variant] = counts[variant].max(count);
    }
    counts
}

impl Matches<'_> {
    /// How many there are.
    pub fn count(&self) -> u64 {
        self.counts.iter().sum()
    }

    /// All of them, in order. Each costs a walk down the grammar.
    pub fn iter(&self) -> impl Iterator<Item = Match> {
        // A merge of the variants, with a cursor in each.
        let firsts = (0..self.counts.len()).filter_map(|variant| self.cursor(variant, 0));
        let mut cursors: BinaryHeap<_> = firsts.map(Reverse).collect();
        std::iter::from_fn(move || {
            let Reverse(earliest) = cursors.pop()?;
            if let Some(next) = self.cursor(earliest.variant, earliest.index + 1) {
                cursors.push(Reverse(next));
            }
            self.shortest_match(earliest.variant, earliest.start)
        })
    }

    /// The one that starts at `offset`.
    pub fn at(&self, offset: u64) -> Option<Match> {
        let starts_here = |variant: &Variant| variant.occurrences.first_from(offset) == Some(offset);
        let variant = self.pieces[0].variants.iter().position(starts_here)?;
        self.shortest_match(variant, offset)
    }

    fn cursor(&self, variant: usize, index: u64) -> Option<Cursor> {
        if index >= self.counts[variant] {
            return None;
        }
        let start = self.pieces[0].variants[variant].occurrences.nth(index)?;
        Some(Cursor { start, variant, index })
    }

    /// The shortest match that starts with a `variant` of the first piece at `start`.
    fn shortest_match(&self, variant: usize, start: u64) -> Option<Match> {
        let first = self.placements.partition_point(|placement| placement.first_variant() < variant);
        self.placements[first..]
            .iter()
            .take_while(|placement| placement.first_variant() == variant)
            .filter(|placement| start <= placement.latest_start)
            .filter_map(|placement| self.follow(placement, start))
            .min_by_key(|found| found.end)
    }

    /// The match that has the first piece at `start`, and each other variant of `placement` as early as it can be.
    fn follow(&self, placement: &Placement, start: u64) -> Option<Match> {
        let root = self.grammar.root()?;
        let mut end = start;
        let mut assignments = Vec::new();
        for (found, variant) in self.pieces.iter().zip(placement.variants()) {
            let occurrences = &found.variants[variant].occurrences;
            let is_first_piece = end == start;
            let piece_start = if is_first_piece { start } else { occurrences.first_from(end)? };
            assignments.extend(found.piece.assignments(self.grammar, root, piece_start));
            end = piece_start + occurrences.len;
        }
        Some(Match { start, end, holes: Binding::new(assignments).into_pairs() })
    }
}

impl std::fmt::Debug for Matches<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Matches").field("count", &self.count()).finish_non_exhaustive()
    }
}
