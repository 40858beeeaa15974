//! Finding all occurrences of a string, overlapping ones included, in linear time.

use memchr::memmem::Finder;

/// A searcher for all occurrences of a string.
pub(crate) struct Overlapping<'p> {
    finder: Finder<'p>,
    /// The smallest shift under which the string agrees with itself.
    period: usize,
}

impl<'p> Overlapping<'p> {
    pub(crate) fn new(pattern: &'p [u8]) -> Self {
        let longest_border = lzindex_common::borders(pattern)[pattern.len()] as usize;
        Overlapping { finder: Finder::new(pattern), period: pattern.len() - longest_border }
    }

    pub(crate) fn len(&self) -> usize {
        self.finder.needle().len()
    }

    pub(crate) fn count(&self, text: &[u8]) -> usize {
        match self.finder.needle() {
            &[byte] => memchr::memchr_iter(byte, text).count(),
            _ => self.find(text).count(),
        }
    }

    pub(crate) fn find(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        let pattern = self.finder.needle();
        let period = self.period;
        std::iter::successors(self.finder.find(text), move |&start| {
            // A run of occurrences one period apart costs a period each, not the pattern's length.
            if text[start + pattern.len()..].starts_with(&pattern[pattern.len() - period..]) && period > 0 {
                return Some(start + period);
            }
            // Any nearer occurrence would be a whole number of periods on (Fine and Wilf).
            let from = start + period.max(pattern.len() - period) + 1;
            self.finder.find(text.get(from..)?).map(|at| from + at)
        })
    }
}
