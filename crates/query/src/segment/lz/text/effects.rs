//! What each phrase does to the automaton that counts the lines of a literal.
//!
//! A phrase's *effect* says, for each state, which state it leads to and how many more lines it makes match. It
//! follows from the parent's effect and the last letter, and few effects are different. So one pass over LZTrie
//! gives them all, and the text can then be counted a phrase a step (after Navarro and Raffinot 1999).

use std::collections::HashMap;

use lzindex_common::borders;
use lzindex_format::Alphabet;
use lzindex_succinct::{Damaged, MAX_DEPTH, NodeRun, Pages, prefetch_at};

use crate::Result;
use crate::base::{Control, Lease, zeroed};
use crate::segment::lz::{LzIndex, Preorder};

/// A longer literal has many effects, and is seldom frequent.
pub(super) const MAX_LITERAL_LEN: usize = 32;
/// With more, their tables would not stay in the cache.
const MAX_EFFECTS: usize = 1 << 13;
const UNKNOWN: u16 = u16::MAX;
const NODES_PER_RUN: usize = 1 << 13;
/// A step is so short that an effect is fetched this many phrases ahead.
const LOOKAHEAD: usize = 64;
/// Room for the separator, the end and every byte.
const LETTERS: usize = Alphabet::FIRST_BYTE as usize + 256;

/// How far a count has got.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Progress {
    /// The bytes of the literal that have just been matched. Once that is all, it stays so until the line ends.
    state: u32,
    pub(super) lines: u32,
}

/// Knuth, Morris and Pratt's automaton.
struct Automaton<'l> {
    literal: &'l [u8],
    borders: Vec<u32>,
}

impl Automaton<'_> {
    fn step(&self, Progress { state, lines }: Progress, byte: u8) -> Progress {
        let mut matched = state as usize;
        if byte == b'\n' {
            return Progress { state: 0, lines };
        } else if matched == self.literal.len() {
            return Progress { state, lines };
        }
        while matched > 0 && self.literal[matched] != byte {
            matched = self.borders[matched] as usize;
        }
        matched += usize::from(self.literal[matched] == byte);
        Progress {
            state: matched as u32,
            lines: lines.wrapping_add(u32::from(matched == self.literal.len())),
        }
    }
}

pub(super) struct Effects<'l> {
    automaton: Automaton<'l>,
    /// By effect and state.
    outcomes: Vec<Progress>,
    /// By preorder: the number of its effect.
    by_node: Pages<u16>,
    _lease: Lease,
}

impl<'l> Effects<'l> {
    /// `None` if there are too many.
    pub(super) fn new(index: &LzIndex, literal: &'l [u8], control: &Control) -> Result<Option<Self>> {
        let automaton = Automaton { literal, borders: borders(literal) };
        let states = literal.len() + 1;
        // The first is that of the empty phrase.
        let mut outcomes: Vec<_> = (0..states as u32).map(|state| Progress { state, lines: 0 }).collect();
        let mut numbers = HashMap::from([(outcomes.clone(), 0)]);
        // By effect and letter.
        let mut extended = vec![UNKNOWN; LETTERS];
        // By depth: the effect of each ancestor.
        let mut path = vec![0; MAX_DEPTH + 1];
        let mut lease = control.lease(size_of::<u16>() * index.phrases())?;
        let mut by_node = zeroed::<u16>(index.phrases())?;
        let mut run = NodeRun::default();
        for (effects, first) in by_node[1..].chunks_mut(NODES_PER_RUN).zip((1..).step_by(NODES_PER_RUN)) {
            control.check()?;
            // `numbers` holds the outcomes again.
            let tables =
                2 * size_of::<Progress>() * outcomes.capacity() + size_of::<u16>() * extended.capacity();
            lease.cover(size_of::<u16>() * index.phrases() + tables)?;
            index.lz_trie.read_run(first..first + effects.len(), &mut run)?;
            for (effect, (depth, letter)) in effects.iter_mut().zip(run.iter()) {
                let parent = usize::from(path[depth.saturating_sub(1)]);
                let slot = parent * LETTERS + usize::from(letter).min(LETTERS - 1);
                if extended[slot] == UNKNOWN {
                    let byte = index.alphabet.byte(letter);
                    let own: Vec<_> = outcomes[parent * states..][..states]
                        .iter()
                        .map(|&before| automaton.step(before, byte))
                        .collect();
                    let next_number = numbers.len() as u16;
                    extended[slot] = *numbers.entry(own.clone()).or_insert(next_number);
                    if numbers.len() > MAX_EFFECTS {
                        return Ok(None);
                    } else if extended[slot] == next_number {
                        outcomes.extend(own);
                        extended.resize(numbers.len() * LETTERS, UNKNOWN);
                    }
                }
                *effect = extended[slot];
                path[depth] = *effect;
            }
        }
        Ok(Some(Effects { automaton, outcomes, by_node, _lease: lease }))
    }

    pub(super) fn pass_text(&self, progress: Progress, text: &[u8]) -> Progress {
        text.iter().fold(progress, |progress, &byte| self.automaton.step(progress, byte))
    }

    #[inline(never)]
    pub(super) fn pass_phrases(&self, mut progress: Progress, phrases: &[Preorder]) -> Result<Progress> {
        let states = self.automaton.literal.len() + 1;
        let by_node = &self.by_node[..];
        for &Preorder(node) in phrases.iter().take(LOOKAHEAD) {
            prefetch_at(by_node, node as usize);
        }
        for (index, &Preorder(node)) in phrases.iter().enumerate() {
            if let Some(&Preorder(later)) = phrases.get(index + LOOKAHEAD) {
                prefetch_at(by_node, later as usize);
            }
            let effect = by_node.get(node as usize).ok_or(Damaged("the Node map points outside LZTrie"))?;
            let outcome = self.outcomes[usize::from(*effect) * states + progress.state as usize];
            progress = Progress { state: outcome.state, lines: progress.lines.wrapping_add(outcome.lines) };
        }
        Ok(progress)
    }
}
