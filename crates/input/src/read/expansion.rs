//! Bounding what the members of one file may expand to.

use std::cell::Cell;
use std::io::{self, Read};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::error::corrupt;
use crate::limits::{FREE_EXPANSION, MAX_EXPANSION};
use crate::unpack::Member;

/// Even an empty member costs memory, so each counts as so many bytes more.
const BYTES_PER_MEMBER: u64 = 1024;

#[derive(Clone)]
pub(super) struct Expansion<'a> {
    produced: Rc<Cell<u64>>,
    file_len: Option<u64>,
    /// For a pipe: the count of bytes read from all files, and what it was before this one.
    consumed: &'a AtomicU64,
    consumed_before: u64,
}

impl<'a> Expansion<'a> {
    pub(super) fn new(file_len: Option<u64>, consumed: &'a AtomicU64) -> Self {
        Expansion { produced: Rc::default(), file_len, consumed, consumed_before: consumed.load(Relaxed) }
    }

    pub(super) fn is_exceeded(&self) -> bool {
        let len = self.file_len.unwrap_or(self.consumed.load(Relaxed) - self.consumed_before);
        self.produced.get() > len.saturating_mul(MAX_EXPANSION).saturating_add(FREE_EXPANSION)
    }

    fn add(&self, len: u64) -> io::Result<()> {
        self.produced.set(self.produced.get() + len);
        if self.is_exceeded() {
            let free = FREE_EXPANSION >> 30;
            let reason = format!(
                "the archive expands to more than {free} GiB and {MAX_EXPANSION} times its size; unpack it first"
            );
            return Err(corrupt(reason));
        }
        Ok(())
    }

    pub(super) fn add_member(&self, member: &Member) -> io::Result<()> {
        self.add(BYTES_PER_MEMBER + member.path.len() as u64)
    }

    /// Counts what `input` gives.
    pub(super) fn meter<'r>(&self, input: &'r mut dyn Read) -> Metered<'r>
    where
        'a: 'r,
    {
        Metered { input, expansion: self.clone() }
    }
}

pub(super) struct Metered<'r> {
    input: &'r mut dyn Read,
    expansion: Expansion<'r>,
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(buffer)?;
        self.expansion.add(len as u64)?;
        Ok(len)
    }
}
