//! What a line must match.

use std::ops::Range;

use memchr::{memchr, memrchr};

use super::compile::{Compiled, compile};
use super::list::PatternList;
use super::matcher::Matcher;
use super::options::{Case, Options};
use super::requirement::Requirement;
use crate::Result;

/// In one character of UTF-8.
const MAX_CONTINUATION_BYTES: usize = 3;

/// What a line must match. Compile it once, and use it on any index and from any thread.
///
/// ```
/// use lzindex_query::{Case, Pattern};
///
/// let pattern = Pattern::builder().regex(true).case(Case::Insensitive).build(r"colou?r\b")?;
/// assert_eq!(pattern.find_iter(b"COLOR, colours").collect::<Vec<_>>(), [0..5]);
/// # Ok::<(), lzindex_query::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pattern {
    /// Never matches a line feed, so it can run over many lines at once.
    matcher: Matcher,
    invert: bool,
    crlf: bool,
    /// What every matching line contains, as far as the index can look it up.
    pub(crate) requirement: Requirement,
}

impl Pattern {
    /// Matches the lines that contain `bytes`. The empty pattern matches every line.
    pub fn literal(bytes: impl AsRef<[u8]>) -> Result<Pattern> {
        Self::builder().build(bytes)
    }

    /// Matches the lines in which a regular expression matches.
    pub fn regex(regex: &str) -> Result<Pattern> {
        Self::builder().regex(true).build(regex)
    }

    /// For case, words, whole lines, inversion and lists.
    pub fn builder() -> PatternBuilder {
        PatternBuilder::default()
    }

    /// The matches within one line, from left to right and without overlaps. Inversion does not affect them.
    pub fn find_iter<'a>(&'a self, line: &'a [u8]) -> impl Iterator<Item = Range<usize>> + 'a {
        let line = self.content(line);
        let mut from = 0;
        let mut last_end = None;
        std::iter::from_fn(move || {
            while from <= line.len() {
                let found = self.matcher.find(line, from)?;
                from = if found.is_empty() { found.end + 1 } else { found.end };
                // An empty match that touches the one before it does not count.
                if last_end != Some(found.end) {
                    last_end = Some(found.end);
                    return Some(found);
                }
            }
            None
        })
    }

    /// What to show of a long line: for each match, the bytes within `around` of it, and the match itself. A window
    /// cuts no UTF-8 character and holds no line break, and one that equals the one before is left out.
    pub fn windows<'a>(
        &'a self,
        line: &'a [u8],
        around: usize,
    ) -> impl Iterator<Item = (Range<usize>, Range<usize>)> + 'a {
        let line = self.content(line);
        let is_inside_character = |at: usize| matches!(line.get(at), Some(0x80..=0xBF));
        let mut last = None;
        self.find_iter(line).filter_map(move |found| {
            let mut window =
                found.start.saturating_sub(around)..found.end.saturating_add(around).min(line.len());
            for _ in 0..MAX_CONTINUATION_BYTES {
                window.start += usize::from(window.start < found.start && is_inside_character(window.start));
                window.end -= usize::from(window.end > found.end && is_inside_character(window.end));
            }
            (last.replace(window.clone()) != Some(window.clone())).then_some((window, found))
        })
    }

    /// Whether one line is selected.
    pub(crate) fn selects(&self, line: &[u8]) -> bool {
        let has_match = self.matcher.end_of_any_match(self.content(line)).is_some();
        has_match != self.invert
    }

    /// The first of these whole lines that is selected.
    #[inline]
    pub(crate) fn first_selected(&self, lines: &[u8]) -> Option<Range<usize>> {
        if lines.is_empty() {
            return None;
        }
        // A test for the end of a line must not see the CR of a CR LF, so it then gets one line at a time.
        if self.invert || (self.crlf && self.matcher.may_test_line_end()) {
            return self.first_selected_line_by_line(lines);
        }
        // Without the last line feed, nothing can match on the line after the last.
        let text = lines.strip_suffix(b"\n").unwrap_or(lines);
        let end = self.matcher.end_of_any_match(text)?;
        Some(line_around(lines, end))
    }

    /// How many of these whole lines are selected, up to `limit`.
    pub(crate) fn count_selected(&self, mut lines: &[u8], limit: u64) -> u64 {
        let mut count = 0;
        while count < limit
            && let Some(end) = self.end_of_first_selected(lines)
        {
            count += 1;
            lines = &lines[end..];
        }
        count
    }

    /// A literal's line need not be searched for its start.
    #[inline]
    fn end_of_first_selected(&self, lines: &[u8]) -> Option<usize> {
        match &self.matcher {
            Matcher::Literal(finder) if !self.invert && !lines.is_empty() => {
                Some(line_end(lines, finder.find(lines)?))
            }
            _ => Some(self.first_selected(lines)?.end),
        }
    }

    /// The string that a line is selected for holding, if it is as simple as that.
    pub(crate) fn as_literal(&self) -> Option<&[u8]> {
        match &self.matcher {
            Matcher::Literal(finder) if !self.invert => Some(finder.needle()),
            _ => None,
        }
    }

    fn first_selected_line_by_line(&self, lines: &[u8]) -> Option<Range<usize>> {
        let mut start = 0;
        while start < lines.len() {
            let end = line_end(lines, start);
            if self.selects(&lines[start..end]) {
                return Some(start..end);
            }
            start = end;
        }
        None
    }

    /// `line` without its terminator.
    fn content<'a>(&self, line: &'a [u8]) -> &'a [u8] {
        match line {
            [content @ .., b'\r', b'\n'] if self.crlf => content,
            [content @ .., b'\n'] => content,
            content => content,
        }
    }
}

/// Compiles a [`Pattern`]. The options mean what ripgrep's do, except that patterns are literal unless
/// [`regex`](PatternBuilder::regex) is set.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct PatternBuilder {
    options: Options,
}

impl PatternBuilder {
    /// Takes patterns as regular expressions, in the syntax of the `regex` crate.
    pub fn regex(mut self, regex: bool) -> Self {
        self.options.regex = regex;
        self
    }

    /// Sets whether case matters.
    pub fn case(mut self, case: Case) -> Self {
        self.options.case = case;
        self
    }

    /// Requires that no word character touches a match.
    pub fn whole_words(mut self, whole_words: bool) -> Self {
        self.options.whole_words = whole_words;
        self
    }

    /// Requires a match to be the whole line. This wins over [`whole_words`](Self::whole_words).
    pub fn whole_lines(mut self, whole_lines: bool) -> Self {
        self.options.whole_lines = whole_lines;
        self
    }

    /// Selects the lines that have no match.
    pub fn invert(mut self, invert: bool) -> Self {
        self.options.invert = invert;
        self
    }

    /// Takes a carriage return before a line feed as part of the line's end, for `$` and whole lines.
    pub fn crlf(mut self, crlf: bool) -> Self {
        self.options.crlf = crlf;
        self
    }

    /// Lowers the limit on a regular expression's automaton, which is 100 MiB. Past it the error is
    /// [`Error::RegexTooLarge`](crate::Error::RegexTooLarge). Compiling takes several times as much.
    pub fn size_limit(mut self, bytes: usize) -> Self {
        self.options.size_limit = Some(bytes);
        self
    }

    /// Sets the size of a regular expression's caches of states, which is 32 MiB. Each thread has up to three.
    pub fn cache_limit(mut self, bytes: usize) -> Self {
        self.options.cache_limit = Some(bytes);
        self
    }

    /// Compiles one pattern.
    pub fn build(&self, pattern: impl AsRef<[u8]>) -> Result<Pattern> {
        self.build_many([pattern])
    }

    /// Compiles a pattern that matches wherever one of `patterns` does. Of two that match at one place,
    /// the earlier counts. With no patterns, nothing matches.
    pub fn build_many(&self, patterns: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<Pattern> {
        let patterns = PatternList::of(patterns)?;
        let Compiled { matcher, requirement } = compile(&self.options, &patterns)?;
        Ok(Pattern { matcher, invert: self.options.invert, crlf: self.options.crlf, requirement })
    }
}

/// The line of `lines` that holds `place`, with its line feed.
#[inline]
pub(crate) fn line_around(lines: &[u8], place: usize) -> Range<usize> {
    let start = memrchr(b'\n', &lines[..place]).map_or(0, |newline| newline + 1);
    start..line_end(lines, place)
}

/// The end of the line that holds `place`, after its line feed.
#[inline]
fn line_end(lines: &[u8], place: usize) -> usize {
    memchr(b'\n', &lines[place..]).map_or(lines.len(), |newline| place + newline + 1)
}
