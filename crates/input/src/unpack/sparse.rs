//! Members of tar files that have their runs of zeros left out, in the three forms that go with pax headers.
//! The tar crate reads only GNU's older one.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::ops::Range;

use crate::limits::MAX_TAR_HEADERS_LEN;
use crate::signature::TAR_BLOCK_LEN;

/// What the pax header of a member says of its holes.
#[derive(Default)]
pub(super) struct SparseHeader {
    pub(super) name: Option<Vec<u8>>,
    real_len: Option<u64>,
    /// In version 1.0 the map comes at the start of the data.
    has_map_in_data: bool,
    /// The offset and the length of each stretch of data, in turn.
    map: Vec<u64>,
}

fn malformed() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, "the map of a sparse member is malformed")
}

fn number(digits: &[u8]) -> io::Result<u64> {
    str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok()).ok_or_else(malformed)
}

impl SparseHeader {
    /// Takes note of one field of the header.
    pub(super) fn add(&mut self, key: &[u8], value: &[u8]) -> io::Result<()> {
        match key.strip_prefix(b"GNU.sparse.").unwrap_or_default() {
            b"name" => self.name = Some(value.into()),
            b"size" | b"realsize" => self.real_len = Some(number(value)?),
            b"major" => self.has_map_in_data = number(value)? == 1,
            b"offset" | b"numbytes" => self.map.push(number(value)?),
            b"map" => self.map = value.split(|&byte| byte == b',').map(number).collect::<io::Result<_>>()?,
            _ => {}
        }
        Ok(())
    }

    /// The content of the member whose `data` has `stored_len` bytes. It fails if those end too soon.
    pub(super) fn expand<'d>(mut self, data: &'d mut dyn Read, stored_len: u64) -> io::Result<Expanded<'d>> {
        let Some(len) = self.real_len else {
            return Ok(Expanded {
                data,
                stretches: std::iter::once(0..stored_len).collect(),
                position: 0,
                len: stored_len,
            });
        };
        if self.has_map_in_data {
            self.map = read_map(data)?;
        }
        let mut stretches = VecDeque::new();
        let mut end = 0;
        for &[offset, stretch_len] in self.map.as_chunks().0 {
            if offset < end || offset.checked_add(stretch_len).is_none_or(|end| end > len) {
                return Err(malformed());
            }
            end = offset + stretch_len;
            stretches.push_back(offset..end);
        }
        Ok(Expanded { data, stretches, position: 0, len })
    }
}

/// A line for the number of stretches and two for each, padded to whole blocks.
fn read_map(data: &mut dyn Read) -> io::Result<Vec<u64>> {
    let mut numbers: Vec<u64> = Vec::new();
    let mut digits = Vec::new();
    let mut block = [0; TAR_BLOCK_LEN];
    for _ in 0..MAX_TAR_HEADERS_LEN / TAR_BLOCK_LEN as u64 {
        data.read_exact(&mut block)?;
        for &byte in &block {
            if byte != b'\n' {
                digits.push(byte);
                continue;
            }
            numbers.push(number(&std::mem::take(&mut digits))?);
            if numbers[0].checked_mul(2) == Some(numbers.len() as u64 - 1) {
                return Ok(numbers.split_off(1));
            }
        }
    }
    Err(malformed())
}

pub(super) struct Expanded<'d> {
    data: &'d mut dyn Read,
    /// Those that are still to come.
    stretches: VecDeque<Range<u64>>,
    position: u64,
    len: u64,
}

impl Read for Expanded<'_> {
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
            len = self.data.read(&mut buffer[..len])?;
            if len == 0 {
                return Err(io::Error::new(
                    io::ErrorKind::InvalidData,
                    "the tar file ends inside this member",
                ));
            }
        }
        self.position += len as u64;
        Ok(len)
    }
}
