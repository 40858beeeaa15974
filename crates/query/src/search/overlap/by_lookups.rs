//! Asking the index about a few windows, and inferring the rest.
//!
//! If some bytes do not occur, neither does any window that holds them. If they do, so does every window in them.

use std::ops::Range;

use lzindex_succinct::Damaged;

use super::stretch::{Stretch, append};
use crate::control::Control;
use crate::flow::Flow;
use crate::{Index, Result};

/// About what a text of `len` bytes takes if none of it occurs.
pub(super) fn fewest_lookups(len: usize, min_len: usize) -> usize {
    len / (min_len - tail_len(min_len) + 1)
}

/// So much of a window's end is asked about first.
fn tail_len(min_len: usize) -> usize {
    min_len.div_ceil(2)
}

/// The stretches of each of `pieces`.
pub(super) fn cover(index: &Index, pieces: &[&[u8]], min_len: usize) -> Result<Vec<Vec<Stretch>>> {
    let cover_piece = |control: &Control, piece: usize, emit: &mut dyn FnMut(_) -> Flow| {
        let mut index = index.clone();
        index.control = control.on_one_thread();
        Ok(emit(Asker { index: &index, text: pieces[piece], min_len }.stretches()?))
    };
    index.control.collect(pieces.len(), 1, cover_piece)
}

struct Asker<'a> {
    index: &'a Index,
    text: &'a [u8],
    min_len: usize,
}

impl Asker<'_> {
    fn stretches(&self) -> Result<Vec<Stretch>> {
        let mut stretches: Vec<Stretch> = Vec::new();
        let mut from = 0;
        while let Some(start) = self.first_window_from(from)? {
            let end = self.end_of_windows(start)?;
            let source = match stretches.last().filter(|last| start as u64 <= last.range.end) {
                Some(last) => last.source,
                None => {
                    let first = self.index.locate_first(&self.text[start..start + self.min_len], 1)?.pop();
                    first.ok_or(Damaged("a string is counted, but cannot be found"))?
                }
            };
            append(&mut stretches, Stretch { range: start as u64..end as u64, source });
            from = end - self.min_len + 1;
        }
        Ok(stretches)
    }

    fn occurs(&self, range: Range<usize>) -> Result<bool> {
        self.index.contains(&self.text[range])
    }

    /// The start of the first window from `start` on that occurs.
    fn first_window_from(&self, mut start: usize) -> Result<Option<usize>> {
        while start + self.min_len <= self.text.len() {
            let end = start + self.min_len;
            let tail = end - tail_len(self.min_len);
            if !self.occurs(tail..end)? {
                start = tail + 1;
            } else if tail == start || self.occurs(start..end)? {
                return Ok(Some(start));
            } else {
                start = bisect(tail, start, |start| self.occurs(start..end))?;
            }
        }
        Ok(None)
    }

    /// An end such that every window occurs from that at `start`, which does, up to there.
    fn end_of_windows(&self, mut start: usize) -> Result<usize> {
        loop {
            let known = start + self.min_len;
            let end = self.text.len().min(known + self.min_len);
            if end == known {
                return Ok(end);
            } else if !self.occurs(start..end)? {
                return bisect(known, end, |end| self.occurs(start..end));
            }
            start = end - self.min_len;
        }
    }
}

/// The number nearest to `fails` for which `test` holds. It does for `holds`, and changes only once between them.
fn bisect(mut holds: usize, mut fails: usize, test: impl Fn(usize) -> Result<bool>) -> Result<usize> {
    while holds.abs_diff(fails) > 1 {
        let middle = holds.midpoint(fails);
        if test(middle)? {
            holds = middle;
        } else {
            fails = middle;
        }
    }
    Ok(holds)
}
