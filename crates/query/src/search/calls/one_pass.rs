//! Finding many strings by reading all the text once.

use std::ops::Range;

use aho_corasick::AhoCorasick;

use super::sieve::Sieve;
use super::spread::BACKLOG;
use crate::control::Control;
use crate::finder::DocumentFinder;
use crate::flow::{Flow, GO_ON, STOP};
use crate::search::planning::{Call, for_each_window_of};
use crate::text::{SharedScan, Sharer, Task, TextReader};
use crate::{Index, Occurrence, Plan, Result, cost};

/// The most occurrences that a thread hands to the caller at once.
const OCCURRENCES_PER_BATCH: usize = 4096;

/// Occurrences, each with the number of its string.
type Batch = Vec<(usize, Occurrence)>;

pub(super) struct OnePass<'a> {
    index: &'a Index,
    strings: &'a [&'a [u8]],
    longest: usize,
    matcher: Matcher<'a>,
}

enum Matcher<'a> {
    Sieve(Sieve<'a>),
    Automaton(AhoCorasick),
}

impl<'a> OnePass<'a> {
    /// `None` unless the distinct `strings` are so many that reading all the text beats looking each up.
    pub(super) fn if_cheaper(index: &'a Index, strings: &'a [&'a [u8]]) -> Option<Self> {
        let store = index.store();
        let longest = strings.iter().map(|string| string.len()).max()?;
        let lookup_nanos = cost::LOOKUP * (strings.len() * store.segments.len()) as u64;
        let decoding_nanos: u64 = store.segments.iter().map(cost::decoding).sum();
        let pays = |matching_nanos: u64| match index.control.plan {
            Plan::Cheapest => decoding_nanos.saturating_add(matching_nanos) < lookup_nanos,
            Plan::Index => false,
            Plan::Scan => true,
        };
        let matcher = if pays(store.text_end().saturating_mul(cost::SIEVED_BYTE))
            && let Some(sieve) = Sieve::new(strings)
        {
            Matcher::Sieve(sieve)
        } else if pays(store.text_end().saturating_mul(cost::AUTOMATON_BYTE)) {
            let list_bytes = strings.iter().map(|string| string.len()).sum();
            Matcher::Automaton(crate::automaton::builder(list_bytes).build(strings).ok()?)
        } else {
            return None;
        };
        Some(OnePass { index, strings, longest, matcher })
    }

    /// Calls `visit` with the number of a string and each of its occurrences, in order for each string.
    pub(super) fn run(&self, mut visit: impl FnMut(usize, Occurrence) -> Flow) -> Result<Flow> {
        let store = self.index.store();
        let control = self.index.call_control();
        let find = |control: &Control, region: usize, emit: &mut dyn FnMut(Task<Batch>) -> Flow| {
            let starts = store.regions[region].positions.clone();
            if (Call { store, control }).narrow(&starts)?.is_some_and(|spans| spans.is_empty()) {
                return Ok(GO_ON);
            }
            match SharedScan::of(store, control, &starts) {
                Some(shared) => Ok(emit(Task::Scan(shared))),
                None => {
                    self.scan(TextReader::new(store, control), starts, &mut |batch| emit(Task::Done(batch)))
                }
            }
        };
        let mut consume = |batch: Batch| Ok(batch.into_iter().try_for_each(|(string, at)| visit(string, at)));
        let mut sharer = Sharer::new(store, &control);
        control.in_order(store.regions.len(), BACKLOG, find, |task| {
            sharer.finish(task, |reader, piece, emit| self.scan(reader, piece, emit), &mut consume)
        })
    }

    fn scan(
        &self,
        reader: TextReader,
        starts: Range<u64>,
        emit: &mut dyn FnMut(Batch) -> Flow,
    ) -> Result<Flow> {
        let mut finder = DocumentFinder::new(self.index.store());
        let spans = Call { store: self.index.store(), control: &self.index.control }.narrow(&starts)?;
        for_each_window_of(reader, starts, self.longest, |window| {
            let mut batch = Batch::new();
            let mut failure = Ok(());
            let mut keep = |string: usize, start: usize| {
                if start >= window.starts
                    || spans.as_ref().is_some_and(|spans| !spans.contains(window.position + start as u64))
                {
                    return GO_ON;
                }
                match finder.find(window.position + start as u64, self.strings[string].len()) {
                    Ok(Some(occurrence)) => batch.push((string, occurrence)),
                    Ok(None) => {}
                    Err(error) => failure = Err(error),
                }
                if batch.len() < OCCURRENCES_PER_BATCH {
                    return GO_ON;
                }
                if let Err(error) = self.index.control.check() {
                    failure = Err(error);
                    return STOP;
                }
                emit(std::mem::take(&mut batch))
            };
            let flow = match &self.matcher {
                Matcher::Sieve(sieve) => sieve.find(window.text, keep),
                Matcher::Automaton(automaton) => automaton
                    .find_overlapping_iter(window.text)
                    .try_for_each(|hit| keep(hit.pattern().as_usize(), hit.start())),
            };
            failure?;
            Ok(if flow.is_continue() { emit(batch) } else { STOP })
        })
    }
}
