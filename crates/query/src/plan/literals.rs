//! Which part of a requirement to look up, by the real counts of its literals.

use std::ops::Range;

use super::cost::CHECKED_HIT;
use crate::Result;
use crate::pattern::{Requirement, Step};

/// The most variants of a run that are followed at once.
const MAX_VARIANTS: usize = 64;

/// Text in which literals can be looked up.
pub(crate) trait Haystack: Copy {
    type Lookup;

    /// How long the index may take before a scan would have been better.
    fn scan_budget_nanos(self) -> u64;

    /// What one look-up takes.
    fn lookup_nanos(self) -> u64;

    /// Looks `bytes` up, unless that would use up `nanos_left`.
    fn look_up(self, bytes: Vec<u8>, nanos_left: &mut u64) -> Result<Option<Literal<Self::Lookup>>>;
}

pub(crate) struct Literal<L> {
    pub(crate) bytes: Vec<u8>,
    /// How often it occurs. This may be an estimate, but 0 is exact.
    pub(crate) hits: u64,
    pub(crate) lookup: L,
}

/// Literals of which a text that meets a requirement contains one. Those that do not occur are left out.
pub(crate) struct Literals<L> {
    pub(crate) members: Vec<Literal<L>>,
    /// The sum of their hits.
    pub(crate) hits: u64,
}

impl<L> Literals<L> {
    pub(crate) fn new() -> Self {
        Literals { members: Vec::new(), hits: 0 }
    }

    pub(crate) fn push(&mut self, literal: Literal<L>) {
        self.hits = self.hits.saturating_add(literal.hits);
        self.members.push(literal);
    }

    pub(crate) fn lookups(&self) -> impl Iterator<Item = &L> {
        self.members.iter().map(|literal| &literal.lookup)
    }
}

/// Some steps of a run, and the variants of them that occur.
pub(crate) struct Followed<L> {
    pub(crate) steps: Range<usize>,
    pub(crate) variants: Literals<L>,
}

pub(crate) struct Chooser<H> {
    haystack: H,
    nanos_left: u64,
}

impl<H: Haystack> Chooser<H> {
    /// Planning may cost half of what a scan would.
    pub(crate) fn new(haystack: H) -> Self {
        Chooser { haystack, nanos_left: haystack.scan_budget_nanos() / 2 }
    }

    fn affords(&self, lookups: usize) -> bool {
        self.haystack.lookup_nanos().saturating_mul(lookups as u64) <= self.nanos_left
    }

    /// Checking so many hits costs about as much as a look-up.
    fn few_hits(&self) -> u64 {
        self.haystack.lookup_nanos() / CHECKED_HIT
    }

    /// The rarest literals that were found to cover `requirement`, if any were.
    pub(crate) fn choose(&mut self, requirement: &Requirement) -> Result<Option<Literals<H::Lookup>>> {
        match requirement {
            Requirement::Nothing => Ok(None),
            Requirement::Run(steps) => Ok(self.rarest_steps(steps)?.map(|followed| followed.variants)),
            Requirement::AllOf(parts) => self.choose_rarest(parts),
            Requirement::OneOf(parts) => self.choose_for_each(parts),
        }
    }

    fn choose_rarest(&mut self, parts: &[Requirement]) -> Result<Option<Literals<H::Lookup>>> {
        let mut best: Option<Literals<_>> = None;
        for part in parts {
            let Some(literals) = self.choose(part)? else { continue };
            if literals.hits <= self.few_hits() {
                return Ok(Some(literals));
            }
            if best.as_ref().is_none_or(|best| literals.hits < best.hits) {
                best = Some(literals);
            }
        }
        Ok(best)
    }

    fn choose_for_each(&mut self, parts: &[Requirement]) -> Result<Option<Literals<H::Lookup>>> {
        if !self.affords(parts.len()) {
            return Ok(None);
        }
        let mut all = Literals::new();
        for part in parts {
            let Some(literals) = self.choose(part)? else { return Ok(None) };
            for literal in literals.members {
                all.push(literal);
            }
        }
        Ok(Some(all))
    }

    /// Follows `steps` as far as their variants stay few, starts again from halfway there, and so on.
    /// Returns the steps with the fewest hits, or the first with very few.
    pub(crate) fn rarest_steps(&mut self, steps: &[Step]) -> Result<Option<Followed<H::Lookup>>> {
        let mut best: Option<Followed<_>> = None;
        let mut first = 0;
        while first < steps.len() {
            let followed = self.follow(steps, first)?;
            let Range { start, end } = followed.steps;
            let hits = followed.variants.hits;
            if start < end && best.as_ref().is_none_or(|best| hits < best.variants.hits) {
                best = Some(followed);
            }
            if end == steps.len() || (start < end && hits <= self.few_hits()) {
                break;
            }
            first += (end - start).div_ceil(2).max(1);
        }
        Ok(best)
    }

    /// Extends the variants that occur by one step after another, from the step numbered `first`.
    pub(crate) fn follow(&mut self, steps: &[Step], first: usize) -> Result<Followed<H::Lookup>> {
        let mut followed = Followed { steps: first..first, variants: Literals::new() };
        for step in &steps[first..] {
            let mut heads: Vec<&[u8]> =
                followed.variants.members.iter().map(|literal| &literal.bytes[..]).collect();
            let pays = if followed.steps.is_empty() {
                heads.push(b"");
                step.len() <= MAX_VARIANTS && !step.iter().any(Vec::is_empty)
            } else {
                let stays_few = heads.len() <= MAX_VARIANTS || step.len() == 1;
                stays_few && followed.variants.hits > self.few_hits() * (heads.len() * step.len()) as u64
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
    fn look_up_all(&mut self, strings: Vec<Vec<u8>>) -> Result<Option<Literals<H::Lookup>>> {
        let mut literals = Literals::new();
        for string in strings {
            // The search itself accounts for the other half.
            self.nanos_left = self.nanos_left.saturating_sub(self.haystack.lookup_nanos() / 2);
            let Some(literal) = self.haystack.look_up(string, &mut self.nanos_left)? else { return Ok(None) };
            if literal.hits > 0 {
                literals.push(literal);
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
