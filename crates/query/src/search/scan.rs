//! Finding overlapping occurrences in decoded text, in linear time.

use std::ops::Range;
use std::sync::OnceLock;

use memchr::memmem::Finder;

use super::literal::Sink;
use crate::control::{Control, or_stop};
use crate::store::Store;
use crate::text::{READ_SIZE, TextReader};
use crate::{Flow, GO_ON, Result};

pub(super) struct Scanner<'p> {
    pattern: &'p [u8],
    /// The searcher and the pattern's period. Most searches never need them.
    prepared: OnceLock<(Finder<'static>, usize)>,
}

impl<'p> Scanner<'p> {
    pub(super) fn new(pattern: &'p [u8]) -> Self {
        Scanner { pattern, prepared: OnceLock::new() }
    }

    /// Lists, in order, the occurrences that start within `starts`.
    pub(super) fn scan(
        &self,
        store: &Store,
        control: &Control,
        starts: Range<u64>,
        sink: &mut Sink,
    ) -> Result<Flow> {
        let (finder, period) =
            self.prepared.get_or_init(|| (Finder::new(self.pattern).into_owned(), period(self.pattern)));
        let (len, period) = (self.pattern.len(), *period);
        let (mut reader, mut text, mut found) = (TextReader::new(store, control), Vec::new(), Vec::new());
        let step = READ_SIZE.max(4 * len);
        for first in starts.clone().step_by(step) {
            let end = (first + step as u64).min(starts.end) + len as u64 - 1;
            text.clear();
            reader.read(first..end.min(store.text_end()), &mut text)?;
            let mut from = 0;
            while let Some(mut start) =
                text.get(from..).and_then(|rest| finder.find(rest)).map(|at| from + at)
            {
                // A run of occurrences one period apart costs a period each, not the pattern's length.
                loop {
                    found.push(first + start as u64);
                    if found.len() == 1024 {
                        or_stop!(sink(&std::mem::take(&mut found))?);
                    }
                    if !text[start + len..].starts_with(&self.pattern[len - period..]) {
                        break;
                    }
                    start += period;
                }
                // Any nearer occurrence would be a whole number of periods on (Fine and Wilf).
                from = start + period.max(len - period) + 1;
            }
            or_stop!(sink(&std::mem::take(&mut found))?);
        }
        Ok(GO_ON)
    }
}

/// The smallest shift under which `pattern` agrees with itself.
fn period(pattern: &[u8]) -> usize {
    let mut borders = vec![0u32; pattern.len()];
    for end in 1..pattern.len() {
        let mut border = borders[end - 1] as usize;
        while border > 0 && pattern[border] != pattern[end] {
            border = borders[border - 1] as usize;
        }
        borders[end] = border as u32 + u32::from(pattern[border] == pattern[end]);
    }
    pattern.len() - borders[pattern.len() - 1] as usize
}
