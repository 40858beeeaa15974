use std::collections::BTreeMap;
use std::io;
use std::ops::Range;

use crate::disk::Disk;

/// How far each byte of the original file has moved: its *shift*, which is positive after an insertion.
#[derive(Default)]
pub(super) struct Shifts {
    /// By the offset from which it holds. Before the first, nothing has moved.
    runs: BTreeMap<u64, i64>,
}

impl Shifts {
    pub(super) fn at(&self, offset: u64) -> i64 {
        self.runs.range(..=offset).next_back().map_or(0, |(_, &shift)| shift)
    }

    /// Where the shift at `offset` may next change.
    pub(super) fn end_of_run(&self, offset: u64) -> u64 {
        self.runs.range(offset + 1..).next().map_or(u64::MAX, |(&start, _)| start)
    }

    pub(super) fn first_moved(&self) -> Option<u64> {
        self.runs.iter().find(|&(_, &shift)| shift != 0).map(|(&start, _)| start)
    }

    pub(super) fn set(&mut self, bytes: Range<u64>, shift: i64) {
        let after = self.at(bytes.end);
        while let Some((&start, _)) = self.runs.range(bytes.start..=bytes.end).next() {
            self.runs.remove(&start);
        }
        if self.at(bytes.start) != shift {
            self.runs.insert(bytes.start, shift);
        }
        if after != shift {
            self.runs.insert(bytes.end, after);
        }
    }
}

/// The original file, as far as it can be had by taking each byte from where it has moved to. Zeros stand
/// for what lies beyond the end.
pub(super) struct Unshifted<'a> {
    pub(super) file: &'a dyn Disk,
    pub(super) shifts: &'a Shifts,
    pub(super) len: u64,
}

impl Disk for Unshifted<'_> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let end = self.shifts.end_of_run(offset).min(self.len);
        let len = buffer.len().min(end.saturating_sub(offset) as usize);
        let buffer = &mut buffer[..len];
        let read = self.file.read_at(buffer, offset.saturating_add_signed(self.shifts.at(offset)))?;
        if read > 0 {
            return Ok(read);
        }
        buffer.fill(0);
        Ok(len)
    }
}
