//! Whether the pattern occurs where two of its substrings meet.

use super::substrings::{Substring, Substrings};

pub(super) struct Seams<'a> {
    pattern: &'a Substrings,
    /// By the length of a prefix: that of the longest shorter prefix which it ends with.
    borders: Vec<u32>,
}

impl<'a> Seams<'a> {
    pub(super) fn new(bytes: &[u8], pattern: &'a Substrings) -> Self {
        Seams { pattern, borders: lzindex_common::borders(bytes) }
    }

    /// The most bytes of the pattern that can end `before` while the rest, which is not empty, starts `after`.
    ///
    /// The prefixes that end `before` fall into logarithmically many groups, each a period apart. In a group
    /// only the longest can do, or the one whose repetition breaks off where that of `after` does.
    pub(super) fn split(&self, before: Substring, after: Substring) -> Option<u32> {
        let len = self.borders.len() as u32 - 1;
        let common = |offset: u32, substring| self.pattern.common(offset as usize, substring) as u32;
        let (mut longest, most) = (before.start + before.len, before.len.min(len - 1));
        while longest > 0 && longest.min(most) + after.len >= len {
            let period = longest - self.borders[longest as usize];
            let shortest = longest % period + period;
            if shortest <= most {
                let top = shortest + (longest.min(most) - shortest) / period * period;
                let own_run = period + common(period, Substring { start: 0, len });
                let mut run = common(longest - period, after).min(period);
                if run == period {
                    run += common(after.start + period, after).min(after.len - period);
                }
                let meeting = own_run.checked_sub(run).filter(|split| {
                    (shortest..top).contains(split) && (split - shortest).is_multiple_of(period)
                });
                if let Some(split) =
                    [top].into_iter().chain(meeting).find(|&split| common(split, after) == len - split)
                {
                    return Some(split);
                }
            }
            longest = self.borders[shortest as usize];
        }
        (after.len == len).then_some(0)
    }
}
