//! The shift-and automaton, fed a phrase at a time.
//!
//! The first occurrence of a word is not inside a copy. So only the two ends of a copy are read, and each only
//! for as long as it could be a part of the word: a few bytes, as a rule.

use crate::grammar::{Grammar, Rule};
use crate::table::MAX_SHORT_LEN;

pub(super) struct ShiftAnd {
    /// By byte: a bit for each offset at which the word has that byte or a hole.
    allowed: [u64; 256],
    word_len: u64,
    /// The bit of the word's last offset.
    last_bit: u64,
    /// Bit j is set if the text so far ends with the word's first j + 1 bytes.
    prefixes: u64,
    text_len: u64,
}

impl ShiftAnd {
    /// For the first 64 bytes of `word`, which is not empty.
    pub(super) fn new(word: &[u8], is_hole: impl Fn(u8) -> bool) -> Self {
        let word = &word[..word.len().min(MAX_SHORT_LEN as usize)];
        let mut allowed = [0; 256];
        for (offset, &own) in word.iter().enumerate() {
            for (byte, offsets) in allowed.iter_mut().enumerate() {
                *offsets |= u64::from(byte == usize::from(own) || is_hole(own)) << offset;
            }
        }
        let word_len = word.len() as u64;
        ShiftAnd { allowed, word_len, last_bit: 1 << (word_len - 1), prefixes: 0, text_len: 0 }
    }

    /// Returns the start of the first occurrence, if it ends in `bytes`. Nothing may be pushed after that.
    pub(super) fn push_literal(&mut self, bytes: &[u8]) -> Option<u64> {
        for &byte in bytes {
            self.text_len += 1;
            self.prefixes = (self.prefixes << 1 | 1) & self.allowed[usize::from(byte)];
            if self.prefixes & self.last_bit != 0 {
                return Some(self.text_len - self.word_len);
            }
        }
        None
    }

    /// The same for a `copy` of earlier text.
    pub(super) fn push_copy(&mut self, grammar: &Grammar, copy: Rule) -> Option<u64> {
        // First the prefixes that started before it.
        let mut end = self.text_len;
        if self.prefixes != 0 {
            grammar.read_forwards(copy, &mut |byte| {
                end += 1;
                self.prefixes = (self.prefixes << 1) & self.allowed[usize::from(byte)];
                self.prefixes != 0 && self.prefixes & self.last_bit == 0
            });
        }
        if self.prefixes & self.last_bit != 0 {
            return Some(end - self.word_len);
        }
        self.prefixes |= self.prefixes_ending(grammar, copy);
        self.text_len += grammar.len(copy);
        None
    }

    /// The prefixes that `rule` ends with, but for the whole word.
    fn prefixes_ending(&self, grammar: &Grammar, rule: Rule) -> u64 {
        let mut prefixes = 0;
        // Bit j is set if the bytes read so far lie in the word just after its offset j.
        let mut places = self.last_bit - 1;
        let mut read = 0;
        grammar.read_backwards(rule, &mut |byte| {
            places &= self.allowed[usize::from(byte)];
            prefixes |= (places & 1) << read;
            places >>= 1;
            read += 1;
            places != 0
        });
        prefixes
    }
}
