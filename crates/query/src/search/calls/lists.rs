//! Many needles at once.

use std::ops::ControlFlow;

use aho_corasick::AhoCorasick;

use super::needle::{AsNeedle, Needle};
use super::spread::BACKLOG;
use crate::control::Control;
use crate::finder::DocumentFinder;
use crate::flow::{Flow, GO_ON, STOP, or_stop};
use crate::search::copies::Target;
use crate::search::planning::{Call, MAX_HELD_HITS, Order, for_each_window};
use crate::{Index, Occurrence, Plan, Result, cost};

/// The most occurrences that a thread hands to the caller at once.
const OCCURRENCES_PER_BATCH: usize = 4096;

impl Index {
    /// [`Index::count`] for each of `needles`. With [threads](Index::with_threads), they share the work.
    pub fn count_each(&self, needles: &[impl AsNeedle]) -> Result<Vec<u64>> {
        let needles = checked(needles)?;
        let mut counts = vec![0; needles.len()];
        if let Some(automaton) = self.automaton_if_cheaper(&needles) {
            let _ = self.one_pass(&automaton, |needle, _| {
                counts[needle] += 1;
                GO_ON
            })?;
            return Ok(counts);
        }
        let count = |needle: usize, target: Target, emit: &mut dyn FnMut(_) -> Flow| {
            needles[needle].count(target, &mut |count| emit((needle, count)))
        };
        self.for_each_pair(needles.len(), count, |(needle, count): (usize, u64)| {
            counts[needle] = count.saturating_add(counts[needle]);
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
            // One pass finds occurrences in the text's order, so they are all held and sorted.
            let mut held = Vec::new();
            let hold = |needle, occurrence| {
                held.push((needle, occurrence));
                if (held.len() as u64) < MAX_HELD_HITS { GO_ON } else { STOP }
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
        if needles.is_empty() || needles.iter().any(|needle| needle.hole.is_some()) {
            return None;
        }
        let mut pass_nanos = cost::AUTOMATON_BYTE.saturating_mul(self.store().text_end());
        let mut lookup_nanos = 0;
        for segment in &self.store().segments {
            pass_nanos += cost::decoding(segment);
            lookup_nanos += cost::LOOKUP * needles.len() as u64;
        }
        let is_cheaper = match self.control.plan {
            Plan::Cheapest => pass_nanos < lookup_nanos,
            Plan::Index => false,
            Plan::Scan => true,
        };
        if !is_cheaper {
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
        let find =
            |control: &Control, region: usize, emit: &mut dyn FnMut(Vec<(usize, Occurrence)>) -> Flow| {
                let starts = store.regions[region].positions.clone();
                let mut finder = DocumentFinder::new(store);
                for_each_window(Call { store, control }, starts, automaton.max_pattern_len(), |window| {
                    let mut found = Vec::new();
                    for hit in automaton.find_overlapping_iter(window.text) {
                        if hit.start() < window.starts
                            && let Some(occurrence) =
                                finder.find(window.position + hit.start() as u64, hit.len())?
                        {
                            found.push((hit.pattern().as_usize(), occurrence));
                        }
                        if found.len() == OCCURRENCES_PER_BATCH {
                            control.check()?;
                            or_stop!(emit(std::mem::take(&mut found)));
                        }
                    }
                    Ok(emit(found))
                })
            };
        let consume = |found: Vec<_>| Ok(found.into_iter().try_for_each(|(needle, at)| visit(needle, at)));
        self.call_control().in_order(store.regions.len(), BACKLOG, find, consume)
    }
}

fn checked(needles: &[impl AsNeedle]) -> Result<Vec<Needle<'_>>> {
    needles.iter().map(|needle| needle.as_needle().checked()).collect()
}
