//! The documents of one catalog, as the catalogs above it have left them.

use std::ops::Range;
use std::sync::Arc;

use lzindex_succinct::{Result, ensure};

use crate::{Amendment, Amendments, Descriptions, DocumentRecord, DocumentTable, Origin};

/// A table of documents without the dropped ones. An *entry* is a place in the table, and a *number* a
/// place among the documents that are left.
pub struct LiveDocuments<'a> {
    /// All entries, as they were written.
    pub table: DocumentTable<'a>,
    /// The entries of the catalogs beneath.
    pub first_entry: usize,
    dropped: Vec<DroppedRun>,
    /// Of the catalogs above, the newest first.
    pub(crate) amendments: Vec<Amendments<'a>>,
}

/// Dropped entries that follow each other in the text.
pub struct DroppedRun {
    /// The entries.
    pub entries: Range<usize>,
    /// Their text, with its separators.
    pub positions: Range<u64>,
    /// The documents before them.
    live_before: usize,
}

impl<'a> LiveDocuments<'a> {
    pub(crate) fn new(table: DocumentTable<'a>, first_entry: usize) -> Self {
        LiveDocuments { table, first_entry, dropped: Vec::new(), amendments: Vec::new() }
    }

    /// Drops `entries`, which come after all that are dropped so far.
    pub(crate) fn drop_run(&mut self, entries: Range<usize>) -> Result<()> {
        let positions =
            self.table.positions(entries.start)?.start..self.table.positions(entries.end - 1)?.end + 1;
        let is_after =
            |last: &DroppedRun| last.entries.end <= entries.start && last.positions.end <= positions.start;
        let is_in_order = self.dropped.last().is_none_or(is_after) && positions.start < positions.end;
        ensure(is_in_order, "the dropped documents are out of order")?;
        self.dropped.push(DroppedRun { live_before: self.live_before(entries.start), entries, positions });
        Ok(())
    }

    /// What has been dropped, in order.
    pub fn dropped(&self) -> &[DroppedRun] {
        &self.dropped
    }

    /// How many of `positions` are in dropped documents, or are their separators.
    pub fn dropped_within(&self, positions: &Range<u64>) -> u64 {
        let first = self.dropped.partition_point(|run| run.positions.end <= positions.start);
        let runs = self.dropped[first..].iter().take_while(|run| run.positions.start < positions.end);
        runs.map(|run| run.positions.end.min(positions.end) - run.positions.start.max(positions.start)).sum()
    }

    /// The same for all positions.
    pub fn dropped_len(&self) -> u64 {
        self.dropped_within(&(0..u64::MAX))
    }

    /// The number of documents.
    pub fn len(&self) -> usize {
        self.live_before(self.table.len())
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The entry of the document with this `number`.
    #[inline]
    pub fn entry_of(&self, number: usize) -> usize {
        match self.dropped[..self.dropped.partition_point(|run| run.live_before <= number)].last() {
            Some(run) => run.entries.end + (number - run.live_before),
            None => number,
        }
    }

    /// The number of the document at `entry`, unless it is dropped.
    pub fn number_of(&self, entry: usize) -> Option<usize> {
        let number = self.live_before(entry);
        (self.entry_of(number) == entry).then_some(number)
    }

    /// How many documents come before `entry`.
    #[inline]
    pub fn live_before(&self, entry: usize) -> usize {
        match self.dropped[..self.dropped.partition_point(|run| run.entries.start < entry)].last() {
            Some(run) => run.live_before + entry.saturating_sub(run.entries.end),
            None => entry,
        }
    }

    /// The text positions of the bytes of the document with this `number`.
    #[inline]
    pub fn positions(&self, number: usize) -> Result<Range<u64>> {
        self.table.positions(self.entry_of(number))
    }

    /// How many documents start at or before `position`.
    #[inline]
    pub fn count_started(&self, position: u64) -> Result<usize> {
        Ok(self.live_before(self.table.count_started(position)?))
    }

    /// The number of the document called `name`.
    pub fn find(&self, name: &[u8]) -> Result<Option<usize>> {
        Ok(self.table.find(name)?.and_then(|entry| self.number_of(entry)))
    }

    /// What the document at `entry` was last read from.
    pub fn origin_at(&self, entry: usize) -> Result<Origin> {
        match self.amendment(entry)? {
            Some(amendment) => Ok(amendment.origin),
            None => self.table.origin(entry),
        }
    }

    /// Calls `visit` with the number and the name of each document.
    pub fn for_each_name(&self, mut visit: impl FnMut(usize, &[u8])) -> Result<()> {
        self.table.for_each_name(|entry, name| {
            if let Some(number) = self.number_of(entry) {
                visit(number, name);
            }
        })
    }

    /// As [`DocumentTable::for_each_record_file`], by numbers.
    pub fn for_each_record_file(&self, mut visit: impl FnMut(Range<usize>, Origin)) -> Result<()> {
        self.table.for_each_record_file(|entries, origin| {
            let numbers = self.live_before(entries.start)..self.live_before(entries.end);
            if !numbers.is_empty() {
                visit(numbers, origin);
            }
        })
    }

    /// Decodes the document with this `number`. Its description is added to `descriptions`.
    pub fn record(&self, number: usize, descriptions: &mut Descriptions) -> Result<DocumentRecord> {
        let entry = self.entry_of(number);
        let mut record = self.table.record(entry, descriptions)?;
        self.amend(entry, &mut record)?;
        Ok(record)
    }

    /// Decodes them all, in order.
    pub fn records(&self, descriptions: &mut Descriptions) -> Result<Vec<DocumentRecord>> {
        let mut records = self.table.records(descriptions)?;
        for (entry, record) in records.iter_mut().enumerate() {
            self.amend(entry, record)?;
        }
        let mut entries = 0..;
        records.retain(|_| entries.next().and_then(|entry| self.number_of(entry)).is_some());
        Ok(records)
    }

    fn amend(&self, entry: usize, record: &mut DocumentRecord) -> Result<()> {
        if let Some(Amendment { origin, stamp, .. }) = self.amendment(entry)? {
            record.origin = Arc::new(origin);
            record.stamp = stamp;
        }
        Ok(())
    }

    fn amendment(&self, entry: usize) -> Result<Option<Amendment>> {
        for amendments in &self.amendments {
            if let Some(amendment) = amendments.of(self.first_entry + entry)? {
                return Ok(Some(amendment));
            }
        }
        Ok(None)
    }
}
