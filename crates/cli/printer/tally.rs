//! What ripgrep counts in one document.

use lzindex_query::Line;

use super::binary::Binary;
use super::flags::Flags;

pub struct Tally {
    pub len: u64,
    pub binary: Binary,
    pub matched_lines: u64,
    pub matches: u64,
    last_match_end: u64,
    /// The lines after the last match that `-m` allows.
    lines_past_limit: u64,
}

impl Tally {
    pub fn new(len: u64, binary: Binary) -> Self {
        Tally { len, binary, matched_lines: 0, matches: 0, last_match_end: 0, lines_past_limit: 0 }
    }

    /// Takes note of a `line` with so many `matches`.
    pub fn add(&mut self, line: &Line, matches: u64, flags: &Flags) {
        self.binary.inspect(line);
        if self.is_at_limit(flags) {
            self.lines_past_limit += 1;
        }
        if line.is_match {
            self.matched_lines += 1;
            self.matches += matches;
            self.last_match_end = line.offset + line.text.len() as u64;
        }
    }

    fn is_at_limit(&self, flags: &Flags) -> bool {
        flags.max_count.is_some_and(|limit| self.matched_lines >= limit)
    }

    /// How far ripgrep would say that it had read.
    pub fn bytes_searched(&self, flags: &Flags) -> u64 {
        let left_early = self.is_at_limit(flags) && self.lines_past_limit == flags.lines_after();
        let end = if left_early { self.last_match_end } else { self.len };
        match self.binary.offset() {
            Some(zero_byte) => end.min(zero_byte),
            None => end,
        }
    }
}
