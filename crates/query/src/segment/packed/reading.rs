//! Reading a packed segment's text and line feeds.
//!
//! Even a short read decodes a whole frame, and the next read is mostly near it or near one of the few before. So
//! each thread keeps the frames that it decoded last, for all its readers.

use std::cell::Cell;
use std::collections::VecDeque;
use std::ops::Range;

use lzindex_common::count_newlines;
use lzindex_format::packed::Ending;
use lzindex_succinct::{Damaged, ensure};

use super::body::Body;
use super::codec::Codec;
use crate::Result;
use crate::base::{Control, zeroed};
use crate::segment::decoded::{NoCache, TextCache, WholeText};

/// A thread keeps so many frames, and no more than so many bytes besides the last.
const KEPT_FRAMES: usize = 16;
const KEPT_BYTES: usize = 1 << 20;
/// When frames come from disk one after another, so many are asked for ahead.
const FRAMES_AHEAD: usize = 64;
const MISFIT: &str = "the frames do not span the segment";
const WRONG_NEWLINES: &str = "the line feeds are not those of the text";

thread_local! {
    static KEPT: Cell<Option<Box<Kept>>> = const { Cell::new(None) };
}

#[derive(Default)]
struct Kept {
    codec: Codec,
    /// The one that was used last comes first.
    frames: VecDeque<KeptFrame>,
}

struct KeptFrame {
    segment: u64,
    offsets: Range<usize>,
    /// It may be longer than the text.
    buffer: Vec<u8>,
}

/// Lends `work` what this thread keeps. If that gets back here, it finds nothing kept.
fn with_kept<R>(work: impl FnOnce(&mut Kept) -> R) -> R {
    let mut kept = KEPT.try_with(Cell::take).ok().flatten().unwrap_or_default();
    let result = work(&mut kept);
    // Fails only while the thread is ending.
    let _ = KEPT.try_with(|place| place.set(Some(kept)));
    result
}

/// Frees what this thread keeps of small indexes between calls: up to about 2 MiB of decoded text and decoder.
///
/// No [`MemoryBudget`](crate::MemoryBudget) counts that, so a pool of many threads should call this after each job.
pub fn release_thread_cache() {
    drop(KEPT.try_with(Cell::take));
}

impl Body<'_> {
    pub(crate) fn read(
        &self,
        mut offsets: Range<usize>,
        cache: &mut impl TextCache,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        while !offsets.is_empty() {
            offsets.start += self.with_frame_at(offsets.start, cache, |start, text| {
                let wanted = &text[offsets.start - start..text.len().min(offsets.end - start)];
                out.extend_from_slice(wanted);
                wanted.len()
            })?;
        }
        Ok(())
    }

    /// Gives `look` the first offset and the text of the frame that holds `offset`.
    fn with_frame_at<R>(
        &self,
        offset: usize,
        cache: &mut impl TextCache,
        look: impl FnOnce(usize, &[u8]) -> R,
    ) -> Result<R> {
        with_kept(|kept| {
            let holds =
                |frame: &KeptFrame, offset| frame.segment == self.id && frame.offsets.contains(&offset);
            if let Some(place) = kept.frames.iter().position(|frame| holds(frame, offset)) {
                kept.frames.make_contiguous()[..=place].rotate_right(1);
            } else {
                let number = self.frames.holding(offset)?;
                let offsets = self.frames.offsets(number)?;
                if let Some(text) = cache.get(&offsets)? {
                    return Ok(look(offsets.start, text));
                }
                let follows = kept.frames.iter().any(|frame| holds(frame, offsets.start.wrapping_sub(1)));
                self.prefetch_frames(number..number + if follows { FRAMES_AHEAD } else { 1 })?;
                let mut buffer = kept.make_room();
                buffer.resize(buffer.len().max(offsets.len()), 0);
                self.decode_frame(&mut kept.codec, number, &mut buffer[..offsets.len()])?;
                kept.frames.push_front(KeptFrame { segment: self.id, offsets, buffer });
            }
            let KeptFrame { offsets, buffer, .. } = &kept.frames[0];
            Ok(look(offsets.start, &buffer[..offsets.len()]))
        })
    }

    fn decode_frame(&self, codec: &mut Codec, number: usize, text: &mut [u8]) -> Result<()> {
        codec.decode(self.id, self.dictionary.as_bytes()?, self.frames.compressed(number)?, text)?;
        let newlines = self.frames.get(number)?.newlines;
        Ok(ensure(count_newlines(text) == newlines.end - newlines.start, WRONG_NEWLINES)?)
    }

    pub(crate) fn decode(&self, control: &Control) -> Result<WholeText> {
        let lease = control.lease(self.text_len)?;
        let mut text = zeroed(self.text_len)?;
        let mut rest = &mut text[..];
        let mut rooms = Vec::new();
        for number in 0..self.frames.count() {
            let len = self.frames.offsets(number)?.len();
            rooms.push((number, rest.split_off_mut(..len).ok_or(Damaged(MISFIT))?));
        }
        ensure(rest.is_empty(), MISFIT)?;
        self.prefetch_frames(0..rooms.len())?;
        control.map(rooms, |(number, room)| {
            with_kept(|kept| self.decode_frame(&mut kept.codec, number, room))
        })?;
        Ok(WholeText(lease.with(text)))
    }

    /// Starts fetching what it takes to read `offsets`, if that has to come from disk.
    pub(crate) fn prefetch(&self, offsets: Range<usize>) -> Result<()> {
        let first = self.frames.holding(offsets.start)?;
        let last = self.frames.holding(offsets.end - 1)?;
        self.prefetch_frames(first..last.clamp(first, first + FRAMES_AHEAD) + 1)
    }

    fn prefetch_frames(&self, numbers: Range<usize>) -> Result<()> {
        self.dictionary.expect_reads(usize::MAX);
        Ok(self.frames.prefetch(numbers)?)
    }

    /// The table has the answer for the start of a frame, of its last document and of its last line.
    pub(crate) fn newlines_before(&self, offset: usize, cache: &mut impl TextCache) -> Result<u64> {
        let frame = self.frames.get(self.frames.holding(offset)?)?;
        if offset == frame.offsets.start {
            return Ok(frame.newlines.start);
        } else if offset == frame.last_start {
            return Ok(frame.newlines_before_last_start);
        } else if offset + 1 == frame.offsets.end && frame.ending == Ending::Newline {
            return Ok(frame.newlines.end - 1);
        } else if frame.newlines.is_empty() {
            return Ok(frame.newlines.start);
        }
        self.with_frame_at(offset, cache, |start, text| {
            frame.newlines.start + count_newlines(&text[..offset - start])
        })
    }

    pub(crate) fn newlines_before_string(&self, offset: usize, _: usize) -> Result<Range<u64>> {
        let newlines = self.frames.get(self.frames.holding(offset)?)?.newlines;
        Ok(newlines.start..newlines.end + 1)
    }

    pub(crate) fn around_newline(&self, number: usize) -> Result<Range<usize>> {
        let frame = self.frames.get(self.frames.holding_newline(number as u64)?)?;
        ensure(
            frame.newlines.contains(&(number as u64)) && frame.offsets.end <= self.text_len,
            WRONG_NEWLINES,
        )?;
        if number as u64 + 1 == frame.newlines.end && frame.ending == Ending::Newline {
            return Ok(frame.offsets.end - 1..frame.offsets.end);
        }
        let earlier = number - frame.newlines.start as usize;
        let find = |start, text: &[u8]| memchr::memchr_iter(b'\n', text).nth(earlier).map(|at| start + at);
        let offset =
            self.with_frame_at(frame.offsets.start, &mut NoCache, find)?.ok_or(Damaged(WRONG_NEWLINES))?;
        Ok(offset..offset + 1)
    }
}

impl Kept {
    /// Gives up the oldest frames until one more may be kept, and returns a buffer for it.
    fn make_room(&mut self) -> Vec<u8> {
        let mut spare = Vec::new();
        while self.frames.len() >= KEPT_FRAMES
            || self.frames.iter().map(|frame| frame.buffer.len()).sum::<usize>() > KEPT_BYTES
        {
            spare = self.frames.pop_back().map(|frame| frame.buffer).unwrap_or_default();
        }
        spare
    }
}
