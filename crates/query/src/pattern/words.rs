//! Expressions that test for the edges of words, beside bytes that are not UTF-8.
//!
//! A *stray byte* is one that could only continue a character, but does not. The regex engine looks back past
//! stray bytes for a character, even into the line before.

use std::ops::Range;

use memchr::{memchr, memrchr};
use regex_automata::{Input, meta::Regex};

const MAX_CHAR_LEN: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct WordRegex {
    pub(super) regex: Regex,
    /// Whether matches are to be whole words. As in ripgrep, none then starts after a stray byte.
    pub(super) is_whole_words: bool,
}

impl WordRegex {
    /// The leftmost match in one `line` from `from` on.
    pub(super) fn find(&self, line: &[u8], mut from: usize) -> Option<Range<usize>> {
        while from <= line.len() {
            let found = self.regex.search(&Input::new(line).range(from..))?;
            if !self.is_whole_words || !follows_stray_byte(line, found.start()) {
                return Some(found.range());
            }
            from = found.start() + 1;
        }
        None
    }

    /// Where a match on the first line that has one ends.
    #[inline]
    pub(super) fn end_of_any_match(&self, text: &[u8]) -> Option<usize> {
        let mut from = 0;
        while from <= text.len() {
            let end = self.regex.search_half(&Input::new(text).range(from..).earliest(true))?.offset();
            let line_start = memrchr(b'\n', &text[..end]).map_or(0, |newline| newline + 1);
            if str::from_utf8(&text[line_start..end]).is_ok() {
                return Some(end);
            }
            let line_end = memchr(b'\n', &text[end..]).map_or(text.len(), |newline| end + newline);
            if let Some(found) = self.find(&text[line_start..line_end], 0) {
                return Some(line_start + found.end);
            }
            from = line_end + 1;
        }
        None
    }
}

pub(super) fn follows_stray_byte(text: &[u8], at: usize) -> bool {
    let before = &text[at.saturating_sub(MAX_CHAR_LEN)..at];
    !before.is_ascii() && before.utf8_chunks().last().is_some_and(|chunk| !chunk.invalid().is_empty())
}
