//! Asking the index about a few windows, and inferring the rest.
//!
//! If some bytes do not occur, neither does any window that holds them. If they do, so does every window in them.

use std::ops::Range;

use super::stretch::{Stretch, append};
use crate::control::Control;
use crate::flow::{Flow, STOP};
use crate::{Index, Occurrence, Result};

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
        while let Some((start, place)) = self.first_window_from(from)? {
            let end = self.end_of_agreement(start, place)?;
            let source = match stretches.last().filter(|last| start as u64 <= last.range.end) {
                Some(last) => last.source,
                None => self
                    .index
                    .locate_first(&self.text[start..start + self.min_len], 1)?
                    .pop()
                    .unwrap_or(place),
            };
            append(&mut stretches, Stretch { range: start as u64..end as u64, source });
            from = end - self.min_len + 1;
        }
        Ok(stretches)
    }

    fn any_place(&self, range: Range<usize>) -> Result<Option<Occurrence>> {
        let mut place = None;
        self.index.for_each_occurrence(&self.text[range], |occurrence| {
            place = Some(occurrence);
            STOP
        })?;
        Ok(place)
    }

    /// The start of the first window from `start` on that occurs, and a place where it does.
    fn first_window_from(&self, mut start: usize) -> Result<Option<(usize, Occurrence)>> {
        while start + self.min_len <= self.text.len() {
            let end = start + self.min_len;
            let tail = end - tail_len(self.min_len);
            let Some(place) = self.any_place(tail..end)? else {
                start = tail + 1;
                continue;
            };
            // The text at that place mostly shows how far back the longest match goes.
            let agreed = self.agreement_before(start..tail, place)?;
            if tail - agreed == start {
                return Ok(Some((start, Occurrence { offset: place.offset - agreed as u64, ..place })));
            }
            let longer = tail - agreed - 1;
            if !self.index.contains(&self.text[longer..end])? {
                start = longer + 1;
            } else if let Some(place) = self.any_place(start..end)? {
                return Ok(Some((start, place)));
            } else {
                start = bisect(longer, start, |start| self.index.contains(&self.text[start..end]))?;
            }
        }
        Ok(None)
    }

    /// How many of the last bytes of `range` also stand before `place`.
    fn agreement_before(&self, range: Range<usize>, place: Occurrence) -> Result<usize> {
        let other = self
            .index
            .extract(place.document, place.offset.saturating_sub(range.len() as u64)..place.offset)?;
        Ok(self.text[range].iter().rev().zip(other.iter().rev()).take_while(|(a, b)| a == b).count())
    }

    /// How far the text from `start` on equals that from `place` on.
    fn end_of_agreement(&self, start: usize, place: Occurrence) -> Result<usize> {
        let available = self.index.document(place.document)?.len().saturating_sub(place.offset);
        let most = available.min((self.text.len() - start) as u64) as usize;
        let mut agreed = self.min_len;
        while agreed < most {
            let tried = most.min(2 * agreed);
            let other = self
                .index
                .extract(place.document, place.offset + agreed as u64..place.offset + tried as u64)?;
            agreed += self.text[start + agreed..].iter().zip(&other).take_while(|(a, b)| a == b).count();
            if agreed < tried {
                break;
            }
        }
        Ok(start + agreed)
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
