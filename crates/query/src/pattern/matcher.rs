//! The engines that find a pattern in text.

use std::ops::Range;

use aho_corasick::AhoCorasick;
use memchr::memmem::Finder;
use regex_automata::{Input, meta::Regex};

use super::long_list::LongList;
use super::words::WordRegex;

#[derive(Clone, Debug)]
pub(super) enum Matcher {
    Literal(Box<Finder<'static>>),
    Literals(AhoCorasick),
    LongList(Box<LongList>),
    Regex(Regex),
    WordRegex(WordRegex),
}

impl Matcher {
    /// The leftmost match from `from` on.
    pub(super) fn find(&self, text: &[u8], from: usize) -> Option<Range<usize>> {
        match self {
            Matcher::Literal(finder) => {
                let start = from + finder.find(&text[from..])?;
                Some(start..start + finder.needle().len())
            }
            Matcher::Literals(automaton) => {
                let rest = aho_corasick::Input::new(text).range(from..);
                Some(automaton.find(rest)?.range())
            }
            Matcher::WordRegex(regex) => regex.find(text, from),
            Matcher::LongList(list) => list.find(text, from),
            Matcher::Regex(regex) => {
                let rest = Input::new(text).range(from..);
                Some(regex.search(&rest)?.range())
            }
        }
    }

    /// Where a match on the first line that has one ends.
    #[inline]
    pub(super) fn end_of_any_match(&self, text: &[u8]) -> Option<usize> {
        match self {
            Matcher::Regex(regex) => {
                regex.search_half(&Input::new(text).earliest(true)).map(|half| half.offset())
            }
            Matcher::WordRegex(regex) => regex.end_of_any_match(text),
            Matcher::LongList(list) => list.find_earliest(text).map(|found| found.end),
            _ => self.find(text, 0).map(|found| found.end),
        }
    }

    /// Whether a match can depend on where the line ends.
    #[inline]
    pub(super) fn may_test_line_end(&self) -> bool {
        match self {
            Matcher::Literal(_) | Matcher::Literals(_) => false,
            Matcher::LongList(list) => list.has_edges(),
            Matcher::Regex(_) | Matcher::WordRegex(_) => true,
        }
    }
}
