//! Finding many strings by reading all the text once.

use std::ops::Range;

use super::spread::BACKLOG;
use crate::base::{Emit, Flow, GO_ON, STOP};
use crate::pattern::{Automaton, START, Sieve};
use crate::plan::cost;
use crate::scan::{Call, TextReader, for_each_window, scan};
use crate::search::strings::looking_up_nanos;
use crate::store::DocumentFinder;
use crate::{Occurrence, PatternList, Result};

/// The most occurrences that a thread hands to the caller at once.
const OCCURRENCES_PER_BATCH: usize = 4096;

/// Occurrences, each with the number of its string.
type Batch = Vec<(usize, Occurrence)>;

pub(super) struct OnePass<'a> {
    call: Call<'a>,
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
    pub(super) fn if_cheaper(call: Call<'a>, strings: &'a [&'a [u8]]) -> Result<Option<Self>> {
        let store = call.store;
        let Some(longest) = strings.iter().map(|string| string.len()).max() else { return Ok(None) };
        let list_bytes: u64 = strings.iter().map(|string| string.len() as u64).sum();
        let decoding_nanos = store.total_nanos(|costs| costs.scan);
        let automaton_nanos =
            store.text_end().saturating_add(list_bytes).saturating_mul(cost::AUTOMATON_BYTE);
        let lookup_nanos = looking_up_nanos(call, strings, decoding_nanos.saturating_add(automaton_nanos))?;
        let pays = |matching_nanos: u64| {
            !call.planner().prefers_index(lookup_nanos, decoding_nanos.saturating_add(matching_nanos))
        };
        let matcher = if pays(store.text_end().saturating_mul(cost::SIEVED_BYTE))
            && let Some(sieve) = Sieve::new(strings)
        {
            Matcher::Sieve(sieve)
        } else if pays(automaton_nanos) {
            Matcher::Automaton(Box::new(Automaton::new(&PatternList::of(strings)?)?))
        } else {
            return Ok(None);
        };
        Ok(Some(OnePass { call, strings, longest, matcher }))
    }

    /// Calls `visit` with the number of a string and each of its occurrences, in order for each string.
    pub(super) fn run(&self, mut visit: impl FnMut(usize, Occurrence) -> Flow) -> Result<Flow> {
        let consume = |batch: Batch| Ok(batch.into_iter().try_for_each(|(string, at)| visit(string, at)));
        scan(
            self.call,
            &self.call.store.all_positions(),
            BACKLOG,
            |reader, stretches, emit| self.scan(reader, stretches, emit),
            consume,
        )
    }

    fn scan(&self, reader: TextReader, stretches: &[Range<u64>], emit: &mut Emit<Batch>) -> Result<Flow> {
        let control = reader.call().control;
        let mut finder = DocumentFinder::new(self.call.store);
        for_each_window(reader, stretches, self.longest, |window| {
            let mut batch = Batch::new();
            let mut failure = Ok(());
            let keep = |string: usize, start: usize| {
                if start >= window.starts {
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
                if let Err(error) = control.check() {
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
