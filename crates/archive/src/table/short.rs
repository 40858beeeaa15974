//! The row of a word of up to 64 bytes, holes included, in a few machine operations a rule.

use super::occurrences::Crossing;
use crate::Progression;
use crate::grammar::Grammar;
use crate::word::Word;

/// Each offset of the word takes a bit of a `u64`.
pub(crate) const MAX_LEN: u64 = u64::BITS as u64;

/// A bit for each offset of the word. Whatever sticks out of the word or the rule does not count.
#[derive(Clone, Copy)]
struct Mismatches {
    /// Set if the rule differs from the word when its first byte is laid there.
    starting: u64,
    /// The same for its last byte.
    ending: u64,
}

pub(super) fn crossings(text: &Grammar, word: Word) -> Vec<Crossing> {
    let differs = differing_offsets(word);
    if word.len == 1 {
        let bytes = (0..=u8::MAX).filter(|&byte| differs[usize::from(byte)] == 0);
        return bytes.map(Crossing::of_byte).collect();
    }
    let of_byte = |byte: u8| {
        let offsets = differs[usize::from(byte)];
        Mismatches { starting: offsets, ending: offsets }
    };
    let mut crossings = Vec::new();
    let mut in_rule = Vec::new();
    text.fold(of_byte, |rule, left, right| {
        let [left_len, right_len] = text.halves(rule).map(|half| text.len(half));
        // In these, bit j is for j bytes of the word before the cut.
        let mismatched = (left.ending << 1) | right.starting;
        let with_room = bits_between(word.len.saturating_sub(right_len).max(1), left_len.min(word.len - 1));
        let mut splits = with_room & !mismatched;
        while splits != 0 {
            let before_cut = splits.ilog2();
            Progression::single(left_len - u64::from(before_cut)).append_to(&mut in_rule);
            splits ^= 1 << before_cut;
        }
        crossings.extend(in_rule.drain(..).map(|starts| Crossing { rule, starts }));
        Mismatches {
            starting: left.starting | right.starting.unbounded_shr(left_len.min(MAX_LEN) as u32),
            ending: right.ending | left.ending.unbounded_shl(right_len.min(MAX_LEN) as u32),
        }
    });
    crossings
}

/// By byte: a bit for each offset at which `word` has neither that byte nor a hole.
fn differing_offsets(word: Word) -> [u64; 256] {
    let mut differs = [0; 256];
    for offset in word.solids().flatten() {
        let own = usize::from(word.byte_at(offset));
        for (byte, offsets) in differs.iter_mut().enumerate() {
            *offsets |= u64::from(byte != own) << offset;
        }
    }
    differs
}

/// The bits from `lowest` to `highest`, both included.
fn bits_between(lowest: u64, highest: u64) -> u64 {
    (u64::MAX << lowest) & (u64::MAX >> (MAX_LEN - 1 - highest))
}
