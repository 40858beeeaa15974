//! Asking the index about a few windows, and inferring the rest.
//!
//! If some bytes do not occur, neither does any window that holds them. If they do, so does every window in them.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::stretch::{Stretch, append};
use crate::base::{Emit, STOP};
use crate::scan::{Call, TextReader};
use crate::search::needles::{self, Needle};
use crate::search::strings::{Order, looking_up_nanos};
use crate::{Occurrence, Result};

/// About what a text of `len` bytes takes if none of it occurs.
pub(super) fn fewest_lookups(len: usize, min_len: usize) -> usize {
    len / (min_len - tail_len(min_len) + 1)
}

/// So much of a window's end is asked about first.
fn tail_len(min_len: usize) -> usize {
    min_len.div_ceil(2)
}

/// The stretches of each of `pieces`, unless that takes more than about so many `nanos`.
pub(super) fn cover(
    call: Call,
    pieces: &[&[u8]],
    min_len: usize,
    nanos: u64,
) -> Result<Option<Vec<Vec<Stretch>>>> {
    let spent = AtomicU64::new(0);
    let cover_piece = |call: Call, text: &&[u8], emit: &mut Emit<_>| {
        let control = call.control.on_threads_if(false);
        let call = Call { control: &control, ..call };
        Ok(emit(Asker { call, text, min_len, nanos, spent: &spent }.stretches()?))
    };
    let stretches = call.collect(pieces.iter(), 1, cover_piece)?;
    Ok((spent.into_inner() <= nanos).then_some(stretches))
}

struct Asker<'a> {
    call: Call<'a>,
    text: &'a [u8],
    min_len: usize,
    /// Once all threads together have `spent` more than this, results are incomplete and will be thrown away.
    nanos: u64,
    spent: &'a AtomicU64,
}

impl Asker<'_> {
    /// Counts a look-up of this `range` of the text.
    fn needle(&self, range: Range<usize>) -> Result<Needle<'_>> {
        let string = &self.text[range];
        self.spent.fetch_add(looking_up_nanos(self.call, &[string], u64::MAX)?, Relaxed);
        Ok(Needle::new(string))
    }

    fn occurs(&self, range: Range<usize>) -> Result<bool> {
        needles::contains(self.call, self.needle(range)?)
    }

    /// What the document of `place` has of these `offsets`.
    fn read(&self, place: Occurrence, offsets: Range<u64>) -> Result<Vec<u8>> {
        let document = self.call.store.documents().positions(place.document.number())?;
        let positions = document.start + offsets.start..document.end.min(document.start + offsets.end);
        let mut text = Vec::new();
        TextReader::new(self.call).read(positions, &mut text)?;
        Ok(text)
    }

    fn stretches(&self) -> Result<Vec<Stretch>> {
        let mut stretches: Vec<Stretch> = Vec::new();
        let mut from = 0;
        while let Some((start, place)) = self.first_window_from(from)? {
            let end = self.end_of_agreement(start, place)?;
            let source = match stretches.last().filter(|last| start as u64 <= last.range.end) {
                Some(last) => last.source,
                None => needles::page(self.call, self.needle(start..start + self.min_len)?, 0, 1)?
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
        needles::visit(self.call, self.needle(range)?, Order::Any, |occurrence| {
            place = Some(occurrence);
            STOP
        })?;
        Ok(place)
    }

    /// The start of the first window from `start` on that occurs, and a place where it does.
    fn first_window_from(&self, mut start: usize) -> Result<Option<(usize, Occurrence)>> {
        while start + self.min_len <= self.text.len() && self.spent.load(Relaxed) <= self.nanos {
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
            if !self.occurs(longer..end)? {
                start = longer + 1;
            } else if let Some(place) = self.any_place(start..end)? {
                return Ok(Some((start, place)));
            } else {
                start = bisect(longer, start, |start| self.occurs(start..end))?;
            }
        }
        Ok(None)
    }

    /// How many of the last bytes of `range` also stand before `place`.
    fn agreement_before(&self, range: Range<usize>, place: Occurrence) -> Result<usize> {
        let other = self.read(place, place.offset.saturating_sub(range.len() as u64)..place.offset)?;
        Ok(self.text[range].iter().rev().zip(other.iter().rev()).take_while(|(a, b)| a == b).count())
    }

    /// How far the text from `start` on equals that from `place` on.
    fn end_of_agreement(&self, start: usize, place: Occurrence) -> Result<usize> {
        let most = self.text.len() - start;
        let mut agreed = self.min_len;
        while agreed < most {
            let tried = most.min(2 * agreed);
            let other = self.read(place, place.offset + agreed as u64..place.offset + tried as u64)?;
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
