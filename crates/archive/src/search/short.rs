//! The row of a word of up to 64 bytes, holes included, in a few machine operations a rule.

use super::occurrences::Crossing;
use crate::grammar::{Grammar, Rule};
use crate::word::Word;
use crate::{Progression, Result};

pub(crate) const MAX_LEN: u64 = 64;

/// A bit for each offset of the word. Whatever sticks out of the word or the rule does not count.
#[derive(Clone, Copy)]
struct Clashes {
    /// Set if the rule differs from the word when its first byte is laid there.
    starting: u64,
    /// The same for its last byte.
    ending: u64,
}

pub(crate) fn crossings(text: &Grammar, word: Word) -> Result<Vec<Crossing>> {
    word.budget.spend_on_table(text.size())?;
    let (mut differs, mut crossings) = ([0u64; 256], Vec::new());
    for offset in word.solids().flatten() {
        let own = usize::from(word.byte_at(offset));
        (0..256).for_each(|byte| differs[byte] |= u64::from(byte != own) << offset);
    }
    if word.len == 1 {
        let bytes = (0..=u8::MAX).filter(|&byte| differs[usize::from(byte)] == 0);
        return Ok(bytes.map(|byte| (Rule::of_byte(byte), Progression::single(0))).collect());
    }
    let of_byte =
        |byte: u8| Clashes { starting: differs[usize::from(byte)], ending: differs[usize::from(byte)] };
    let mut starts = Vec::new();
    text.fold(of_byte, |rule, left, right| {
        let [cut, rest] = text.halves(rule).map(|half| text.len(half));
        // Bit j is for j bytes of the word before the cut.
        let (least, most) = (word.len.saturating_sub(rest).max(1), cut.min(word.len - 1));
        let mut splits = !(left.ending << 1 | right.starting) & u64::MAX << least & u64::MAX >> (63 - most);
        while splits != 0 {
            Progression::single(cut - u64::from(splits.ilog2())).append_to(&mut starts);
            splits ^= 1 << splits.ilog2();
        }
        crossings.extend(starts.drain(..).map(|starts| (rule, starts)));
        Clashes {
            starting: left.starting | right.starting.unbounded_shr(cut.min(64) as u32),
            ending: right.ending | left.ending.unbounded_shl(rest.min(64) as u32),
        }
    });
    Ok(crossings)
}
