//! The rests of some records, which are compressed together.

use std::io;

use lzindex_succinct::{Damaged, Result, ensure};

use super::steps::{RestView, Steps, UNREADABLE};
use crate::limits::{MAX_FRAME_LEN, MAX_RESTS_LEN};
use crate::wire::{Fields, push_counted, push_varint};

/// A block in memory.
#[derive(Default)]
pub struct RestBlock {
    steps: Vec<u8>,
    bytes: Vec<u8>,
    /// Where each rest ends, in both.
    ends: Vec<(usize, usize)>,
}

impl RestBlock {
    /// Adds a rest, and returns its number.
    pub fn push(&mut self, rest: RestView) -> usize {
        self.steps.extend(rest.steps);
        self.steps.push(Steps::END);
        self.bytes.extend(rest.bytes);
        self.ends.push((self.steps.len(), self.bytes.len()));
        self.ends.len() - 1
    }

    /// The rest with this `number`.
    pub fn get(&self, number: usize) -> Result<RestView<'_>> {
        let &(steps_end, bytes_end) = self.ends.get(number).ok_or(Damaged(UNREADABLE))?;
        let (steps_start, bytes_start) = number.checked_sub(1).map_or((0, 0), |before| self.ends[before]);
        Ok(RestView {
            steps: &self.steps[steps_start..steps_end - 1],
            bytes: &self.bytes[bytes_start..bytes_end],
        })
    }

    /// The length of all its steps and bytes.
    pub fn decoded_len(&self) -> usize {
        self.steps.len() + self.bytes.len()
    }

    /// The stored form. `compress` makes a zstd frame.
    pub fn encode(&self, mut compress: impl FnMut(&[u8]) -> io::Result<Vec<u8>>) -> io::Result<Vec<u8>> {
        if self.decoded_len() > MAX_RESTS_LEN {
            return Err(io::Error::other(format!("a record has more than {MAX_RESTS_LEN} bytes to keep")));
        }
        let mut stored = Vec::new();
        for number in [self.ends.len(), self.steps.len(), self.bytes.len()] {
            push_varint(&mut stored, number);
        }
        for text in self.steps.chunks(MAX_FRAME_LEN).chain(self.bytes.chunks(MAX_FRAME_LEN)) {
            push_counted(&mut stored, &compress(text)?);
        }
        Ok(stored)
    }

    /// The number of rests in a `stored` block, and its [`RestBlock::decoded_len`].
    pub fn sizes(stored: &[u8]) -> Result<(usize, usize)> {
        let mut fields = Fields::new(stored, UNREADABLE);
        Ok((fields.varint()?, fields.varint()?.saturating_add(fields.varint()?)))
    }

    /// `decompress` fills its second argument from a frame. Memory is taken only as frames prove to have text.
    pub fn decode(stored: &[u8], mut decompress: impl FnMut(&[u8], &mut [u8]) -> Result<()>) -> Result<Self> {
        ensure(Self::sizes(stored)?.1 <= MAX_RESTS_LEN, UNREADABLE)?;
        let mut fields = Fields::new(stored, UNREADABLE);
        let (count, steps_len, bytes_len) = (fields.varint()?, fields.varint()?, fields.varint()?);
        let mut block = RestBlock::default();
        for (text, len) in [(&mut block.steps, steps_len), (&mut block.bytes, bytes_len)] {
            while text.len() < len {
                let start = text.len();
                text.resize(len.min(start + MAX_FRAME_LEN), 0);
                decompress(fields.counted()?, &mut text[start..])?;
            }
        }
        // A block is closed long before it has so many, and each takes memory.
        ensure(count <= MAX_FRAME_LEN, UNREADABLE)?;
        let mut steps = Steps::new(RestView { steps: &block.steps, bytes: &block.bytes });
        for _ in 0..count {
            let (steps_left, bytes_left) = steps.pass_rest()?;
            block.ends.push((steps_len - steps_left, bytes_len - bytes_left));
        }
        ensure(fields.rest.is_empty() && block.ends.last() == Some(&(steps_len, bytes_len)), UNREADABLE)?;
        Ok(block)
    }
}
