//! Strings to look up, of which every occurrence of a probe holds one.
//!
//! The probe is cut into parts, and each is allowed some mismatches. If those allowances and the number of parts add
//! up to more than the probe's own, every occurrence keeps within the allowance of some part. The variants of a part
//! are followed a byte at a time, for as long as they occur and are not yet rare. Those are its *seeds*.

use std::ops::Range;

use super::probe::Probe;
use crate::Result;
use crate::plan::{Haystack, Literals};

/// Longer seeds would be hardly rarer.
pub(super) const MAX_SEED_LEN: usize = 32;

/// The seeds of one part.
pub(super) struct Seeds<L> {
    /// Where they are in the probe.
    pub(super) offset: usize,
    /// Those that are the whole of a probe without mismatches, so that each hit is an occurrence.
    pub(super) whole: Literals<L>,
    pub(super) partial: Literals<L>,
}

pub(super) struct Seeder<'a, H> {
    pub(super) haystack: H,
    pub(super) probe: &'a Probe,
    /// The bytes that the text may have.
    pub(super) letters: &'a [u8],
    pub(super) max_seed_len: usize,
    /// What a hit of a whole seed costs, and what any other does.
    pub(super) whole_hit_nanos: u64,
    pub(super) partial_hit_nanos: u64,
}

struct Part {
    offsets: Range<usize>,
    allowed: usize,
}

#[derive(Clone, Default)]
struct Variant {
    bytes: Vec<u8>,
    mismatches: usize,
}

impl<H: Haystack> Seeder<'_, H> {
    /// The seeds of the cheaper way to cut the probe, unless finding and using them would take more than `nanos`.
    pub(super) fn choose(&self, nanos: u64) -> Result<Option<Vec<Seeds<H::Lookup>>>> {
        let tolerated = self.probe.mismatches + 1;
        let mut lookup_nanos_left = nanos / 2;
        let exact = self.seeds_of(&vec![0; tolerated], nanos, &mut lookup_nanos_left)?;
        if tolerated == 1 {
            return Ok(exact.map(|(seeds, _)| seeds));
        }
        // Half as many parts, with a mismatch each, take more look-ups and have fewer hits.
        let allowances: Vec<_> =
            (0..tolerated).step_by(2).map(|first| usize::from(first + 1 < tolerated)).collect();
        let to_beat = exact.as_ref().map_or(nanos, |&(_, hit_nanos)| hit_nanos);
        let loose = self.seeds_of(&allowances, to_beat, &mut lookup_nanos_left.min(to_beat / 2))?;
        Ok(loose.or(exact).map(|(seeds, _)| seeds))
    }

    /// The seeds of parts with these `allowances`, and what their hits cost, unless that is over `limit`.
    #[expect(clippy::type_complexity, reason = "it is only a pair")]
    fn seeds_of(
        &self,
        allowances: &[usize],
        limit: u64,
        lookup_nanos_left: &mut u64,
    ) -> Result<Option<(Vec<Seeds<H::Lookup>>, u64)>> {
        let mut all = Vec::new();
        let mut hit_nanos_left = limit;
        for part in self.cut(allowances) {
            let Some(seeds) = self.follow(&part, lookup_nanos_left, &mut hit_nanos_left)? else {
                return Ok(None);
            };
            all.push(seeds);
        }
        Ok(Some((all, limit - hit_nanos_left)))
    }

    /// Shares out the offsets that narrow a search. A part with a mismatch gets half as many again.
    fn cut(&self, allowances: &[usize]) -> Vec<Part> {
        let classes = &self.probe.classes;
        let narrow = || (0..classes.len()).filter(|&offset| !classes[offset].is_wide());
        let count = narrow().count();
        let share = |allowances: &[usize]| allowances.iter().map(|allowed| allowed + 2).sum::<usize>();
        let start_of = |part: usize| {
            narrow().nth(count * share(&allowances[..part]) / share(allowances)).unwrap_or(classes.len())
        };
        let mut parts = Vec::new();
        for (number, &allowed) in allowances.iter().enumerate() {
            let start = start_of(number);
            parts.push(Part { offsets: start..start_of(number + 1).min(start + self.max_seed_len), allowed });
        }
        parts
    }

    fn follow(
        &self,
        part: &Part,
        lookup_nanos_left: &mut u64,
        hit_nanos_left: &mut u64,
    ) -> Result<Option<Seeds<H::Lookup>>> {
        if part.offsets.len() <= part.allowed {
            return Ok(None);
        }
        let lookup_nanos = self.haystack.lookup_nanos();
        let mut seeds =
            Seeds { offset: part.offsets.start, whole: Literals::new(), partial: Literals::new() };
        let mut untried = self.extensions(part, &Variant::default());
        while let Some(variant) = untried.pop() {
            // The search itself accounts for the other half.
            let Some(left) = lookup_nanos_left.checked_sub(lookup_nanos / 2) else { return Ok(None) };
            *lookup_nanos_left = left;
            let Some(literal) = self.haystack.look_up(variant.bytes.clone(), lookup_nanos_left)? else {
                return Ok(None);
            };
            if literal.hits == 0 {
                continue;
            }
            let is_whole = self.probe.mismatches == 0 && variant.bytes.len() == self.probe.len();
            let nanos = literal.hits.saturating_mul(if is_whole {
                self.whole_hit_nanos
            } else {
                self.partial_hit_nanos
            });
            if variant.bytes.len() < part.offsets.len() {
                let longer = self.extensions(part, &variant);
                if nanos > lookup_nanos * longer.len() as u64 {
                    untried.extend(longer);
                    continue;
                }
            }
            let Some(left) = hit_nanos_left.checked_sub(nanos) else { return Ok(None) };
            *hit_nanos_left = left;
            if is_whole { seeds.whole.push(literal) } else { seeds.partial.push(literal) }
        }
        Ok(Some(seeds))
    }

    /// `variant` with each byte that may come next, and then with all that follows without a choice.
    fn extensions(&self, part: &Part, variant: &Variant) -> Vec<Variant> {
        let mut longer = Vec::new();
        for first in self.choices(part, variant) {
            let mut extension = variant.clone();
            let mut next = Some(first);
            while let Some((letter, is_mismatch)) = next {
                extension.bytes.push(letter);
                extension.mismatches += usize::from(is_mismatch);
                let mut choices = self.choices(part, &extension);
                next = choices.next().filter(|_| choices.next().is_none());
            }
            longer.push(extension);
        }
        longer
    }

    /// Each byte that may follow `variant`, and whether it is a mismatch.
    fn choices(&self, part: &Part, variant: &Variant) -> impl Iterator<Item = (u8, bool)> + use<'_, H> {
        let class = self.probe.classes[part.offsets.clone()].get(variant.bytes.len()).copied();
        let may_miss = variant.mismatches < part.allowed;
        let choices = self.letters.iter().filter_map(move |&letter| Some((letter, !class?.accepts(letter))));
        choices.filter(move |&(_, is_mismatch)| may_miss || !is_mismatch)
    }
}
