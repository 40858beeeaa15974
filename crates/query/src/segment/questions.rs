//! What can be asked of a segment. An *offset* counts from the start of its text.
//!
//! | Question | Methods |
//! |---|---|
//! | How long is it? | `text_len` |
//! | What is this stretch of its text? | `read`; for much of it `decode` or a [`Pass`](super::Pass) |
//! | Where are its line feeds? | `newlines_before`, `newlines_before_string`, `around_newline` |
//! | Where may a string be, and where is it? | `may_hold`, `may_have`, `find`, `line_counter` |
//! | What would that cost? | `costs`, `decoding_pays`, `counting_nanos` |
//! | Is it sound? | `verify`, `verify_text` |

use std::ops::Range;

use lzindex_format::{Block, SegmentEntry, StoredPosition, Structure};
use lzindex_succinct::{Damaged, ensure};

use super::decoded::{TextCache, WholeText};
use super::examination::Examination;
use super::lz::{self, LineCounter};
use super::packed;
use crate::Result;
use crate::base::{Control, Flow, Leased, Sink, or_stop, send};
use crate::pattern::{Extent, Requirement};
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
    pub(super) body: Body<'a>,
}

pub(super) enum Body<'a> {
    Lz(Box<lz::Body<'a>>),
    Packed(Box<packed::Body<'a>>),
}

/// Asks either kind of body the same.
macro_rules! either {
    ($segment:expr, $body:ident => $answer:expr) => {
        match &$segment.body {
            Body::Lz($body) => $answer,
            Body::Packed($body) => $answer,
        }
    };
}

/// The occurrences of a string that lie wholly in one segment.
pub(crate) struct Found {
    /// Those that an LZ-index has yet to list.
    indexed: lz::Hits,
    /// The offsets of those that were found in decoded text, which may take a separator for a zero byte.
    decoded: Leased<Vec<u32>>,
}

impl Found {
    pub(crate) fn count(&self) -> u64 {
        self.indexed.count() + self.decoded.len() as u64
    }

    /// Whether no hit of `bytes` can have a separator in it.
    pub(crate) fn is_exact(&self, bytes: &[u8]) -> bool {
        self.decoded.is_empty() || !bytes.contains(&0)
    }
}

impl<'a> Segment<'a> {
    /// The segment of `entry`, in a file whose stored text starts at `file_start`.
    pub(crate) fn new(
        block: Block<'a>,
        entry: &SegmentEntry,
        file_start: StoredPosition,
        newlines_before: u64,
    ) -> Result<Self, Damaged> {
        let text_len = entry.text_len() as usize;
        let body = if block.has(Structure::Frames) {
            Body::Packed(packed::Body::new(&block, text_len)?.into())
        } else {
            Body::Lz(lz::Body::new(&block, text_len)?.into())
        };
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
        packed::Body::text_len_of(block).or_else(|| lz::Body::text_len_of(block))
    }

    pub(crate) fn text_len(&self) -> usize {
        (self.stored.end - self.stored.start) as usize
    }

    /// For [`Info`](crate::Info): the LZ78 phrases, and the bytes that are stored as they are.
    pub(crate) fn totals(&self) -> (u64, u64) {
        self.as_lz().map_or((0, 0), lz::Body::totals)
    }

    /// Appends the text at `offsets`. A separator reads as a zero byte.
    #[inline]
    pub(crate) fn read(
        &self,
        offsets: Range<usize>,
        cache: &mut impl TextCache,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        either!(self, body => body.read(offsets, cache, out))
    }

    /// Decodes all of it, for a [`TextCache`].
    pub(crate) fn decode(&self, control: &Control) -> Result<WholeText> {
        either!(self, body => body.decode(control))
    }

    /// Advice: the lines at these `offsets` are about to be numbered, and if `with_text` read, from the disk.
    pub(crate) fn fetch_lines(&self, offsets: &[usize], with_text: bool) -> Result<()> {
        match &self.body {
            Body::Lz(body) => body.fetch_lines(offsets, with_text),
            Body::Packed(body) => offsets.iter().try_for_each(|&offset| body.prefetch(offset..offset + 1)),
        }
    }

    /// Advice: these `offsets`, which are not none, are about to be scanned from the disk.
    pub(crate) fn fetch(&self, offsets: Range<usize>) -> Result<()> {
        if let Body::Packed(body) = &self.body { body.prefetch(offsets) } else { Ok(()) }
    }

    /// How many of its line feeds lie before `offset`.
    pub(crate) fn newlines_before(&self, offset: usize, cache: &mut impl TextCache) -> Result<u64> {
        either!(self, body => body.newlines_before(offset, cache))
    }

    /// What that number may be, where `len` bytes without a line feed start at `offset`. Nothing is decoded.
    pub(crate) fn newlines_before_string(&self, offset: usize, len: usize) -> Result<Range<u64>> {
        either!(self, body => body.newlines_before_string(offset, len))
    }

    /// A few offsets that hold its line feed with `number` others before it.
    pub(crate) fn around_newline(&self, number: usize) -> Result<Range<usize>> {
        either!(self, body => body.around_newline(number))
    }

    /// False only if `byte` is not in its text.
    pub(crate) fn may_have(&self, byte: u8) -> bool {
        self.as_lz().is_none_or(|body| body.may_have(byte))
    }

    /// The stretches, in order, in which a match of this `extent` may start if it meets `requirement`. It may end
    /// beyond the segment. `None` if nothing is ruled out, which is all that it can say after so many `nanos`.
    pub(crate) fn may_hold(
        &self,
        requirement: &Requirement,
        extent: Extent,
        control: &Control,
        nanos: u64,
    ) -> Result<Option<Vec<Range<usize>>>> {
        if let Body::Packed(body) = &self.body {
            body.may_hold(requirement, extent, control, nanos)
        } else {
            Ok(None)
        }
    }

    /// The occurrences that lie wholly in it of each of a few `strings`, which is quicker than one by one.
    /// It gives up once that is estimated to have used up `nanos_left`.
    pub(crate) fn find(
        &self,
        strings: &[&[u8]],
        control: &Control,
        nanos_left: &mut u64,
    ) -> Result<Option<Vec<Found>>> {
        let mut found = Vec::with_capacity(strings.len());
        match &self.body {
            Body::Lz(body) => {
                let Some(all) = body.find(strings, control, nanos_left)? else { return Ok(None) };
                found.extend(all.into_iter().map(|(indexed, decoded)| Found { indexed, decoded }));
            }
            Body::Packed(body) => {
                for string in strings {
                    let Some(decoded) = body.find(string, control, nanos_left)? else { return Ok(None) };
                    found.push(Found { indexed: lz::Hits::default(), decoded });
                }
            }
        }
        Ok(Some(found))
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
        if let Some(body) = self.as_lz() {
            or_stop!(body.list(&found.indexed, first, control, sink)?);
        }
        send(found.decoded.iter().map(|&offset| first + u64::from(offset)), sink)
    }

    /// What counts the lines that hold `literal` without decoding them, if it can.
    pub(crate) fn line_counter<'c>(
        &'c self,
        literal: &'c [u8],
        control: &'c Control,
    ) -> Result<Option<LineCounter<'c>>> {
        self.as_lz().map_or(Ok(None), |body| LineCounter::new(body, literal, control))
    }

    /// What that takes for all its text, which has so many `documents`. `None` if it is known that it cannot.
    pub(crate) fn counting_nanos(&self, literal: &[u8], documents: u64) -> Option<u64> {
        LineCounter::nanos(self.as_lz()?, literal, documents)
    }

    pub(crate) fn costs(&self) -> Costs {
        either!(self, body => body.costs())
    }

    /// Whether it should be decoded whole, after short reads of so many bytes or before a long one.
    pub(crate) fn decoding_pays(&self, len: usize) -> bool {
        !self.is_suspect && either!(self, body => body.decoding_pays(len))
    }

    /// Whether a scan of so many bytes is worth a [`Pass`](super::Pass). A packed segment needs none to be read, so
    /// if threads `are_busy` anyway it is shared only where there may be more results than they can hold back.
    pub(crate) fn pass_pays(&self, len: usize, are_busy: bool) -> bool {
        const SELECTIVE_SHARE: usize = 4;
        match &self.body {
            Body::Lz(body) => body.decoding_pays(len),
            Body::Packed(_) => !are_busy || len > self.text_len() / SELECTIVE_SHARE,
        }
    }

    /// Checks its structures against each other. Returns the positions of its separators, in order.
    pub(crate) fn verify(&self, examination: &mut Examination) -> Result<Vec<StoredPosition>> {
        Ok(self.positions_of(match &self.body {
            Body::Lz(body) => lz::verify(body, examination),
            Body::Packed(body) => body.verify(examination),
        }?))
    }

    /// The same, for only what reading its text needs.
    pub(crate) fn verify_text(&self, examination: &mut Examination) -> Result<Vec<StoredPosition>> {
        Ok(self.positions_of(match &self.body {
            Body::Lz(body) => lz::verify_text(body, examination),
            Body::Packed(body) => body.verify_text(examination),
        }?))
    }

    /// Whether reading its text needs `structure`. The others only serve searches.
    pub(crate) fn text_needs(&self, structure: Structure) -> bool {
        match self.body {
            Body::Lz(_) => lz::TEXT_STRUCTURES.contains(&structure),
            Body::Packed(_) => packed::TEXT_STRUCTURES.contains(&structure),
        }
    }

    fn as_lz(&self) -> Option<&lz::Body<'a>> {
        if let Body::Lz(body) = &self.body { Some(body) } else { None }
    }

    fn positions_of(&self, offsets: Vec<usize>) -> Vec<StoredPosition> {
        offsets.into_iter().map(|offset| self.stored.start + offset as u64).collect()
    }
}
