//! What can be asked of a segment. An *offset* counts from the start of its text.
//!
//! | Question | Methods |
//! |---|---|
//! | How long is it? | `text_len` |
//! | What is this stretch of its text? | `read`; for much of it `decode` or a [`Pass`] |
//! | Where are its line feeds? | `newlines_before`, `newlines_before_string`, `around_newline` |
//! | Where may a string be, and where is it? | `may_have`, `find`, `line_counter` |
//! | What would that cost? | `costs`, `decoding_pays`, `counting_nanos` |
//! | Is it sound? | `verify`, `verify_text` |

use std::ops::Range;

use lzindex_format::{Block, SegmentEntry, StoredPosition, Structure};
use lzindex_succinct::{Damaged, ensure};

use super::decoded::{Decoded, TextCache, WholeText};
use super::examination::Examination;
use super::lz::{self, Found, LineCounter};
use crate::Result;
use crate::base::{Control, Flow, Lease, Sink};
use crate::plan::Costs;

pub(crate) struct Segment<'a> {
    pub(crate) block: Block<'a>,
    pub(crate) stored: Range<StoredPosition>,
    /// The numbers of its line feeds, among those of the whole stored text.
    pub(crate) newline_numbers: Range<u64>,
    /// How much of its text stands for positions that belong to no document.
    pub(crate) removed: u64,
    /// How many positions in copies have their text here.
    pub(crate) weight: u64,
    /// Whether its text is one unbroken stretch of positions, a direct region.
    pub(crate) is_direct: bool,
    /// Known to be damaged. A document of it is then always read in the same way, whatever else is read
    /// with it, so that one which has come out whole will again.
    pub(crate) is_suspect: bool,
    body: lz::Body<'a>,
}

impl<'a> Segment<'a> {
    /// The segment of `entry`, in a file whose stored text starts at `file_start`.
    pub(crate) fn new(
        block: Block<'a>,
        entry: &SegmentEntry,
        file_start: StoredPosition,
        newlines_before: u64,
    ) -> Result<Self, Damaged> {
        let body = lz::Body::new(&block, entry.text_len() as usize)?;
        let newlines = SegmentEntry::count_newlines(&block)?;
        ensure(newlines == entry.newlines, "a segment's count of line feeds is wrong")?;
        Ok(Segment {
            stored: file_start + entry.stored.start.0..file_start + entry.stored.end.0,
            newline_numbers: newlines_before..newlines_before + entry.newlines,
            removed: entry.removed,
            weight: 0,
            is_direct: false,
            is_suspect: false,
            body,
            block,
        })
    }

    /// The length of the text of `block`, if that is a segment. This is for a file that has lost its catalog.
    pub(crate) fn text_len_of(block: &Block) -> Option<Result<u64, Damaged>> {
        lz::Body::text_len_of(block)
    }

    pub(crate) fn text_len(&self) -> usize {
        (self.stored.end - self.stored.start) as usize
    }

    /// For [`Info`](crate::Info): the LZ78 phrases, and the bytes that are stored as they are.
    pub(crate) fn totals(&self) -> (u64, u64) {
        self.body.totals()
    }

    /// Appends the text at `offsets`. A separator reads as a zero byte.
    #[inline]
    pub(crate) fn read(
        &self,
        offsets: Range<usize>,
        cache: &mut impl TextCache,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        self.body.read(offsets, cache, out)
    }

    /// Decodes all of it, for a [`TextCache`].
    pub(crate) fn decode(&self, control: &Control) -> Result<WholeText> {
        self.body.decode(control)
    }

    /// Advice: the lines at these `offsets` are about to be numbered, and if `with_text` read, from the disk.
    pub(crate) fn fetch_lines(&self, offsets: &[usize], with_text: bool) -> Result<()> {
        self.body.fetch_lines(offsets, with_text)
    }

    /// How many of its line feeds lie before `offset`.
    pub(crate) fn newlines_before(&self, offset: usize, cache: &mut impl TextCache) -> Result<u64> {
        self.body.newlines_before(offset, cache)
    }

    /// What that number may be, where `len` bytes without a line feed start at `offset`. Nothing is decoded.
    pub(crate) fn newlines_before_string(&self, offset: usize, len: usize) -> Result<Range<u64>> {
        self.body.newlines_before_string(offset, len)
    }

    /// A few offsets that hold its line feed with `number` others before it.
    pub(crate) fn around_newline(&self, number: usize) -> Result<Range<usize>> {
        self.body.around_newline(number)
    }

    /// False only if `byte` is not in its text.
    pub(crate) fn may_have(&self, byte: u8) -> bool {
        self.body.may_have(byte)
    }

    /// The occurrences that lie wholly in it of each of a few `strings`, which is quicker than one by one.
    /// It gives up once that is estimated to have used up `nanos_left`.
    pub(crate) fn find(
        &self,
        strings: &[&[u8]],
        control: &Control,
        nanos_left: &mut u64,
    ) -> Result<Option<Vec<Found>>> {
        self.body.find(strings, control, nanos_left)
    }

    /// [`Segment::find`] for one string.
    pub(crate) fn find_one(
        &self,
        string: &[u8],
        control: &Control,
        nanos_left: &mut u64,
    ) -> Result<Option<Found>> {
        Ok(self.find(&[string], control, nanos_left)?.and_then(|mut found| found.pop()))
    }

    /// Lists what was `found`, in no particular order, counting its start as `first`.
    pub(crate) fn list(&self, found: &Found, first: u64, control: &Control, sink: &mut Sink) -> Result<Flow> {
        found.list(&self.body, first, control, sink)
    }

    /// What counts the lines that hold `literal` without decoding them, if it can.
    pub(crate) fn line_counter<'c>(
        &'c self,
        literal: &'c [u8],
        control: &'c Control,
    ) -> Result<Option<LineCounter<'c>>> {
        LineCounter::new(&self.body, literal, control)
    }

    /// What that takes for all its text, which has so many `documents`. `None` if it is known that it cannot.
    pub(crate) fn counting_nanos(&self, literal: &[u8], documents: u64) -> Option<u64> {
        LineCounter::nanos(&self.body, literal, documents)
    }

    pub(crate) fn costs(&self) -> Costs {
        self.body.costs()
    }

    /// Whether it should be decoded whole, after short reads of so many bytes or before a long one.
    pub(crate) fn decoding_pays(&self, len: usize) -> bool {
        !self.is_suspect && self.body.decoding_pays(len)
    }

    /// Checks its structures against each other. Returns the positions of its separators, in order.
    pub(crate) fn verify(&self, examination: &mut Examination) -> Result<Vec<StoredPosition>> {
        Ok(self.positions_of(lz::verify(&self.body, examination)?))
    }

    /// The same, for only what reading its text needs.
    pub(crate) fn verify_text(&self, examination: &mut Examination) -> Result<Vec<StoredPosition>> {
        Ok(self.positions_of(lz::verify_text(&self.body, examination)?))
    }

    /// Whether reading its text needs `structure`. The others only serve searches.
    pub(crate) fn text_needs(&self, structure: Structure) -> bool {
        lz::TEXT_STRUCTURES.contains(&structure)
    }

    fn positions_of(&self, offsets: Vec<usize>) -> Vec<StoredPosition> {
        offsets.into_iter().map(|offset| self.stored.start + offset as u64).collect()
    }
}

/// Decodes a segment in *parts*, which threads share. One pass serves for segment after segment.
#[derive(Default)]
pub(crate) struct Pass(lz::Decoder);

impl Pass {
    /// Gets ready for `segment`, on the threads of `control`. Returns the offsets of each part.
    pub(crate) fn prepare(&mut self, segment: &Segment, control: &Control) -> Result<Vec<Range<usize>>> {
        self.0.prepare(&segment.body, control)
    }

    /// Decodes a `part` of that segment into `buffer`, which `lease` covers.
    pub(crate) fn decode<'t>(
        &self,
        segment: &Segment,
        part: usize,
        buffer: &'t mut Vec<u8>,
        lease: &mut Lease,
    ) -> Result<Decoded<'t>> {
        self.0.decode(&segment.body, part, buffer, lease)
    }
}
