//! All the matches of a pattern in a grammar.
//!
//! Gaps cut a pattern into pieces, whose occurrences each come from the [`table`]. A match is an
//! occurrence of the first piece that leaves room for the others (Schmidt-Schauß, section 5.1).

mod align;
mod names;
mod occurrences;
mod pattern;
mod short;
mod table;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::budget::Budget;
use crate::error::at_most;
use crate::grammar::Grammar;
use crate::limits::MAX_PLAIN_PATTERN_LEN;
use crate::word::Word;
use crate::{Archive, Result};
pub(crate) use align::{Aligner, Chain};
use names::{Binding, Variant};
pub(crate) use occurrences::Occurrences;
pub use pattern::Pattern;
pub(crate) use pattern::places;
use pattern::{Piece, Source};
pub(crate) use table::{Rows, extend};

/// The most bindings of the names that occur on both sides of a gap.
const MAX_WAYS: u64 = 1 << 14;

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
    pieces: Vec<(Piece, Vec<Variant<'a>>)>,
    ways: Vec<Way>,
    /// By variant of the first piece: how many of its occurrences start a match. They are the first ones.
    counts: Vec<u64>,
}

/// A variant for each of the last pieces, such that their names agree and they can follow each other.
struct Way {
    /// From the last piece back.
    variants: Vec<usize>,
    binding: Binding,
    /// The latest that the earliest of these pieces can start.
    latest: u64,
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
        let (pieces, grammar) = (pattern.pieces(source)?, self.grammar()?);
        let budget = Budget::new(grammar.size());
        let (text, whole) = (Word::whole(grammar, &budget), Word::whole(source, &budget));
        let pieces_with =
            |name| pieces.iter().filter(|piece| piece.names.iter().any(|own| own.0 == name)).count();
        let shared: Vec<bool> = (0..=u8::MAX).map(|name| pieces_with(name) > 1).collect();

        let mut matches = Matches { grammar, pieces: Vec::new(), ways: Vec::new(), counts: Vec::new() };
        for piece in pieces {
            let word = whole.slice(piece.range.clone()).with_holes(&piece.holes);
            let crossings = table::crossings(text, word, !piece.names.is_empty())?;
            let variants =
                names::variants(grammar, text, &piece, crossings, |name| shared[usize::from(name)])?;
            matches.pieces.push((piece, variants));
        }
        matches.find_ways(&budget)?;
        Ok(matches)
    }
}

impl Matches<'_> {
    /// How many there are.
    pub fn count(&self) -> u64 {
        self.counts.iter().sum()
    }

    /// All of them, in order. Each costs a walk down the grammar.
    pub fn iter(&self) -> impl Iterator<Item = Match> {
        let next = |variant: usize, index: u64| {
            let start =
                self.pieces[0].1[variant].occurrences.nth(index).filter(|_| index < self.counts[variant]);
            start.map(|start| Reverse((start, variant, index)))
        };
        let mut waiting: BinaryHeap<_> =
            (0..self.counts.len()).filter_map(|variant| next(variant, 0)).collect();
        std::iter::from_fn(move || {
            let Reverse((start, variant, index)) = waiting.pop()?;
            waiting.extend(next(variant, index + 1));
            self.complete(variant, start)
        })
    }

    /// The one that starts at `offset`.
    pub fn at(&self, offset: u64) -> Option<Match> {
        let starts_here = |variant: &Variant| first_from(&variant.occurrences, offset) == Some(offset);
        self.complete(self.pieces[0].1.iter().position(starts_here)?, offset)
    }

    /// Places the pieces from the last to the first, each as late as it can be.
    fn find_ways(&mut self, budget: &Budget) -> Result<()> {
        self.ways =
            vec![Way { variants: Vec::new(), binding: Binding::new(), latest: self.grammar.text_len() }];
        for (_, variants) in self.pieces.iter().rev() {
            budget.spend(self.ways.len() * variants.len() / 4)?;
            for way in std::mem::take(&mut self.ways) {
                for (number, Variant { shared, occurrences }) in variants.iter().enumerate() {
                    let binding = names::merged(way.binding.iter().chain(shared).copied());
                    if names::is_consistent(&binding)
                        && let Some(latest) = last_before(occurrences, way.latest)
                    {
                        budget.spend(1 + way.variants.len() / 16)?;
                        self.ways.push(Way {
                            variants: [&way.variants[..], &[number]].concat(),
                            binding,
                            latest,
                        });
                    }
                }
                at_most(
                    self.ways.len() as u64,
                    MAX_WAYS,
                    "ways to fill the named holes that repeat across a gap",
                )?;
            }
        }
        self.ways.sort_by_key(Way::first_variant);
        self.counts = vec![0; self.pieces[0].1.len()];
        for way in &self.ways {
            let count = self.pieces[0].1[way.first_variant()].occurrences.count_before(way.latest + 1);
            self.counts[way.first_variant()] = self.counts[way.first_variant()].max(count);
        }
        Ok(())
    }

    /// The shortest match that starts with a `variant` of the first piece at `start`.
    fn complete(&self, variant: usize, start: u64) -> Option<Match> {
        let root = self.grammar.root()?;
        let follow = |way: &Way| {
            let (mut end, mut holes) = (start, Binding::new());
            for ((piece, variants), &variant) in self.pieces.iter().zip(way.variants.iter().rev()) {
                let occurrences = &variants[variant].occurrences;
                let place = if end == start { start } else { first_from(occurrences, end)? };
                holes.extend(names::binding(piece, place, |offset| self.grammar.byte_at(root, offset)));
                end = place + occurrences.len;
            }
            Some(Match { start, end, holes: names::merged(holes.into_iter()) })
        };
        let ways = &self.ways[self.ways.partition_point(|way| way.first_variant() < variant)..];
        let ways = ways.iter().take_while(|way| way.first_variant() == variant);
        ways.filter(|way| start <= way.latest).filter_map(follow).min_by_key(|found| found.end)
    }
}

impl std::fmt::Debug for Matches<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Matches").field("count", &self.count()).finish_non_exhaustive()
    }
}

impl Way {
    fn first_variant(&self) -> usize {
        self.variants.last().copied().unwrap_or(0)
    }
}

fn first_from(occurrences: &Occurrences, offset: u64) -> Option<u64> {
    occurrences.nth(occurrences.count_before(offset))
}

/// The start of the last occurrence that has ended by `end`.
fn last_before(occurrences: &Occurrences, end: u64) -> Option<u64> {
    occurrences.nth(occurrences.count_before(end.checked_sub(occurrences.len)? + 1).checked_sub(1)?)
}
