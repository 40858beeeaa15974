//! One row of Lifshits's table: for each rule, the occurrences of a word that cross the rule's cut.
//!
//! Every occurrence in the text crosses the cut of just one rule on its way down, or is a single byte.

use std::ops::Range;

use crate::Progression;
use crate::grammar::{Grammar, Rule};

/// Where in a rule some of the occurrences that cross its cut start.
pub(crate) type Crossing = (Rule, Progression);

pub(crate) struct Occurrences<'g> {
    grammar: &'g Grammar,
    /// The length of the word.
    pub(crate) len: u64,
    /// In order.
    crossings: Vec<Crossing>,
    /// By rule: all the occurrences in it.
    counts: Vec<u64>,
}

impl<'g> Occurrences<'g> {
    pub(crate) fn new(grammar: &'g Grammar, len: u64, crossings: Vec<Crossing>) -> Self {
        let mut counts = vec![0; grammar.size()];
        crossings.iter().for_each(|(rule, starts)| counts[rule.index()] += starts.count);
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

    pub(crate) fn crossing(&self, rule: Rule) -> impl Iterator<Item = Progression> {
        let first = self.crossings.partition_point(|crossing| crossing.0 < rule);
        self.crossings[first..]
            .iter()
            .take_while(move |crossing| crossing.0 == rule)
            .map(|crossing| crossing.1)
    }

    /// The number of occurrences in the text that start before `bound`.
    pub(crate) fn count_before(&self, mut bound: u64) -> u64 {
        let (Some(mut rule), mut count) = (self.grammar.root(), 0) else { return 0 };
        while bound > 0 && bound < self.grammar.len(rule) {
            let [left, right] = self.grammar.halves(rule);
            if let Some(rest) = bound.checked_sub(self.grammar.len(left)) {
                count += self.count_in(rule) - self.count_in(right);
                (rule, bound) = (right, rest);
            } else {
                count += self.crossing(rule).map(|starts| starts.count_below(bound)).sum::<u64>();
                rule = left;
            }
        }
        count + if bound > 0 { self.count_in(rule) } else { 0 }
    }

    /// Where in the text the occurrence with `index` others before it starts.
    pub(crate) fn nth(&self, mut index: u64) -> Option<u64> {
        let (mut rule, mut start) = (self.grammar.root().filter(|_| index < self.count())?, 0);
        while rule.byte().is_none() {
            let [left, right] = self.grammar.halves(rule);
            if index < self.count_in(left) {
                rule = left;
            } else if let Some(rest) = index.checked_sub(self.count_in(rule) - self.count_in(right)) {
                (rule, index, start) = (right, rest, start + self.grammar.len(left));
            } else {
                index -= self.count_in(left);
                break;
            }
        }
        for starts in self.crossing(rule) {
            match index.checked_sub(starts.count) {
                Some(rest) => index = rest,
                None => return Some(start + starts.nth(index)),
            }
        }
        None
    }

    /// The occurrences in `rule` that start within `starts`, which is the paper's local matching. The word
    /// has no holes. Those that overlap by half or more form a chain, whose step is the word's period.
    pub(crate) fn chains(&self, rule: Rule, starts: Range<u64>) -> Vec<Progression> {
        let mut chains: Vec<Progression> = Vec::new();
        let mut add = |more: Progression| match chains.last_mut() {
            Some(chain) if more.first - chain.last() <= self.len / 2 => {
                *chain = Progression::new(chain.first, more.first - chain.last(), chain.count + more.count);
            }
            _ => chains.push(more),
        };
        self.crawl(rule, 0, &starts, &mut |found| match found.step > self.len / 2 {
            true => found.iter().map(Progression::single).for_each(&mut add),
            false => add(found),
        });
        chains
    }

    fn crawl(&self, rule: Rule, offset: u64, starts: &Range<u64>, visit: &mut impl FnMut(Progression)) {
        if self.count_in(rule) == 0
            || starts.end <= offset
            || starts.start > offset + self.grammar.len(rule) - self.len
        {
            return;
        }
        let halves = rule.byte().is_none().then(|| self.grammar.halves(rule));
        halves.iter().for_each(|&[left, _]| self.crawl(left, offset, starts, visit));
        let crossing = self.crossing(rule).map(|found| found.starting_at(offset + found.first));
        crossing.filter_map(|found| found.within(starts.clone())).for_each(&mut *visit);
        halves
            .iter()
            .for_each(|&[left, right]| self.crawl(right, offset + self.grammar.len(left), starts, visit));
    }
}
