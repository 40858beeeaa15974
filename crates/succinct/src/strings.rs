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

/// A list of byte strings, each stored as what it adds to the start of the one before. Every sixteenth is
/// whole. If `SHARES_END`, a string also takes what it can of the other's end.
#[derive(Clone, Copy)]
pub struct Strings<'a, const SHARES_END: bool = false> {
    coded: Ints<'a>,
    group_starts: Ints<'a>,
}

/// [`Strings`] that grow.
#[derive(Default)]
pub struct StringsBuilder<const SHARES_END: bool = false> {
    coded: Vec<u8>,
    group_starts: Vec<u64>,
    len: usize,
    previous: Vec<u8>,
}

impl<const SHARES_END: bool> StringsBuilder<SHARES_END> {
    /// Appends `string`, and returns its index.
    pub fn push(&mut self, string: &[u8]) -> usize {
        if self.len.is_multiple_of(PER_GROUP) {
            self.group_starts.push(self.coded.len() as u64);
            self.previous.clear();
        }
        let shared = string.iter().zip(&self.previous).take_while(|(a, b)| a == b).count();
        push_varint(&mut self.coded, shared);
        let mut added = &string[shared..];
        if SHARES_END {
            let from_the_end = added.iter().rev().zip(self.previous[shared..].iter().rev());
            let shared_end = from_the_end.take_while(|(a, b)| a == b).count();
            push_varint(&mut self.coded, shared_end);
            added = &added[..added.len() - shared_end];
        }
        push_varint(&mut self.coded, added.len());
        self.coded.extend_from_slice(added);
        string.clone_into(&mut self.previous);
        self.len += 1;
        self.len - 1
    }

    /// The string at an `index` that [`StringsBuilder::push`] has returned.
    pub fn get(&self, index: usize) -> Vec<u8> {
        let group = &self.coded[self.group_starts[index / PER_GROUP] as usize..];
        decode::<SHARES_END>(group, index % PER_GROUP).expect("it was encoded here")
    }

    /// The parts.
    pub fn finish(self) -> [IntVec; 2] {
        [IntVec::from_bytes(&self.coded), IntVec::pack_tight(self.group_starts.into_iter())]
    }
}

impl Strings<'_> {
    /// The parts for `strings`.
    pub fn build<'s>(strings: impl Iterator<Item = &'s [u8]>) -> [IntVec; 2] {
        let mut builder = StringsBuilder::<false>::default();
        for string in strings {
            builder.push(string);
        }
        builder.finish()
    }
}

impl<'a, const SHARES_END: bool> Strings<'a, SHARES_END> {
    /// Views the parts.
    pub fn new([coded, group_starts]: [Ints<'a>; 2]) -> Result<Self> {
        coded.ensure_bytes()?;
        Ok(Strings { coded, group_starts })
    }

    /// The string at `index`.
    pub fn get(&self, index: usize) -> Result<Vec<u8>> {
        decode::<SHARES_END>(self.group(index / PER_GROUP)?, index % PER_GROUP)
    }

    /// Calls `visit` with each string in turn. That is several times as fast as getting each.
    pub fn for_each(&self, mut visit: impl FnMut(&[u8])) -> Result<()> {
        let mut string = Vec::new();
        for group in 0..self.group_starts.len() {
            let mut rest = self.group(group)?;
            string.clear();
            for _ in 0..PER_GROUP {
                if !rest.is_empty() {
                    decode_next::<SHARES_END>(&mut rest, &mut string)?;
                    visit(&string);
                }
            }
        }
        Ok(())
    }

    /// The strings for as long as they can be decoded, without a look at where their groups start.
    pub fn in_sequence(&self) -> impl Iterator<Item = Vec<u8>> {
        let mut rest = self.coded.as_bytes().unwrap_or_default();
        let mut string = Vec::new();
        std::iter::from_fn(move || {
            decode_next::<SHARES_END>(&mut rest, &mut string).ok()?;
            Some(string.clone())
        })
    }

    fn group(&self, group: usize) -> Result<&'a [u8]> {
        let start = self.group_starts.index(group)?;
        let mut end = self.coded.len();
        if group + 1 < self.group_starts.len() {
            end = end.min(self.group_starts.index(group + 1)?);
        }
        ensure(start <= end, "a string starts outside its list")?;
        self.coded.read(start..end)
    }
}

/// The string with this `index` in a `group`.
fn decode<const SHARES_END: bool>(mut group: &[u8], index: usize) -> Result<Vec<u8>> {
    let mut string = Vec::new();
    for _ in 0..=index {
        decode_next::<SHARES_END>(&mut group, &mut string)?;
    }
    Ok(string)
}

/// Turns `string` into the one after it, whose code is taken off `rest`.
fn decode_next<const SHARES_END: bool>(rest: &mut &[u8], string: &mut Vec<u8>) -> Result<()> {
    let shared = take_varint(rest)?;
    let shared_end = if SHARES_END { take_varint(rest)? } else { 0 };
    let added_len = take_varint(rest)?;
    let fits = shared + shared_end <= string.len() && added_len <= rest.len();
    ensure(fits, "a string runs outside its list")?;
    let (added, later) = rest.split_at(added_len);
    if shared_end == 0 {
        string.truncate(shared);
        string.extend_from_slice(added);
    } else {
        string.splice(shared..string.len() - shared_end, added.iter().copied());
    }
    *rest = later;
    Ok(())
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
