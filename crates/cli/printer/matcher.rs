//! The matches within a line.

use std::iter::Peekable;
use std::ops::Range;

use lzindex_query::Pattern;

#[derive(Clone, Copy)]
pub struct Matcher<'a> {
    pattern: &'a Pattern,
    crlf: bool,
}

impl<'a> Matcher<'a> {
    pub fn new(pattern: &'a Pattern, crlf: bool) -> Self {
        Matcher { pattern, crlf }
    }

    /// `line` without its terminator.
    pub fn content(self, line: &[u8]) -> &[u8] {
        match line {
            [content @ .., b'\r', b'\n'] if self.crlf => content,
            [content @ .., b'\n'] => content,
            _ => line,
        }
    }

    /// An empty match may stand before a terminator, but not at the very end of a document.
    pub fn matches(self, line: &'a [u8]) -> impl Iterator<Item = Range<usize>> + 'a {
        self.pattern.find_iter(self.content(line)).filter(|found| found.start < line.len())
    }

    pub fn windows(
        self,
        line: &'a [u8],
        around: usize,
    ) -> impl Iterator<Item = (Range<usize>, Range<usize>)> + 'a {
        self.pattern.windows(line, around)
    }

    pub fn matches_if_any(self, line: &'a [u8]) -> Option<Peekable<impl Iterator<Item = Range<usize>> + 'a>> {
        let mut matches = self.matches(line).peekable();
        if matches.peek().is_some() { Some(matches) } else { None }
    }
}
