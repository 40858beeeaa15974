//! Comparing a long probe at many places that overlap, after Landau and Vishkin.
//!
//! Where the probe lay over some text before, the outcome is known for every offset whose class equals the one that
//! lay there then. In repetitive text that is nearly all of them, so a comparison costs little whatever its length.

use std::collections::BTreeMap;

use super::probe::Probe;

/// A shorter overlap is compared again.
const MIN_OVERLAP: usize = 16;
/// After so many differences the rest of a shift is left unknown. The comparison has mostly failed by then.
const MAX_DIFFERENCES: usize = 64;

pub(super) struct Comparer<'a> {
    probe: &'a Probe,
    text: &'a [u8],
    shifts: BTreeMap<usize, Shift>,
    /// The comparison that went furthest.
    known: Comparison,
    /// Room for the next one.
    missed: Vec<usize>,
}

#[derive(Default)]
struct Comparison {
    start: usize,
    end: usize,
    /// The places before `end` that did not match.
    missed: Vec<usize>,
}

/// The probe against itself, some bytes further on.
struct Shift {
    /// The offsets before `end` whose classes differ.
    differences: Vec<usize>,
    end: usize,
}

impl Shift {
    fn of(probe: &Probe, distance: usize) -> Shift {
        let len = probe.len() - distance;
        let differs = |&offset: &usize| probe.classes[offset] != probe.classes[offset + distance];
        let mut differences: Vec<_> = (0..len).filter(differs).take(MAX_DIFFERENCES + 1).collect();
        let end = if differences.len() > MAX_DIFFERENCES { differences.remove(MAX_DIFFERENCES) } else { len };
        Shift { differences, end }
    }
}

impl<'a> Comparer<'a> {
    pub(super) fn new(probe: &'a Probe, text: &'a [u8]) -> Self {
        Comparer { probe, text, shifts: BTreeMap::new(), known: Comparison::default(), missed: Vec::new() }
    }

    /// The mismatches at `start`, unless they are too many. Each `start` must be greater than the one before.
    pub(super) fn mismatches_at(&mut self, start: usize) -> Option<usize> {
        let Probe { classes, mismatches: allowed, .. } = self.probe;
        self.missed.clear();
        let mut end =
            if self.known.end >= start + MIN_OVERLAP { self.compare_overlap(start)? } else { start };
        while end < start + classes.len() && self.missed.len() <= *allowed {
            if !classes[end - start].accepts(self.text[end]) {
                self.missed.push(end);
            }
            end += 1;
        }
        let mismatches = self.missed.len();
        if end > self.known.end {
            self.known.start = start;
            self.known.end = end;
            std::mem::swap(&mut self.known.missed, &mut self.missed);
        }
        (mismatches <= *allowed).then_some(mismatches)
    }

    /// Takes it as known that there is no mismatch at `start`.
    pub(super) fn assume_match(&mut self, start: usize) {
        self.known.start = start;
        self.known.end = start + self.probe.len();
        self.known.missed.clear();
    }

    /// Lists the mismatches as far as the known comparison helps, and says how far that is. `None` if they are too many.
    fn compare_overlap(&mut self, start: usize) -> Option<usize> {
        let Probe { classes, mismatches: allowed, .. } = self.probe;
        let distance = start - self.known.start;
        let shift = self.shifts.entry(distance).or_insert_with(|| Shift::of(self.probe, distance));
        let end = self.known.end.min(start + shift.end);
        for &place in self.known.missed.iter().filter(|place| (start..end).contains(place)) {
            if classes[place - start] == classes[place - self.known.start] {
                self.missed.push(place);
            }
        }
        for &offset in shift.differences.iter().take_while(|&&offset| start + offset < end) {
            if self.missed.len() > *allowed {
                break;
            }
            if !classes[offset].accepts(self.text[start + offset]) {
                self.missed.push(start + offset);
            }
        }
        (self.missed.len() <= *allowed).then_some(end)
    }
}
