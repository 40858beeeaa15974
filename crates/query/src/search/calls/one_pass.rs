//! Finding many strings by reading all the text once.

use std::ops::Range;

use super::sieve::Sieve;
use super::spread::BACKLOG;
use crate::automaton::{Automaton, START};
use crate::control::Control;
use crate::finder::DocumentFinder;
use crate::flow::{Flow, GO_ON, STOP};
use crate::search::planning::{Call, for_each_window_of};
use crate::text::{SharedScan, Sharer, Task, TextReader};
use crate::{Index, Occurrence, PatternList, Plan, Result, cost};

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
    Automaton(Box<Automaton>),
}

impl<'a> OnePass<'a> {
    /// `None` unless the distinct `strings` are so many that reading all the text beats looking each up.
    pub(super) fn if_cheaper(index: &'a Index, strings: &'a [&'a [u8]]) -> Result<Option<Self>> {
        let store = index.store();
        let Some(longest) = strings.iter().map(|string| string.len()).max() else { return Ok(None) };
        let list_bytes: u64 = strings.iter().map(|string| string.len() as u64).sum();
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
        } else if pays(store.text_end().saturating_add(list_bytes).saturating_mul(cost::AUTOMATON_BYTE)) {
            Matcher::Automaton(Box::new(Automaton::new(&PatternList::of(strings)?)?))
        } else {
            return Ok(None);
        };
        Ok(Some(OnePass { index, strings, longest, matcher }))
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
            let keep = |string: usize, start: usize| {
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
                Matcher::Automaton(automaton) => find_all(automaton, window.text, keep),
            };
            failure?;
            Ok(if flow.is_continue() { emit(batch) } else { STOP })
        })
    }
}

/// Calls `visit` with the number and the start of each string that occurs in `text`.
fn find_all(automaton: &Automaton, text: &[u8], mut visit: impl FnMut(usize, usize) -> Flow) -> Flow {
    let mut state = START;
    for (&byte, end) in text.iter().zip(1..) {
        state = automaton.step(state, byte);
        for string in automaton.endings(state) {
            visit(string.number as usize, end - string.len as usize)?;
        }
    }
    GO_ON
}
