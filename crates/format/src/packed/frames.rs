//! The table of a packed segment's frames. It tells most of what a search asks about line feeds, without decoding.

use std::ops::Range;

use lzindex_common::count_newlines;
use lzindex_succinct::{Damaged, IntVec, Ints, Result, ensure};

use crate::limits::MAX_FRAME_LEN;
use crate::{Block, Structure};

const MISPLACED: &str = "a frame is out of place";

/// The last letter of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Any other byte: its line goes on after it.
    Open = 0,
    /// A line feed.
    Newline = 1,
    /// The end of a document.
    Separator = 2,
}

/// What the table says of one frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// The offsets of its text in the segment.
    pub offsets: Range<usize>,
    /// The numbers of its line feeds among those of the segment.
    pub newlines: Range<u64>,
    /// Its last letter.
    pub ending: Ending,
    /// The offset after its last separator, or its start if it has none.
    pub last_start: usize,
    /// The segment's line feeds before that.
    pub newlines_before_last_start: u64,
}

impl Frame {
    /// The frame that has `text` at `start`, after so many `newlines`. `separators` are those of the whole segment.
    pub fn describe(text: &[u8], start: usize, newlines: u64, separators: &[u32]) -> Self {
        let end = start + text.len();
        let earlier = &separators[..separators.partition_point(|&offset| (offset as usize) < end)];
        let last_start = earlier.last().map_or(0, |&offset| offset as usize + 1).max(start);
        let ending = match text.last() {
            _ if last_start == end => Ending::Separator,
            Some(b'\n') => Ending::Newline,
            _ => Ending::Open,
        };
        let (before, after) = text.split_at(last_start - start);
        let newlines_before_last_start = newlines + count_newlines(before);
        let newlines = newlines..newlines_before_last_start + count_newlines(after);
        Frame { offsets: start..end, newlines, ending, last_start, newlines_before_last_start }
    }
}

/// A frame, with the end of its compressed bytes.
type Row = (Frame, usize);

/// Collects the frames of a segment, in order.
#[derive(Default)]
pub struct FramesWriter {
    bytes: Vec<u8>,
    frames: Vec<Row>,
}

impl FramesWriter {
    /// Adds the frame whose text is `compressed`.
    pub fn push(&mut self, frame: Frame, compressed: &[u8]) {
        self.bytes.extend_from_slice(compressed);
        self.frames.push((frame, self.bytes.len()));
    }

    /// The line feeds of the frames so far.
    pub fn newlines(&self) -> u64 {
        self.frames.last().map_or(0, |(last, _)| last.newlines.end)
    }

    /// The parts of the structure.
    pub fn finish(self) -> Vec<IntVec> {
        let columns: [fn(&Row) -> u64; 6] = [
            |&(_, compressed_end)| compressed_end as u64,
            |(frame, _)| frame.offsets.end as u64,
            |(frame, _)| frame.newlines.end,
            |(frame, _)| frame.ending as u64,
            |(frame, _)| (frame.last_start - frame.offsets.start) as u64,
            |(frame, _)| frame.newlines_before_last_start - frame.newlines.start,
        ];
        let mut parts = vec![IntVec::from_bytes(&self.bytes)];
        parts.extend(columns.map(|column| IntVec::pack_tight(self.frames.iter().map(column))));
        parts
    }
}

/// The frames of one segment, read in place.
#[derive(Clone, Copy)]
pub struct Frames<'a> {
    bytes: Ints<'a>,
    /// This and the following go by frame.
    compressed_ends: Ints<'a>,
    text_ends: Ints<'a>,
    newline_ends: Ints<'a>,
    endings: Ints<'a>,
    /// These two count from the frame's start.
    last_starts: Ints<'a>,
    last_start_newlines: Ints<'a>,
}

impl<'a> Frames<'a> {
    /// Views the frames of a segment's `block`.
    pub fn new(block: &Block<'a>) -> Result<Self> {
        let [bytes, columns @ ..] = block.parts::<7>(Structure::Frames)?;
        bytes.ensure_bytes()?;
        let count = columns[0].len();
        let are_alike = columns.iter().all(|column| column.len() == count && column.width() <= u32::BITS);
        ensure(are_alike && (1..=bytes.len()).contains(&count), "the table of frames has the wrong shape")?;
        let [compressed_ends, text_ends, newline_ends, endings, last_starts, last_start_newlines] = columns;
        Ok(Frames {
            bytes,
            compressed_ends,
            text_ends,
            newline_ends,
            endings,
            last_starts,
            last_start_newlines,
        })
    }

    /// The number of frames.
    pub fn count(&self) -> usize {
        self.text_ends.len()
    }

    /// The length of all their compressed bytes.
    pub fn compressed_len(&self) -> usize {
        self.bytes.len()
    }

    /// The length of their text.
    pub fn text_len(&self) -> Result<u64> {
        self.text_ends.get(self.count() - 1)
    }

    /// The line feeds in it.
    pub fn newlines(&self) -> Result<u64> {
        self.newline_ends.get(self.count() - 1)
    }

    /// The frame with this `number`.
    pub fn get(&self, number: usize) -> Result<Frame> {
        let offsets = self.offsets(number)?;
        let newlines = stretch(self.newline_ends, number)?;
        let ending = [Ending::Open, Ending::Newline, Ending::Separator].get(self.endings.index(number)?);
        let ending = *ending.ok_or(Damaged("a frame has an unknown ending"))?;
        let last_start = offsets.start + self.last_starts.index(number)?;
        let before_last_start = newlines.start + self.last_start_newlines.index(number)?;
        let fewest_newlines = usize::from(ending == Ending::Newline);
        let fits = last_start <= offsets.end && before_last_start <= newlines.end;
        ensure(fits && (fewest_newlines..=offsets.len()).contains(&newlines.len()), MISPLACED)?;
        let newlines = newlines.start as u64..newlines.end as u64;
        Ok(Frame {
            offsets,
            newlines,
            ending,
            last_start,
            newlines_before_last_start: before_last_start as u64,
        })
    }

    /// The offsets of the text of a frame.
    #[inline]
    pub fn offsets(&self, number: usize) -> Result<Range<usize>> {
        let offsets = stretch(self.text_ends, number)?;
        ensure((1..=MAX_FRAME_LEN).contains(&offsets.len()), MISPLACED)?;
        Ok(offsets)
    }

    /// The number of the frame that holds `offset`.
    pub fn holding(&self, offset: usize) -> Result<usize> {
        let number = self.text_ends.lower_bound(0..self.count(), offset as u64 + 1)?;
        ensure(number < self.count() && self.offsets(number)?.contains(&offset), MISPLACED)?;
        Ok(number)
    }

    /// The number of the frame that holds the line feed with `newlines` others before it.
    pub fn holding_newline(&self, newlines: u64) -> Result<usize> {
        self.newline_ends.lower_bound(0..self.count(), newlines + 1)
    }

    /// The compressed bytes of a frame.
    pub fn compressed(&self, number: usize) -> Result<&'a [u8]> {
        self.bytes.read(stretch(self.compressed_ends, number)?)
    }

    /// Starts fetching the frames with these `numbers`, if they have to come from disk.
    pub fn prefetch(&self, numbers: Range<usize>) -> Result<()> {
        let start = stretch(self.compressed_ends, numbers.start)?.start;
        let end = self.compressed_ends.index(numbers.end.min(self.count()) - 1)?;
        lzindex_paging::expect_reads(self.bytes.stored().get(start..end).unwrap_or_default(), usize::MAX);
        Ok(())
    }
}

/// From the end before to the one with this `number`.
#[inline]
fn stretch(ends: Ints, number: usize) -> Result<Range<usize>> {
    let start = if number == 0 { 0 } else { ends.index(number - 1)? };
    let end = ends.index(number)?;
    ensure(start <= end, MISPLACED)?;
    Ok(start..end)
}
