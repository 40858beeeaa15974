//! The entries of a file, read in place.

use std::ops::Range;

use lzindex_succinct::{Damaged, IntVec, Ints, LongSequence, Result, ensure};

use super::list::{CopyEntry, CopyList};
use super::sources::{Covering, Windows};
use super::weights::Weights;
use crate::limits::{MAX_COPY_DEPTH, MAX_COPY_ENTRIES, MAX_COPY_LEN, MAX_MARGIN};
use crate::{Block, BlockWriter, SegmentEntry, StoredPosition, Structure};

pub(super) const ENDS_DOCUMENT: u64 = 1;
const IS_REPEATED: u64 = 2;
/// No number of the table is wider, so sums of a few cannot overflow.
const MAX_WIDTH: u32 = 55;

const WRONG_SHAPE: &str = "the table of copies has the wrong shape";
pub(super) const DISORDER: &str = "the copies are out of order";
const BEFORE_SOURCE: &str = "a copy does not follow its source";
/// The problem with copies beyond the limit of depth.
pub const TOO_DEEP: &str = "copies are nested too deeply";

/// The map from positions to the stored text. A step through one copy costs two look-ups in a sequence.
#[derive(Clone, Copy)]
pub struct CopyTable<'a> {
    pub(super) margin: u64,
    copies: u64,
    pub(super) text_end: u64,
    /// This and the following go by entry, the one that marks the end included.
    pub(super) starts: LongSequence<'a>,
    pub(super) lens: Ints<'a>,
    sources: Ints<'a>,
    pub(super) flags: Ints<'a>,
    pub(super) stored: LongSequence<'a>,
    /// Two for each entry: the line feeds before its copy, and before its stored stretch.
    pub(super) newlines: LongSequence<'a>,
    pub(super) source_newlines: Ints<'a>,
    pub(super) stored_newlines: LongSequence<'a>,
    windows: Windows<'a>,
    /// The weights of the stored text.
    pub weights: Weights<'a>,
}

/// Where a position's text is stored.
pub struct StoredPlace {
    /// The stored position.
    pub position: StoredPosition,
    /// How many more line feeds lie before the position than before this one, modulo 2^64.
    pub extra_newlines: u64,
}

/// Where a line feed of the text is stored.
pub struct StoredNewline {
    /// Its number among those of the stored text.
    pub number: u64,
    /// How far its position is beyond its stored position, modulo 2^64.
    pub distance: u64,
}

impl<'a> CopyTable<'a> {
    /// Adds the table for `list` to `block`. `live` is the positions of the documents, in order.
    pub fn build(block: &mut BlockWriter, list: &CopyList, live: &[Range<u64>], segments: &[SegmentEntry]) {
        let entries = list.entries();
        let column = |field: fn(&CopyEntry) -> u64| IntVec::pack_tight(entries.iter().map(field));
        let sequence = |field: fn(&CopyEntry) -> u64| LongSequence::build(entries.iter().map(field));
        let copies = entries.iter().filter(|entry| entry.copy_len > 0).count() as u64;
        let newlines = (0..2 * entries.len()).map(|half| {
            let entry = &entries[half / 2];
            if half % 2 == 0 { entry.newlines } else { entry.newlines_at_copy_end() }
        });

        let mut parts = vec![IntVec::pack(64, [list.margin.unwrap_or(0), copies].into_iter())];
        parts.extend(sequence(|entry| entry.start));
        parts.push(column(|entry| entry.copy_len.into()));
        parts.push(column(|entry| entry.source.start));
        parts.push(flags(list));
        parts.extend(sequence(|entry| entry.stored.start.0));
        parts.extend(LongSequence::build(newlines));
        parts.push(column(|entry| entry.source.newlines));
        parts.extend(sequence(|entry| entry.stored.newlines));
        block.push(Structure::Copies, parts);
        block.push(Structure::CopySources, Windows::build(list));
        block.push(Structure::CopyWeights, Weights::build(list, live, segments));
    }

    /// Views the table of a catalog's `block`, whose stored text ends at `stored_end`.
    pub fn new(block: &Block<'a>, stored_end: StoredPosition) -> Result<Self> {
        let mut table = Self::salvaged(block, stored_end)?;
        let longest_text = table.text_end;
        table.margin = block.reader(Structure::Copies).ints()?.get(0)?;
        table.text_end = table.starts.get(table.starts.len().saturating_sub(1))?;
        ensure(table.margin <= MAX_MARGIN, WRONG_SHAPE)?;
        ensure(table.text_end <= longest_text, "the text is longer than its copies can make it")?;
        Ok(table)
    }

    /// Views a table whose numbers may be damaged, for [`CopyTable::salvaged_list`]. It takes the margin
    /// and the end of the text to be the greatest that are possible, so that they rule no text out.
    pub(crate) fn salvaged(block: &Block<'a>, stored_end: StoredPosition) -> Result<Self> {
        let mut parts = block.reader(Structure::Copies);
        let totals = parts.ints()?;
        let starts = parts.sequence()?;
        let entries = u32::try_from(starts.len()).map_err(|_| Damaged(WRONG_SHAPE))?;
        let table = CopyTable {
            margin: MAX_MARGIN,
            copies: totals.get(1)?,
            text_end: stored_end.0 + MAX_COPY_LEN * u64::from(entries),
            starts,
            lens: parts.ints()?,
            sources: parts.ints()?,
            flags: parts.ints()?,
            stored: parts.sequence()?,
            newlines: parts.sequence()?,
            source_newlines: parts.ints()?,
            stored_newlines: parts.sequence()?,
            windows: Windows::new(block)?,
            weights: Weights::new(block)?,
        };
        let is_narrow =
            [table.lens, table.sources, table.source_newlines].iter().all(|ints| ints.width() <= MAX_WIDTH);
        let is_sized = table.margin <= MAX_MARGIN && starts.len() <= MAX_COPY_ENTRIES;
        ensure(is_narrow && is_sized, "the table of copies has the wrong shape")?;
        let longest_text = stored_end.0 + MAX_COPY_LEN * starts.len() as u64;
        ensure(table.text_end <= longest_text, "the text is longer than its copies can make it")?;
        Ok(table)
    }

    /// How far a gram reaches beyond its first letter.
    pub fn margin(&self) -> u64 {
        self.margin
    }

    /// The number of copies.
    pub fn copies(&self) -> u64 {
        self.copies
    }

    /// The position after the last.
    pub fn text_end(&self) -> u64 {
        self.text_end
    }

    /// The number of line feeds in the text.
    pub fn newlines(&self) -> Result<u64> {
        self.newlines.get(self.newlines.len().saturating_sub(1))
    }

    /// The source of the copy of `entry`, which is at `start`. It lies wholly before the copy, so no walk cycles.
    #[inline]
    pub(super) fn source(&self, entry: usize, start: u64, len: u64) -> Result<u64> {
        let source = self.sources.get(entry)?;
        ensure(source + len <= start && len <= MAX_COPY_LEN, BEFORE_SOURCE)?;
        Ok(source)
    }

    /// The number of entries, with the one that marks the end.
    pub fn entries(&self) -> usize {
        self.starts.len()
    }

    /// The positions that the copy of `entry` repeats.
    #[inline]
    pub fn source_positions(&self, entry: usize) -> Result<Range<u64>> {
        let source = self.sources.get(entry)?;
        Ok(source..source + self.lens.get(entry)?)
    }

    /// The position of the copy of `entry`, which repeats `source`.
    #[inline]
    pub fn copy_start(&self, entry: usize, source: &Range<u64>) -> Result<u64> {
        let start = self.starts.get(entry)?;
        let is_in_place = source.end <= start && start + (source.end - source.start) <= self.text_end;
        ensure(is_in_place, BEFORE_SOURCE)?;
        Ok(start)
    }

    /// Calls `visit` with the stretches of stored text that make up `positions`, in order.
    pub fn for_each_piece<E: From<Damaged>>(
        &self,
        positions: Range<u64>,
        visit: &mut impl FnMut(Range<StoredPosition>) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        if positions.is_empty() { Ok(()) } else { self.visit_pieces(positions, 0, visit) }
    }

    fn visit_pieces<E: From<Damaged>>(
        &self,
        Range { start: mut position, end }: Range<u64>,
        depth: u8,
        visit: &mut impl FnMut(Range<StoredPosition>) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        ensure(depth <= MAX_COPY_DEPTH, TOO_DEEP)?;
        let mut entry = self.starts.last_up_to(position)?;
        let mut start = self.starts.get(entry)?;
        ensure(start <= position, DISORDER)?;
        while position < end {
            let len = self.lens.get(entry)?;
            let copy_end = start + len;
            if position < copy_end {
                let distance = start - self.source(entry, start, len)?;
                self.visit_pieces(position - distance..copy_end.min(end) - distance, depth + 1, visit)?;
                position = copy_end;
                if position >= end {
                    break;
                }
            }
            let next = self.starts.get(entry + 1)?;
            ensure(start < next && position <= next, DISORDER)?;
            if position < next {
                let stored = StoredPosition(self.stored.get(entry)? + (position - copy_end));
                visit(stored..stored + (next.min(end) - position))?;
            }
            entry += 1;
            start = next;
            position = next;
        }
        Ok(())
    }

    /// Follows `position` through its copies.
    pub fn stored_place(&self, mut position: u64) -> Result<StoredPlace> {
        let mut extra_newlines: u64 = 0;
        for _ in 0..=MAX_COPY_DEPTH {
            let entry = self.starts.last_up_to(position)?;
            let start = self.starts.get(entry)?;
            let len = self.lens.get(entry)?;
            let offset = position.checked_sub(start).ok_or(Damaged(DISORDER))?;
            if offset >= len {
                let own = self.newlines.get(2 * entry + 1)?.wrapping_sub(self.stored_newlines.get(entry)?);
                let position = StoredPosition(self.stored.get(entry)? + (offset - len));
                return Ok(StoredPlace { position, extra_newlines: extra_newlines.wrapping_add(own) });
            }
            let skipped = self.newlines.get(2 * entry)?.wrapping_sub(self.source_newlines.get(entry)?);
            extra_newlines = extra_newlines.wrapping_add(skipped);
            position = self.source(entry, start, len)? + offset;
        }
        Err(Damaged(TOO_DEEP))
    }

    /// Follows the line feed that has `number` others before it through its copies.
    pub fn stored_newline(&self, mut number: u64) -> Result<StoredNewline> {
        let mut distance: u64 = 0;
        for _ in 0..=MAX_COPY_DEPTH {
            let half = self.newlines.last_up_to(number)?;
            let entry = half / 2;
            let start = self.starts.get(entry)?;
            let within = number.checked_sub(self.newlines.get(half)?).ok_or(Damaged(DISORDER))?;
            let is_stored = half % 2 == 1;
            if is_stored {
                let own = (start + self.lens.get(entry)?).wrapping_sub(self.stored.get(entry)?);
                let number = self.stored_newlines.get(entry)? + within;
                return Ok(StoredNewline { number, distance: distance.wrapping_add(own) });
            }
            distance = distance.wrapping_add(start.wrapping_sub(self.sources.get(entry)?));
            number = self.source_newlines.get(entry)? + within;
        }
        Err(Damaged(TOO_DEEP))
    }

    /// The positions from the one that `stored` stands for to the end of its stored stretch. There are
    /// none if `stored` lies in a margin.
    #[inline]
    pub fn positions_from(&self, stored: StoredPosition) -> Result<Range<u64>> {
        if stored.0 < self.stored.get(0)? {
            return Ok(0..0);
        }
        let entry = self.stored.last_up_to(stored.0)?;
        if entry + 1 == self.starts.len() {
            return Ok(0..0);
        }
        let offset = stored.0.checked_sub(self.stored.get(entry)?).ok_or(Damaged(DISORDER))?;
        let end = self.starts.get(entry + 1)?.min(self.text_end);
        Ok(end.min(self.starts.get(entry)? + self.lens.get(entry)? + offset)..end)
    }

    /// Calls `visit` in order with the positions that the stored stretches have of `stored`.
    pub fn for_each_stretch_over(
        &self,
        stored: Range<StoredPosition>,
        mut visit: impl FnMut(Range<u64>),
    ) -> Result<()> {
        let mut entry = self.stored.last_up_to(stored.start.0.max(self.stored.get(0)?))?;
        while entry + 1 < self.starts.len() {
            let first = self.stored.get(entry)?;
            if first >= stored.end.0 {
                break;
            }
            let start = self.starts.get(entry)? + self.lens.get(entry)?;
            let end = self.starts.get(entry + 1)?.min(self.text_end).min(start + (stored.end.0 - first));
            let start = start + stored.start.0.saturating_sub(first);
            if start < end {
                visit(start..end);
            }
            entry += 1;
        }
        Ok(())
    }

    /// Calls `visit` with each copy whose source holds `position`, in order.
    #[inline]
    pub fn for_each_covering(&self, position: u64, mut visit: impl FnMut(Covering)) -> Result<()> {
        self.windows.for_each_listed(position, |entry| {
            let source = self.source_positions(entry)?;
            if source.contains(&position) {
                visit(Covering {
                    start: self.copy_start(entry, &source)?,
                    source: source.start,
                    len: source.end - source.start,
                    is_repeated: self.flags.get(entry)? & IS_REPEATED != 0,
                });
            }
            Ok(())
        })
    }
}

fn flags(list: &CopyList) -> IntVec {
    let entries = list.entries();
    let mut flags: Vec<u64> =
        entries.iter().map(|entry| if entry.ends_document { ENDS_DOCUMENT } else { 0 }).collect();
    for copy in entries.iter().filter(|entry| entry.copy_len > 0) {
        for number in list.entries_over(&copy.source_positions()) {
            if entries[number].copy_len > 0 && entries[number].copy_end() > copy.source.start {
                flags[number] |= IS_REPEATED;
            }
        }
    }
    IntVec::pack_tight(flags.into_iter())
}
