//! Aho and Corasick's automaton for a long list of strings, in at most 13 bytes for each of their bytes.
//!
//! The `aho-corasick` crate takes over 40 while it builds, and has no bound at all where strings end with each other.
//!
//! A *state* is a prefix of some string. States are numbered by length and then in order of their bytes, so the
//! children of each are neighbours.

use super::list::PatternList;
use crate::{Error, Result};

/// The state of the empty prefix.
pub(crate) const START: u32 = 0;
const NONE: u32 = u32::MAX;
/// More children than this are searched with vectors.
const FEW_CHILDREN: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Automaton {
    /// With one more at the end, where the last one's children end.
    states: Vec<State>,
    /// By state: its last byte.
    letters: Vec<u8>,
    /// By byte: the state that it leads to from the start.
    first_steps: [u32; 256],
    endings: Vec<Ending>,
    longest: usize,
}

#[derive(Clone, Copy, Debug)]
struct State {
    first_child: u32,
    /// Its longest proper suffix that is a state.
    fallback: u32,
    /// The longest string that it ends with.
    ending: u32,
}

/// A string, as something that states end with.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ending {
    /// Its first place in the list.
    pub(crate) number: u32,
    pub(crate) len: u32,
    /// The longest string that it ends with itself.
    shorter: u32,
}

/// A string whose states are still being made.
#[derive(Clone, Copy)]
struct Growing {
    number: u32,
    state: u32,
}

impl Automaton {
    /// Empty strings are left out.
    pub(crate) fn new(strings: &PatternList) -> Result<Self> {
        let string = |growing: &Growing| &strings[growing.number as usize];
        let mut growing = distinct_in_order(strings);
        let mut states = 1;
        let mut previous: &[u8] = &[];
        for string in growing.iter().map(string) {
            states += string.len() - string.iter().zip(previous).take_while(|(a, b)| a == b).count();
            previous = string;
        }
        let mut automaton = Automaton {
            states: with_room(states + 1)?,
            letters: with_room(states)?,
            first_steps: [START; 256],
            endings: with_room(growing.len())?,
            longest: 0,
        };
        automaton.states.push(State { first_child: NONE, fallback: START, ending: NONE });
        automaton.letters.push(0);

        // The states before this one know where their children start.
        let mut next_parent = 0;
        while !growing.is_empty() {
            let depth = automaton.longest;
            let level_start = automaton.states.len();
            let mut last_step = None;
            growing.retain_mut(|own| {
                let bytes = string(own);
                let step = (own.state, bytes[depth]);
                if last_step.replace(step) != Some(step) {
                    automaton.close_before(&mut next_parent, own.state as usize + 1);
                    automaton.add_child(own.state, bytes[depth]);
                }
                own.state = automaton.states.len() as u32 - 1;
                if bytes.len() == depth + 1 {
                    automaton.end_string(own.number, bytes.len());
                }
                bytes.len() > depth + 1
            });
            automaton.close_before(&mut next_parent, level_start);
            automaton.longest += 1;
        }
        automaton.close_before(&mut next_parent, states);
        automaton.states.push(State { first_child: states as u32, fallback: START, ending: NONE });
        Ok(automaton)
    }

    /// Lets the children of each state from `next_parent` up to `end` start at the next new state.
    fn close_before(&mut self, next_parent: &mut usize, end: usize) {
        while *next_parent < end {
            self.states[*next_parent].first_child = self.states.len() as u32;
            *next_parent += 1;
        }
    }

    fn add_child(&mut self, parent: u32, letter: u8) {
        let mut fallback = START;
        if parent == START {
            self.first_steps[usize::from(letter)] = self.states.len() as u32;
        } else {
            fallback = self.step(self.states[parent as usize].fallback, letter);
        }
        self.states.push(State {
            first_child: NONE,
            fallback,
            ending: self.states[fallback as usize].ending,
        });
        self.letters.push(letter);
    }

    /// Makes the newest state a whole string.
    fn end_string(&mut self, number: u32, len: usize) {
        let newest = self.states.len() - 1;
        let shorter = std::mem::replace(&mut self.states[newest].ending, self.endings.len() as u32);
        self.endings.push(Ending { number, len: len as u32, shorter });
    }

    /// The length of the longest string.
    pub(crate) fn longest(&self) -> usize {
        self.longest
    }

    /// The longest state that `state` and then `letter` end with.
    #[inline]
    pub(crate) fn step(&self, mut state: u32, letter: u8) -> u32 {
        while state != START {
            let own = self.states[state as usize];
            let letters =
                &self.letters[own.first_child as usize..self.states[state as usize + 1].first_child as usize];
            let child = if letters.len() <= FEW_CHILDREN {
                letters.iter().position(|&other| other == letter)
            } else {
                memchr::memchr(letter, letters)
            };
            if let Some(child) = child {
                return own.first_child + child as u32;
            }
            state = own.fallback;
        }
        self.first_steps[usize::from(letter)]
    }

    #[inline]
    pub(crate) fn ends_a_string(&self, state: u32) -> bool {
        self.states[state as usize].ending != NONE
    }

    /// The strings that `state` ends with, longest first.
    #[inline]
    pub(crate) fn endings(&self, state: u32) -> impl Iterator<Item = &Ending> {
        let first = self.endings.get(self.states[state as usize].ending as usize);
        std::iter::successors(first, |ending| self.endings.get(ending.shorter as usize))
    }
}

/// The first of each string that is not empty, in order of their bytes.
fn distinct_in_order(strings: &PatternList) -> Vec<Growing> {
    let string = |&number: &u32| &strings[number as usize];
    let mut numbers: Vec<u32> =
        (0..strings.len() as u32).filter(|number| !string(number).is_empty()).collect();
    numbers.sort_unstable_by_key(|number| (string(number), *number));
    numbers.dedup_by_key(|number| string(number));
    numbers.into_iter().map(|number| Growing { number, state: START }).collect()
}

fn with_room<T>(len: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(len).map_err(|_| Error::OutOfMemory { bytes: len * size_of::<T>() })?;
    Ok(items)
}
