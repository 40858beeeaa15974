//! Whether the pattern occurs across a boundary, given the substrings of it that lie on the two sides.

use super::substrings::{Substring, Substrings};

pub(super) struct BoundaryMatcher<'a> {
    pattern: &'a Substrings,
    len: u32,
    /// By the length of a prefix: that of the longest shorter prefix which it ends with.
    borders: Vec<u32>,
}

impl<'a> BoundaryMatcher<'a> {
    pub(super) fn new(bytes: &[u8], pattern: &'a Substrings) -> Self {
        BoundaryMatcher { pattern, len: bytes.len() as u32, borders: lzindex_common::borders(bytes) }
    }

    /// The most bytes of the pattern that can end `before` while the rest, which is not empty, starts `after`.
    ///
    /// The prefixes that end `before` fall into logarithmically many groups, each a period apart. In a group
    /// only the longest can do, or the one whose repetition breaks off where that of `after` does.
    pub(super) fn split(&self, before: Substring, after: Substring) -> Option<u32> {
        let rest_starts_after = |split: u32| self.common(split, after) == self.len - split;
        let max_split = before.len.min(self.len - 1);
        // Each group is the prefixes from `shortest` to `longest` bytes, a period apart.
        let mut longest = before.start + before.len;
        while longest > 0 && longest.min(max_split) + after.len >= self.len {
            let period = longest - self.borders[longest as usize];
            let shortest = longest % period + period;
            if shortest <= max_split {
                let longest_allowed = shortest + (longest.min(max_split) - shortest) / period * period;
                if rest_starts_after(longest_allowed) {
                    return Some(longest_allowed);
                }
                if let Some(split) = self.split_where_runs_end_together(longest, period, after)
                    && (shortest..longest_allowed).contains(&split)
                    && (split - shortest).is_multiple_of(period)
                    && rest_starts_after(split)
                {
                    return Some(split);
                }
            }
            longest = self.borders[shortest as usize];
        }
        if after.len == self.len { Some(0) } else { None }
    }

    /// The split at which the pattern stops repeating the `period` of its first `prefix_len` bytes just
    /// where `after` stops continuing them.
    fn split_where_runs_end_together(&self, prefix_len: u32, period: u32, after: Substring) -> Option<u32> {
        let whole_pattern = Substring { start: 0, len: self.len };
        let in_pattern = period + self.common(period, whole_pattern);
        let mut in_after = self.common(prefix_len - period, after).min(period);
        if in_after == period {
            in_after += self.common(after.start + period, after).min(after.len - period);
        }
        in_pattern.checked_sub(in_after)
    }

    fn common(&self, offset: u32, substring: Substring) -> u32 {
        self.pattern.common(offset as usize, substring) as u32
    }
}
