//! What a match must contain, and which of it to look up in a segment.

use super::literal::{Lookup, Place};
use crate::Result;

/// An estimate of what one look-up costs.
pub(crate) const NANOS_PER_LOOKUP: u64 = 25_000;
/// The most variants of a run that are followed at once.
const MAX_VARIANTS: usize = 64;
/// Checking so many hits costs about as much as a look-up.
const FEW_HITS: u64 = 8;

/// One of these strings comes next.
pub(crate) type Step = Vec<Vec<u8>>;

/// A condition on the substrings of a text.
#[derive(Clone, Debug)]
pub(crate) enum Requirement {
    /// Any text meets it.
    Nothing,
    /// These steps, one right after another.
    Run(Vec<Step>),
    AllOf(Vec<Requirement>),
    OneOf(Vec<Requirement>),
}

impl Requirement {
    pub(crate) fn literal(bytes: &[u8]) -> Self {
        Self::run(vec![vec![bytes.to_vec()]])
    }

    pub(crate) fn run(steps: Vec<Step>) -> Self {
        let is_optional = |step: &Step| step.iter().any(Vec::is_empty);
        let mut joined: Vec<Step> = Vec::new();
        for step in steps.into_iter().skip_while(is_optional) {
            match (joined.last_mut().map(|last| &mut last[..]), &step[..]) {
                (Some([head]), [tail]) => head.extend(tail),
                _ => joined.push(step),
            }
        }
        while joined.pop_if(|last| is_optional(last)).is_some() {}
        if joined.is_empty() { Requirement::Nothing } else { Requirement::Run(joined) }
    }

    pub(crate) fn all_of(mut parts: Vec<Requirement>) -> Self {
        parts.retain(|part| !matches!(part, Requirement::Nothing));
        // Long runs tend to be rare, and a rare one spares looking at the others.
        parts.sort_by_cached_key(|part| std::cmp::Reverse(part.shortest_len()));
        if parts.len() > 1 { Requirement::AllOf(parts) } else { parts.pop().unwrap_or(Requirement::Nothing) }
    }

    pub(crate) fn one_of(mut parts: Vec<Requirement>) -> Self {
        if parts.iter().any(|part| matches!(part, Requirement::Nothing)) {
            return Requirement::Nothing;
        }
        if parts.len() == 1 { parts.swap_remove(0) } else { Requirement::OneOf(parts) }
    }

    fn shortest_len(&self) -> usize {
        match self {
            Requirement::Nothing => 0,
            Requirement::Run(steps) => steps.iter().filter_map(|step| step.iter().map(Vec::len).min()).sum(),
            Requirement::AllOf(parts) => parts.iter().map(Self::shortest_len).max().unwrap_or(0),
            Requirement::OneOf(parts) => parts.iter().map(Self::shortest_len).min().unwrap_or(usize::MAX),
        }
    }
}

/// Literals of which a text that meets a requirement contains one. Those that do not occur are left out.
#[derive(Default)]
pub(crate) struct Literals<'a> {
    pub(crate) lookups: Vec<Lookup<'a>>,
    /// The occurrences of each that start in the segment, and their sum.
    pub(crate) counts: Vec<u64>,
    pub(crate) hits: u64,
}

/// Chooses literals by their real counts in one segment.
pub(crate) struct Planner<'a> {
    place: Place<'a>,
    nanos_left: u64,
}

impl<'a> Planner<'a> {
    /// Planning may cost half of what a scan would.
    pub(crate) fn new(place: Place<'a>) -> Self {
        Planner { place, nanos_left: place.budget_nanos() / 2 }
    }

    fn affords(&self, lookups: usize) -> bool {
        lookups as u64 * NANOS_PER_LOOKUP <= self.nanos_left
    }

    /// The rarest literals that were found to cover `requirement`, if any were.
    pub(crate) fn choose(&mut self, requirement: &Requirement) -> Result<Option<Literals<'a>>> {
        match requirement {
            Requirement::Nothing => Ok(None),
            Requirement::Run(steps) => Ok(self.rarest_stretch(steps)?.map(|(_, literals)| literals)),
            Requirement::AllOf(parts) => {
                let mut best: Option<Literals> = None;
                for part in parts {
                    if best.as_ref().is_none_or(|best| best.hits > FEW_HITS) {
                        best =
                            best.into_iter().chain(self.choose(part)?).min_by_key(|literals| literals.hits);
                    }
                }
                Ok(best)
            }
            Requirement::OneOf(parts) if !self.affords(parts.len()) => Ok(None),
            Requirement::OneOf(parts) => {
                let mut all = Literals::default();
                for part in parts {
                    let Some(literals) = self.choose(part)? else { return Ok(None) };
                    all.lookups.extend(literals.lookups);
                    all.counts.extend(literals.counts);
                    all.hits += literals.hits;
                }
                Ok(Some(all))
            }
        }
    }

    /// Follows `steps` as far as their variants stay few, starts again from there, and so on. Returns
    /// the stretch of steps with the fewest hits, or the first with very few.
    pub(crate) fn rarest_stretch(
        &mut self,
        steps: &[Step],
    ) -> Result<Option<(std::ops::Range<usize>, Literals<'a>)>> {
        let (mut best, mut first) = (None::<(_, Literals)>, 0);
        while first < steps.len() && best.as_ref().is_none_or(|(_, best)| best.hits > FEW_HITS) {
            let (followed, literals) = self.follow(&steps[first..])?;
            let stretch = (followed > 0).then_some((first..first + followed, literals));
            best = best.into_iter().chain(stretch).min_by_key(|(_, literals)| literals.hits);
            if first + followed == steps.len() {
                break;
            }
            first += followed.div_ceil(2).max(1);
        }
        Ok(best)
    }

    /// Extends the variants that occur by one step after another. Returns how many steps that was.
    pub(crate) fn follow(&mut self, steps: &[Step]) -> Result<(usize, Literals<'a>)> {
        let mut variants = Literals::default();
        for (followed, step) in steps.iter().enumerate() {
            let heads: Vec<&[u8]> =
                if followed == 0 { vec![b""] } else { variants.lookups.iter().map(Lookup::bytes).collect() };
            let lookups = heads.len() * step.len();
            let pays = match followed {
                0 => step.len() <= MAX_VARIANTS && !step.iter().any(Vec::is_empty),
                _ => {
                    variants.hits > FEW_HITS * lookups as u64
                        && (heads.len() <= MAX_VARIANTS || step.len() == 1)
                }
            };
            if !pays || !self.affords(lookups) {
                return Ok((followed, variants));
            }
            let mut strings: Vec<_> =
                heads.iter().flat_map(|head| step.iter().map(|tail| [*head, tail].concat())).collect();
            strings.sort_unstable();
            strings.dedup();
            let mut longer = Literals::default();
            for string in strings {
                self.nanos_left = self.nanos_left.saturating_sub(NANOS_PER_LOOKUP / 2);
                let lookup = self.place.look_up(string.into(), &mut self.nanos_left)?;
                let Some(inside) = lookup.inside() else { return Ok((followed, variants)) };
                let hits = inside + lookup.count_at_seam()?;
                if hits > 0 {
                    longer.hits += hits;
                    longer.counts.push(hits);
                    longer.lookups.push(lookup);
                }
            }
            variants = longer;
        }
        Ok((steps.len(), variants))
    }
}
