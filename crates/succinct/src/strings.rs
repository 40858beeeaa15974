//! Front-coded byte strings.

use crate::error::{Result, damaged, ensure};
use crate::int_vec::IntVec;
use crate::ints::Ints;

const PER_GROUP: usize = 16;

/// A length is a varint (LEB128): seven bits a byte, the lowest first.
const VARINT_BITS: usize = 7;
/// Set in every byte of a varint but its last.
const CONTINUES: u8 = 1 << VARINT_BITS;
/// No stored string reaches 2 MiB.
const MAX_VARINT_BYTES: usize = 3;

/// A list of byte strings, each stored as what it adds to the one before. Every sixteenth is whole.
#[derive(Clone, Copy)]
pub struct Strings<'a> {
    coded: Ints<'a>,
    group_starts: Ints<'a>,
}

impl<'a> Strings<'a> {
    /// The parts for `strings`.
    pub fn build<'s>(strings: impl Iterator<Item = &'s [u8]>) -> [IntVec; 2] {
        let mut coded = Vec::new();
        let mut group_starts = Vec::new();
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
        coded.ensure_bytes()?;
        Ok(Strings { coded, group_starts })
    }

    /// The string at `index`.
    pub fn get(&self, index: usize) -> Result<Vec<u8>> {
        let group = index / PER_GROUP;
        let start = self.group_starts.index(group)?;
        let mut end = self.coded.len();
        if group + 1 < self.group_starts.len() {
            end = end.min(self.group_starts.index(group + 1)?);
        }
        ensure(start <= end, "a string starts outside its list")?;
        let mut rest = self.coded.read(start..end)?;
        let mut string = Vec::new();
        for _ in 0..=index % PER_GROUP {
            let shared = take_varint(&mut rest)?;
            let added = take_varint(&mut rest)?;
            ensure(shared <= string.len() && added <= rest.len(), "a string runs outside its list")?;
            string.truncate(shared);
            string.extend_from_slice(&rest[..added]);
            rest = &rest[added..];
        }
        Ok(string)
    }
}

fn push_varint(out: &mut Vec<u8>, mut value: usize) {
    while value >= usize::from(CONTINUES) {
        out.push(value as u8 | CONTINUES);
        value >>= VARINT_BITS;
    }
    out.push(value as u8);
}

fn take_varint(rest: &mut &[u8]) -> Result<usize> {
    let mut value = 0;
    for number in 0..MAX_VARINT_BYTES {
        let Some(&byte) = rest.split_off_first() else { break };
        value |= usize::from(byte & !CONTINUES) << (VARINT_BITS * number);
        if byte & CONTINUES == 0 {
            return Ok(value);
        }
    }
    Err(damaged("a string's length is unreadable"))
}
