//! One row of the table: for each rule, the occurrences of a word that cross the rule's cut.
//!
//! Every occurrence in the text crosses the cut of just one rule on its way down, or is a single byte.

use std::ops::Range;

use crate::error::at_most;
use crate::grammar::{Grammar, Rule};
use crate::{Progression, Result};

/// Some of the occurrences that cross the cut of a rule.
#[derive(Clone, Copy)]
pub(crate) struct Crossing {
    pub(crate) rule: Rule,
    /// Where in the rule they start.
    pub(crate) starts: Progression,
}

impl Crossing {
    /// The occurrence of a word of one byte in the rule for that `byte`.
    pub(super) fn of_byte(byte: u8) -> Self {
        Crossing { rule: Rule::of_byte(byte), starts: Progression::single(0) }
    }
}

pub(crate) struct Occurrences<'g> {
    grammar: &'g Grammar,
    /// The length of the word.
    pub(crate) len: u64,
    /// In order of rule, then of start.
    crossings: Vec<Crossing>,
    /// By rule: all the occurrences in it.
    counts: Vec<u64>,
}

impl<'g> Occurrences<'g> {
    pub(crate) fn new(grammar: &'g Grammar, len: u64, crossings: Vec<Crossing>) -> Self {
        let mut counts = vec![0; grammar.size()];
        for crossing in &crossings {
            counts[crossing.rule.index()] += crossing.starts.count;
        }
        if !crossings.is_empty() {
            for (rule, [left, right]) in grammar.pairs() {
                counts[rule.index()] += counts[left.index()] + counts[right.index()];
            }
        }
        Occurrences { grammar, len, crossings, counts }
    }

    pub(crate) fn count_in(&self, rule: Rule) -> u64 {
        self.counts[rule.index()]
    }

    pub(crate) fn count(&self) -> u64 {
        self.grammar.root().map_or(0, |root| self.count_in(root))
    }

    /// The starts of the occurrences that cross the cut of `rule`, in order.
    pub(crate) fn crossing(&self, rule: Rule) -> impl Iterator<Item = Progression> {
        let first = self.crossings.partition_point(|crossing| crossing.rule < rule);
        self.crossings[first..]
            .iter()
            .take_while(move |crossing| crossing.rule == rule)
            .map(|crossing| crossing.starts)
    }

    /// The number of occurrences in the text that start before `bound`.
    pub(crate) fn count_before(&self, mut bound: u64) -> u64 {
        let Some(mut rule) = self.grammar.root() else { return 0 };
        let mut count = 0;
        while bound > 0 {
            if bound >= self.grammar.len(rule) {
                return count + self.count_in(rule);
            }
            let [left, right] = self.grammar.halves(rule);
            let cut = self.grammar.len(left);
            if bound < cut {
                count += self.crossing(rule).map(|starts| starts.count_below(bound)).sum::<u64>();
                rule = left;
            } else {
                count += self.count_in(rule) - self.count_in(right);
                bound -= cut;
                rule = right;
            }
        }
        count
    }

    /// Where in the text the occurrence with `index` others before it starts.
    pub(crate) fn nth(&self, mut index: u64) -> Option<u64> {
        if index >= self.count() {
            return None;
        }
        // Down to the rule whose cut it crosses.
        let mut rule = self.grammar.root()?;
        let mut rule_start = 0;
        while rule.byte().is_none() {
            let [left, right] = self.grammar.halves(rule);
            let before_cut = self.count_in(rule) - self.count_in(right);
            if index < self.count_in(left) {
                rule = left;
            } else if index >= before_cut {
                index -= before_cut;
                rule_start += self.grammar.len(left);
                rule = right;
            } else {
                index -= self.count_in(left);
                break;
            }
        }
        for starts in self.crossing(rule) {
            if index < starts.count {
                return Some(rule_start + starts.nth(index));
            }
            index -= starts.count;
        }
        None
    }

    /// The start of the first occurrence that starts at `offset` or later.
    pub(crate) fn first_from(&self, offset: u64) -> Option<u64> {
        self.nth(self.count_before(offset))
    }

    /// The start of the last occurrence that has ended by `end`.
    pub(crate) fn last_ended_by(&self, end: u64) -> Option<u64> {
        let latest_start = end.checked_sub(self.len)?;
        let last_index = self.count_before(latest_start + 1).checked_sub(1)?;
        self.nth(last_index)
    }

    /// The occurrences in `rule` that start within `starts`, which is the paper's local matching. The word
    /// has no holes. Those that overlap by half or more form a progression, whose step is the word's period.
    pub(crate) fn progressions_in(&self, rule: Rule, starts: Range<u64>) -> Vec<Progression> {
        let max_step = self.len / 2;
        let mut progressions: Vec<Progression> = Vec::new();
        let mut add = |more: Progression| {
            if let Some(previous) = progressions.last_mut() {
                let step = more.first - previous.last();
                if step <= max_step {
                    *previous = Progression::new(previous.first, step, previous.count + more.count);
                    return;
                }
            }
            progressions.push(more);
        };
        self.visit_in_order(rule, 0, &starts, &mut |found| {
            if found.step <= max_step {
                add(found);
            } else {
                for start in found.iter() {
                    add(Progression::single(start));
                }
            }
        });
        progressions
    }

    /// Visits the occurrences in `rule`, which lies at `offset`, that start within `starts`.
    fn visit_in_order(
        &self,
        rule: Rule,
        offset: u64,
        starts: &Range<u64>,
        visit: &mut impl FnMut(Progression),
    ) {
        if self.count_in(rule) == 0 {
            return;
        }
        let last_start = offset + self.grammar.len(rule) - self.len;
        if starts.end <= offset || starts.start > last_start {
            return;
        }
        if rule.byte().is_some() {
            visit(Progression::single(offset));
            return;
        }
        let [left, right] = self.grammar.halves(rule);
        self.visit_in_order(left, offset, starts, visit);
        for found in self.crossing(rule) {
            if let Some(wanted) = found.starting_at(offset + found.first).within(starts.clone()) {
                visit(wanted);
            }
        }
        self.visit_in_order(right, offset + self.grammar.len(left), starts, visit);
    }
}

/// The offsets of the `wanted` bytes in a text, in order. More than `limit` of them are too many `what`.
pub(crate) fn find_bytes(
    grammar: &Grammar,
    wanted: impl Fn(u8) -> bool,
    limit: u64,
    what: &'static str,
) -> Result<Vec<u64>> {
    let crossings = (0..=u8::MAX).filter(|&byte| wanted(byte)).map(Crossing::of_byte).collect();
    let found = Occurrences::new(grammar, 1, crossings);
    at_most(found.count(), limit, what)?;
    Ok((0..found.count()).filter_map(|index| found.nth(index)).collect())
}
