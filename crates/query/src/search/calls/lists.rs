//! Many needles at once.

use std::ops::ControlFlow;

use aho_corasick::AhoCorasick;

use super::literal::{Order, Place};
use super::requirement::NANOS_PER_LOOKUP;
use super::scan::for_each_window;
use super::{AsNeedle, Needle, Occurrence};
use crate::control::{Control, or_stop};
use crate::store::DocumentFinder;
use crate::text::decoding_nanos;
use crate::{Flow, GO_ON, Index, Plan, Result, STOP};

/// An estimate of what a large automaton takes for a byte of text.
const AUTOMATON_NANOS: u64 = 20;
/// One pass finds occurrences in the text's order, so they are all held and sorted: at most so many.
const MAX_HELD: usize = 1 << 24;

impl Index {
    /// [`Index::count`] for each of `needles`. With [threads](Index::with_threads), they share the work.
    pub fn count_each(&self, needles: &[impl AsNeedle]) -> Result<Vec<u64>> {
        let (needles, mut counts) = (checked(needles)?, vec![0; needles.len()]);
        if let Some(automaton) = self.automaton_if_cheaper(&needles) {
            let _ = self.one_pass(&automaton, |needle, _| {
                counts[needle] += 1;
                GO_ON
            })?;
            return Ok(counts);
        }
        let count = |needle: usize, place: Place, emit: &mut dyn FnMut(_) -> Flow| {
            Ok(emit((needle, needles[needle].count(place)?)))
        };
        let _ = self.for_each_pair(needles.len(), count, |(needle, count): (usize, u64)| {
            counts[needle] += count;
            Ok(GO_ON)
        })?;
        Ok(counts)
    }

    /// [`Index::locate`] for each of `needles`. With [threads](Index::with_threads), they share the work.
    pub fn locate_each(&self, needles: &[impl AsNeedle]) -> Result<Vec<Vec<Occurrence>>> {
        let mut occurrences = vec![Vec::new(); needles.len()];
        self.for_each_occurrence_of_each(needles, |needle, occurrence| {
            occurrences[needle].push(occurrence);
            GO_ON
        })?;
        Ok(occurrences)
    }

    /// Calls `visit` until it breaks with the index of each of `needles` in turn, and with each of its
    /// occurrences in order. Memory does not grow with their number.
    pub fn for_each_occurrence_of_each(
        &self,
        needles: &[impl AsNeedle],
        mut visit: impl FnMut(usize, Occurrence) -> ControlFlow<()>,
    ) -> Result<()> {
        let needles = checked(needles)?;
        if let Some(automaton) = self.automaton_if_cheaper(&needles) {
            let mut held = Vec::new();
            let hold = |needle, occurrence| {
                held.push((needle, occurrence));
                if held.len() < MAX_HELD { GO_ON } else { STOP }
            };
            if self.one_pass(&automaton, hold)?.is_continue() {
                held.sort_unstable();
                let _ = held.into_iter().try_for_each(|(needle, occurrence)| visit(needle, occurrence));
                return Ok(());
            }
        }
        self.visit_occurrences(&needles, Order::Ascending, visit)
    }

    /// An automaton for `needles`, if they are so many that reading all the text beats looking each up.
    fn automaton_if_cheaper(&self, needles: &[Needle]) -> Option<AhoCorasick> {
        let segments = &self.store().segments;
        let pass: u64 =
            segments.iter().map(|s| decoding_nanos(s) + AUTOMATON_NANOS * s.text_len() as u64).sum();
        let cheaper = match self.control.plan {
            Plan::Cheapest => (needles.len() * segments.len()) as u64 * NANOS_PER_LOOKUP > pass,
            plan => plan == Plan::Scan,
        };
        let suitable = cheaper && !needles.is_empty() && needles.iter().all(|needle| needle.hole.is_none());
        if !suitable {
            return None;
        }
        let strings = || needles.iter().map(|needle| needle.bytes);
        crate::automaton::builder(strings().map(<[u8]>::len).sum()).build(strings()).ok()
    }

    fn one_pass(
        &self,
        automaton: &AhoCorasick,
        mut visit: impl FnMut(usize, Occurrence) -> Flow,
    ) -> Result<Flow> {
        let store = self.store();
        let find = |control: &Control, segment, emit: &mut dyn FnMut(Vec<(usize, Occurrence)>) -> Flow| {
            let (place, mut finder) = (Place::new(store, control, segment), DocumentFinder::new(store));
            for_each_window(
                place,
                place.segment.positions.clone(),
                automaton.max_pattern_len(),
                |first, text, starts| {
                    let mut found = Vec::new();
                    for hit in automaton.find_overlapping_iter(text).filter(|hit| hit.start() < starts) {
                        found.extend(
                            finder
                                .find(first + hit.start() as u64, hit.len())?
                                .map(|at| (hit.pattern().as_usize(), at)),
                        );
                        if found.len() == 4096 {
                            control.check()?;
                            or_stop!(emit(std::mem::take(&mut found)));
                        }
                    }
                    Ok(emit(found))
                },
            )
        };
        let consume = |found: Vec<_>| Ok(found.into_iter().try_for_each(|(needle, at)| visit(needle, at)));
        self.control.in_order(store.segments.len(), 1024, find, consume)
    }
}

fn checked(needles: &[impl AsNeedle]) -> Result<Vec<Needle<'_>>> {
    needles.iter().map(|needle| needle.as_needle().checked()).collect()
}
