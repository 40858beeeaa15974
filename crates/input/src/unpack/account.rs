//! The rule that every byte of a tar or zip file is accounted for.
//!
//! A reader goes through the file once, from its start, and only by way of an [`Account`]. What it reads or
//! *claims* is a member or structure. What it *passes* is padding if it is all zeros, and otherwise *stray*. So is
//! whatever it leaves at the end. Stray bytes get a note, and since there is no way back, no byte counts twice.

use std::io::{self, BufRead, Read};

use super::stored::Window;
use crate::cut::cut_short;
use crate::source::Peeking;

pub(crate) struct Account<'a> {
    input: Peeking<Input<'a>>,
    position: u64,
    strays: Option<Strays>,
}

/// The bytes of a file that are no member, structure or padding.
#[derive(Clone, Copy)]
pub(crate) struct Strays {
    /// Where the first stretch of them starts.
    pub(crate) offset: u64,
    /// The length of all the stretches.
    pub(crate) len: u64,
}

enum Input<'a> {
    Stream(&'a mut dyn Read),
    /// What is claimed unread can be jumped over.
    Stored(Window<'a>),
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Input::Stream(stream) => stream.read(buffer),
            Input::Stored(window) => window.read(buffer),
        }
    }
}

impl<'a> Account<'a> {
    pub(crate) fn of_stream(stream: &'a mut dyn Read) -> Self {
        Self::new(Input::Stream(stream))
    }

    pub(crate) fn of_stored(window: Window<'a>) -> Self {
        Self::new(Input::Stored(window))
    }

    fn new(input: Input<'a>) -> Self {
        Account { input: Peeking::new(input), position: 0, strays: None }
    }

    pub(super) fn position(&self) -> u64 {
        self.position
    }

    /// The next `len` bytes, or all that are left. They stay to be accounted for.
    pub(super) fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        self.input.peek(len)
    }

    /// Moves over `len` bytes of a member or of structure.
    pub(super) fn claim(&mut self, len: u64) -> io::Result<()> {
        let end = self.position.saturating_add(len);
        while self.position < end {
            let missing = end - self.position;
            let moved = match self.input.unbuffered() {
                Some(Input::Stored(window)) => window.jump(missing),
                _ => {
                    let available = missing.min(self.input.fill_buf()?.len() as u64);
                    self.input.consume(available as usize);
                    available
                }
            };
            if moved == 0 {
                return Err(self.ends_early());
            }
            self.position += moved;
        }
        Ok(())
    }

    /// Reads `len` bytes of structure.
    pub(super) fn claim_bytes(&mut self, len: usize) -> io::Result<Vec<u8>> {
        let bytes = self.peek(len)?.to_vec();
        self.claim(len as u64)?;
        Ok(bytes)
    }

    /// Moves over the bytes before `offset`, or before the end if that comes first, without a claim on them.
    pub(super) fn pass_to(&mut self, offset: u64) -> io::Result<()> {
        let start = self.position;
        let mut is_padding = true;
        while self.position < offset {
            let missing = offset - self.position;
            let available = self.fill_buf()?;
            let len = missing.min(available.len() as u64) as usize;
            if len == 0 {
                break;
            }
            is_padding &= is_zeros(&available[..len]);
            self.consume(len);
        }
        if !is_padding {
            self.strays.get_or_insert(Strays { offset: start, len: 0 }).len += self.position - start;
        }
        Ok(())
    }

    /// Accounts for what the reader has left. That also brings a decompressor to its checksum.
    pub(crate) fn close(mut self) -> io::Result<Option<Strays>> {
        self.pass_to(u64::MAX)?;
        Ok(self.strays)
    }

    /// The error for a file that ends here, though more has to come.
    pub(super) fn ends_early(&self) -> io::Error {
        cut_short(format!("the archive is truncated at byte {}", self.position))
    }
}

impl Read for Account<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(buffer)?;
        self.position += len as u64;
        Ok(len)
    }
}

impl BufRead for Account<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.input.fill_buf()
    }

    fn consume(&mut self, len: usize) {
        self.input.consume(len);
        self.position += len as u64;
    }
}

pub(super) fn is_zeros(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == 0)
}
