//! The data of a member, with the holes filled in that a sparse one has left out.
//!
//! A *map* lists the stretches that are stored. GNU's old form has it in the header and in blocks after that.
//! The pax forms 0.0 and 0.1 have it in records, and 1.0 at the start of the data.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::ops::Range;

use super::header::{BLOCK_LEN, Header, unsigned};
use crate::error::corrupt;
use crate::limits::MAX_TAR_HEADERS_LEN;
use crate::unpack::account::Account;

const MAX_MAP_BLOCKS: u64 = MAX_TAR_HEADERS_LEN / BLOCK_LEN as u64;

// In the old form, a byte after each part of the map says whether another block follows.
const MAP_IN_HEADER: Range<usize> = 386..482;
const MAP_IN_BLOCK: Range<usize> = 0..504;
const REAL_SIZE: Range<usize> = 483..495;
const NUMBER_LEN: usize = 12;

/// What the headers of a member say of its holes.
#[derive(Clone, Default)]
pub(super) struct Sparse {
    /// `None` if the member is not sparse.
    pub(super) real_len: Option<u64>,
    pub(super) has_map_in_data: bool,
    /// The offset and the length of each stretch, in turn.
    pub(super) map: Vec<u64>,
}

fn malformed() -> io::Error {
    corrupt("the map of a sparse member is malformed")
}

impl Sparse {
    /// Reads the old form. `account` is just after the `header`.
    pub(super) fn read_old(header: &Header, account: &mut Account) -> io::Result<Self> {
        let real_len = unsigned(&header.block[REAL_SIZE]).ok_or_else(malformed)?;
        let mut map = Vec::new();
        let mut block = header.block;
        let mut part = MAP_IN_HEADER;
        for _ in 0..MAX_MAP_BLOCKS {
            for field in block[part.clone()].chunks(NUMBER_LEN).take_while(|field| field[0] != 0) {
                map.push(unsigned(field).ok_or_else(malformed)?);
            }
            if block[part.end] == 0 {
                return Ok(Sparse { real_len: Some(real_len), has_map_in_data: false, map });
            }
            block = read_block(account)?;
            part = MAP_IN_BLOCK;
        }
        Err(malformed())
    }

    /// The content of the member whose data is the next `stored_len` bytes.
    pub(super) fn expand<'d, 'a>(
        mut self,
        account: &'d mut Account<'a>,
        mut stored_len: u64,
    ) -> io::Result<Expanded<'d, 'a>> {
        if self.real_len.is_none() {
            self.map = vec![0, stored_len];
        } else if self.has_map_in_data {
            let start = account.position();
            self.map = read_map(account, stored_len)?;
            stored_len -= account.position() - start;
        }
        let len = self.real_len.unwrap_or(stored_len);
        let mut stretches = VecDeque::new();
        let mut end = 0;
        let mut mapped_len = 0;
        for &[offset, stretch_len] in self.map.as_chunks().0 {
            if offset < end || offset.checked_add(stretch_len).is_none_or(|end| end > len) {
                return Err(malformed());
            }
            end = offset + stretch_len;
            mapped_len += stretch_len;
            stretches.push_back(offset..end);
        }
        if mapped_len != stored_len {
            return Err(malformed());
        }
        Ok(Expanded { account, stretches, position: 0, len })
    }
}

/// A line for the number of stretches and two for each, padded to whole blocks.
fn read_map(account: &mut Account, stored_len: u64) -> io::Result<Vec<u64>> {
    let mut numbers: Vec<u64> = Vec::new();
    let mut digits = String::new();
    for _ in 0..MAX_MAP_BLOCKS.min(stored_len / BLOCK_LEN as u64) {
        for byte in read_block(account)? {
            if byte != b'\n' {
                digits.push(byte.into());
                continue;
            }
            numbers.push(std::mem::take(&mut digits).parse().map_err(|_| malformed())?);
            if numbers[0].checked_mul(2) == Some(numbers.len() as u64 - 1) {
                return Ok(numbers.split_off(1));
            }
        }
    }
    Err(malformed())
}

fn read_block(account: &mut Account) -> io::Result<[u8; BLOCK_LEN]> {
    account.claim_bytes(BLOCK_LEN)?.try_into().map_err(|_| malformed())
}

pub(super) struct Expanded<'d, 'a> {
    account: &'d mut Account<'a>,
    /// Those that are still to come.
    stretches: VecDeque<Range<u64>>,
    position: u64,
    len: u64,
}

impl Read for Expanded<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.stretches.front().is_some_and(|stretch| stretch.end <= self.position) {
            self.stretches.pop_front();
        }
        let next = self.stretches.front().cloned().unwrap_or(self.len..self.len);
        let is_hole = self.position < next.start;
        let end = if is_hole { next.start } else { next.end };
        let mut len = (end - self.position).min(buffer.len() as u64) as usize;
        if is_hole {
            buffer[..len].fill(0);
        } else if len > 0 {
            len = self.account.read(&mut buffer[..len])?;
            if len == 0 {
                return Err(self.account.ends_early());
            }
        }
        self.position += len as u64;
        Ok(len)
    }
}
