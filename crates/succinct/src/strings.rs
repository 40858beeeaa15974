//! Front-coded byte strings.

use crate::error::damaged;
use crate::{IntVec, Ints, Result, ensure};

const PER_GROUP: usize = 16;

/// A list of byte strings, each stored as what it adds to the one before. Every sixteenth is whole.
#[derive(Clone, Copy)]
pub struct Strings<'a> {
    coded: &'a [u8],
    group_starts: Ints<'a>,
}

impl<'a> Strings<'a> {
    /// The parts for `strings`.
    pub fn build<'s>(strings: impl Iterator<Item = &'s [u8]>) -> [IntVec; 2] {
        let (mut coded, mut group_starts) = (Vec::new(), Vec::new());
        let mut previous: &[u8] = &[];
        for (index, string) in strings.enumerate() {
            if index % PER_GROUP == 0 {
                group_starts.push(coded.len() as u64);
                previous = &[];
            }
            let shared = string.iter().zip(previous).take_while(|(a, b)| a == b).count();
            push_varint(&mut coded, shared);
            push_varint(&mut coded, string.len() - shared);
            coded.extend_from_slice(&string[shared..]);
            previous = string;
        }
        [IntVec::from_bytes(&coded), IntVec::pack_tight(group_starts.into_iter())]
    }

    /// Views the parts.
    pub fn new([coded, group_starts]: [Ints<'a>; 2]) -> Result<Self> {
        Ok(Strings { coded: coded.as_bytes()?, group_starts })
    }

    /// The string at `index`.
    pub fn get(&self, index: usize) -> Result<Vec<u8>> {
        let start = self.group_starts.index(index / PER_GROUP)?;
        let mut rest = self.coded.get(start..).ok_or_else(|| damaged("a string starts outside its list"))?;
        let mut string = Vec::new();
        for _ in 0..=index % PER_GROUP {
            let (shared, added) = (take_varint(&mut rest)?, take_varint(&mut rest)?);
            ensure(shared <= string.len() && added <= rest.len(), "a string runs outside its list")?;
            string.truncate(shared);
            string.extend_from_slice(&rest[..added]);
            rest = &rest[added..];
        }
        Ok(string)
    }
}

fn push_varint(out: &mut Vec<u8>, mut value: usize) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Reads at most three bytes: no stored string reaches 2 MiB.
fn take_varint(rest: &mut &[u8]) -> Result<usize> {
    let mut value = 0;
    for shift in [0, 7, 14] {
        let Some(&byte) = rest.split_off_first() else { break };
        value |= usize::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(damaged("a string's length is unreadable"))
}
