//! Which part of a requirement to look up, by the real counts of its literals in one segment.

use std::ops::Range;

use super::lookup::Lookup;
use super::requirement::{Requirement, Step};
use super::scope::Scope;
use crate::Result;
use crate::cost::{FEW_HITS, LOOKUP};

/// The most variants of a run that are followed at once.
const MAX_VARIANTS: usize = 64;

/// Literals of which a text that meets a requirement contains one. Those that do not occur are left out.
#[derive(Default)]
pub(crate) struct Literals<'a> {
    pub(crate) lookups: Vec<Lookup<'a>>,
    /// The occurrences of each that start in the segment, and their sum.
    pub(crate) counts: Vec<u64>,
    pub(crate) hits: u64,
}

/// Some steps of a run, and the variants of them that occur.
pub(crate) struct Followed<'a> {
    pub(crate) steps: Range<usize>,
    pub(crate) variants: Literals<'a>,
}

pub(crate) struct Planner<'a> {
    scope: Scope<'a>,
    nanos_left: u64,
}

impl<'a> Planner<'a> {
    /// Planning may cost half of what a scan would.
    pub(crate) fn new(scope: Scope<'a>) -> Self {
        Planner { scope, nanos_left: scope.budget_nanos() / 2 }
    }

    fn affords(&self, lookups: usize) -> bool {
        lookups as u64 * LOOKUP <= self.nanos_left
    }

    /// The rarest literals that were found to cover `requirement`, if any were.
    pub(crate) fn choose(&mut self, requirement: &Requirement) -> Result<Option<Literals<'a>>> {
        match requirement {
            Requirement::Nothing => Ok(None),
            Requirement::Run(steps) => Ok(self.rarest_steps(steps)?.map(|followed| followed.variants)),
            Requirement::AllOf(parts) => self.choose_rarest(parts),
            Requirement::OneOf(parts) => self.choose_for_each(parts),
        }
    }

    fn choose_rarest(&mut self, parts: &[Requirement]) -> Result<Option<Literals<'a>>> {
        let mut best: Option<Literals> = None;
        for part in parts {
            let Some(literals) = self.choose(part)? else { continue };
            if literals.hits <= FEW_HITS {
                return Ok(Some(literals));
            }
            if best.as_ref().is_none_or(|best| literals.hits < best.hits) {
                best = Some(literals);
            }
        }
        Ok(best)
    }

    fn choose_for_each(&mut self, parts: &[Requirement]) -> Result<Option<Literals<'a>>> {
        if !self.affords(parts.len()) {
            return Ok(None);
        }
        let mut all = Literals::default();
        for part in parts {
            let Some(literals) = self.choose(part)? else { return Ok(None) };
            all.lookups.extend(literals.lookups);
            all.counts.extend(literals.counts);
            all.hits += literals.hits;
        }
        Ok(Some(all))
    }

    /// Follows `steps` as far as their variants stay few, starts again from halfway there, and so on.
    /// Returns the steps with the fewest hits, or the first with very few.
    pub(crate) fn rarest_steps(&mut self, steps: &[Step]) -> Result<Option<Followed<'a>>> {
        let mut best: Option<Followed> = None;
        let mut first = 0;
        while first < steps.len() {
            let followed = self.follow(steps, first)?;
            let Range { start, end } = followed.steps;
            let hits = followed.variants.hits;
            if start < end && best.as_ref().is_none_or(|best| hits < best.variants.hits) {
                best = Some(followed);
            }
            if end == steps.len() || (start < end && hits <= FEW_HITS) {
                break;
            }
            first += (end - start).div_ceil(2).max(1);
        }
        Ok(best)
    }

    /// Extends the variants that occur by one step after another, from the step numbered `first`.
    pub(crate) fn follow(&mut self, steps: &[Step], first: usize) -> Result<Followed<'a>> {
        let mut followed = Followed { steps: first..first, variants: Literals::default() };
        for step in &steps[first..] {
            let mut heads: Vec<&[u8]> = followed.variants.lookups.iter().map(Lookup::bytes).collect();
            let pays = if followed.steps.is_empty() {
                heads.push(b"");
                step.len() <= MAX_VARIANTS && !step.iter().any(Vec::is_empty)
            } else {
                let stays_few = heads.len() <= MAX_VARIANTS || step.len() == 1;
                stays_few && followed.variants.hits > FEW_HITS * (heads.len() * step.len()) as u64
            };
            if !pays || !self.affords(heads.len() * step.len()) {
                break;
            }
            let Some(longer) = self.look_up_all(concatenations(&heads, step))? else { break };
            followed.variants = longer;
            followed.steps.end += 1;
        }
        Ok(followed)
    }

    /// Those of `strings` that occur, unless the time runs out.
    fn look_up_all(&mut self, strings: Vec<Vec<u8>>) -> Result<Option<Literals<'a>>> {
        let mut literals = Literals::default();
        for string in strings {
            // The search itself accounts for the other half.
            self.nanos_left = self.nanos_left.saturating_sub(LOOKUP / 2);
            let lookup = Lookup::within_budget(self.scope, string.into(), &mut self.nanos_left)?;
            let Some(indexed) = lookup.indexed_count() else { return Ok(None) };
            let hits = indexed + lookup.count_at_seam()?;
            if hits > 0 {
                literals.hits += hits;
                literals.counts.push(hits);
                literals.lookups.push(lookup);
            }
        }
        Ok(Some(literals))
    }
}

/// Each of `heads` with each of `tails` after it, without repeats.
fn concatenations(heads: &[&[u8]], tails: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let mut strings = Vec::with_capacity(heads.len() * tails.len());
    for &head in heads {
        for tail in tails {
            strings.push([head, tail].concat());
        }
    }
    strings.sort_unstable();
    strings.dedup();
    strings
}
