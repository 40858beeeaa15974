//! Keeping the occurrences of a piece in which each name takes one byte (Schmidt-Schauß, Proposition 5.3).
//!
//! A progression of starts is tested at once. The paper takes the bytes under the holes to be the same all
//! along it, which holds if the piece has a long solid stretch. A piece like `XXXX` occurs everywhere, though.
//! So unless a piece is long, the text under its progressions is read, and each is cut where its names differ.

use std::collections::BTreeMap;
use std::ops::Range;

use super::binding::{Assignment, Binding};
use super::pieces::{NamedHole, Piece};
use crate::budget::{BYTE_COMPARISONS_PER_UNIT, Budget, NAME_READS_PER_UNIT};
use crate::grammar::Grammar;
use crate::grammar::windows::Windows;
use crate::limits::MAX_UNKNOWNS;
use crate::table::{Crossing, MAX_SHORT_LEN};
use crate::verdicts::Verdicts;
use crate::word::Word;
use crate::{Progression, Result};

/// The longest piece whose text is read. A longer one has solid bytes, so its progressions come from the
/// aligner, which gives all the starts of one the same text.
const MAX_READ_LEN: u64 = 4 * MAX_UNKNOWNS;

/// Crossings, in order, by the binding of the names that their piece shares with others.
pub(super) type ByBinding = BTreeMap<Binding, Vec<Crossing>>;

/// The `len` bytes at `offset` of a piece have the same names as those `distance` further on.
struct Equality {
    offset: usize,
    len: usize,
    distance: usize,
}

/// What the named holes of one piece ask of the text.
pub(super) struct Names<'a> {
    grammar: &'a Grammar,
    budget: &'a Budget,
    piece_len: u64,
    equalities: Vec<Equality>,
    /// The first hole of each name that another piece has too.
    shared: Vec<NamedHole>,
}

impl<'a> Names<'a> {
    /// `is_shared` has an entry for each name.
    pub(super) fn new(grammar: &'a Grammar, budget: &'a Budget, piece: &Piece, is_shared: &[bool]) -> Self {
        let mut equalities: Vec<Equality> = Vec::new();
        let mut shared = Vec::new();
        let mut last_offsets = [None; 256];
        for &hole in &piece.named_holes {
            let name = usize::from(hole.name);
            let Some(offset) = last_offsets[name].replace(hole.offset as usize) else {
                if is_shared[name] {
                    shared.push(hole);
                }
                continue;
            };
            let distance = hole.offset as usize - offset;
            match equalities.last_mut() {
                Some(last) if last.distance == distance && last.offset + last.len == offset => last.len += 1,
                _ => equalities.push(Equality { offset, len: 1, distance }),
            }
        }
        Names { grammar, budget, piece_len: piece.range.end - piece.range.start, equalities, shared }
    }

    /// Those of the piece's `crossings` in which its names agree.
    pub(super) fn sort(&self, crossings: Vec<Crossing>) -> Result<ByBinding> {
        if crossings.is_empty() {
            return Ok(ByBinding::new());
        }
        if self.equalities.is_empty() && self.shared.is_empty() {
            return Ok(ByBinding::from([(Binding::default(), crossings)]));
        }
        // A piece of one byte crosses no cut.
        if (2..=MAX_READ_LEN).contains(&self.piece_len) {
            self.sort_by_text(&crossings)
        } else {
            self.sort_by_first_start(&crossings)
        }
    }

    /// For `crossings` in which every start has the same bytes under the holes.
    fn sort_by_first_start(&self, crossings: &[Crossing]) -> Result<ByBinding> {
        let mut sorted = ByBinding::new();
        let mut verdicts = Verdicts::default();
        for &crossing in crossings {
            let start = crossing.starts.first;
            let in_rule = Word::whole(self.grammar, self.budget).of_rule(crossing.rule);
            let under = in_rule.slice(start..start + self.piece_len);
            if verdicts.of(under, || self.agree_in(under))? {
                self.budget.spend(self.shared.len() / NAME_READS_PER_UNIT)?;
                let binding = self.binding(|offset| under.byte_at(offset as u64));
                sorted.entry(binding).or_default().push(crossing);
            }
        }
        Ok(sorted)
    }

    /// Whether every equality holds in the text `under` the piece.
    fn agree_in(&self, under: Word) -> Result<bool> {
        for &Equality { offset, len, distance } in &self.equalities {
            if !under.equals(offset as u64, under, (offset + distance) as u64, len as u64)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn sort_by_text(&self, crossings: &[Crossing]) -> Result<ByBinding> {
        let mut windows = Windows::new(self.grammar, self.piece_len);
        let mut sorted = ByBinding::new();
        let mut agreeing = Vec::new();
        let mut scratch = Vec::new();
        for in_rule in crossings.chunk_by(|one, next| one.rule == next.rule) {
            let rule = in_rule[0].rule;
            let window_start = in_rule[0].starts.first;
            let window_end = in_rule[in_rule.len() - 1].starts.last() + self.piece_len;
            let window = windows.read(rule, window_start..window_end);

            // These count from the window's start.
            agreeing.clear();
            for Crossing { starts, .. } in in_rule {
                agreeing.push(starts.starting_at(starts.first - window_start));
            }
            self.keep_agreeing(window, &mut agreeing, &mut scratch)?;
            for &starts in &agreeing {
                self.split_by_binding(window, starts, |binding, starts| {
                    let starts = starts.starting_at(window_start + starts.first);
                    sorted.entry(binding).or_default().push(Crossing { rule, starts });
                })?;
            }
        }
        Ok(sorted)
    }

    /// Cuts `progressions` down to the starts in `window` at which every equality holds.
    fn keep_agreeing(
        &self,
        window: &[u8],
        progressions: &mut Vec<Progression>,
        scratch: &mut Vec<Progression>,
    ) -> Result<()> {
        let mut compared = 0;
        for equality in &self.equalities {
            if progressions.is_empty() {
                break;
            }
            std::mem::swap(progressions, scratch);
            for starts in scratch.drain(..) {
                compared += equality.keep_starts(window, starts, progressions);
            }
        }
        // A short piece takes a bounded time for each rule, so it is never refused.
        if self.piece_len > MAX_SHORT_LEN {
            self.budget.spend(1 + progressions.len() + compared / BYTE_COMPARISONS_PER_UNIT)?;
        }
        Ok(())
    }

    /// Calls `visit` with each stretch of `starts` in `window` along which the shared names keep their bytes.
    fn split_by_binding(
        &self,
        window: &[u8],
        starts: Progression,
        mut visit: impl FnMut(Binding, Progression),
    ) -> Result<()> {
        if self.shared.is_empty() {
            visit(Binding::default(), starts);
            return Ok(());
        }
        let byte = |index: u64, offset: u64| window[(starts.nth(index) + offset) as usize];
        let mut first = 0;
        for next in 1..=starts.count {
            let is_same = |hole: &NamedHole| byte(first, hole.offset) == byte(next, hole.offset);
            if next == starts.count || !self.shared.iter().all(is_same) {
                self.budget.spend(1)?;
                let binding = self.binding(|offset| byte(first, offset as u64));
                visit(binding, Progression::new(starts.nth(first), starts.step, next - first));
                first = next;
            }
        }
        Ok(())
    }

    /// The binding of the shared names, given a way to `read` the byte under an offset of the piece.
    fn binding(&self, read: impl Fn(usize) -> u8) -> Binding {
        let assign = |hole: &NamedHole| Assignment { name: hole.name, byte: read(hole.offset as usize) };
        Binding::new(self.shared.iter().map(assign))
    }
}

impl Equality {
    /// Adds to `kept` the `starts` in `window` at which it holds. Returns the number of bytes compared.
    fn keep_starts(&self, window: &[u8], starts: Progression, kept: &mut Vec<Progression>) -> usize {
        let compared = starts.first as usize + self.offset..starts.last() as usize + self.offset + self.len;
        // A run of bytes that equal those further on admits every start whose stretch lies within it.
        let mut admit = |run: Range<usize>| {
            if run.len() < self.len {
                return;
            }
            let first = run.start - self.offset;
            let last = run.end - self.len - self.offset;
            if let Some(admitted) = starts.within(first as u64..last as u64 + 1) {
                kept.push(admitted);
            }
        };
        let mut run_start = compared.start;
        for position in compared.clone() {
            if window[position] != window[position + self.distance] {
                admit(run_start..position);
                run_start = position + 1;
            }
        }
        admit(run_start..compared.end);
        compared.len()
    }
}
