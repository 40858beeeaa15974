//! The fields of a tar header, in the forms of V7, POSIX and GNU.

use std::ops::Range;

pub(crate) const BLOCK_LEN: usize = 512;

const NAME: Range<usize> = 0..100;
const MODE: Range<usize> = 100..108;
const SIZE: Range<usize> = 124..136;
const MTIME: Range<usize> = 136..148;
const CHECKSUM: Range<usize> = 148..156;
const TYPE_FLAG: usize = 156;
const LINK_NAME: Range<usize> = 157..257;
const MAGIC: Range<usize> = 257..265;
/// GNU has other fields here.
const POSIX_PREFIX: Range<usize> = 345..500;

const POSIX_MAGIC: &[u8] = b"ustar\0";
const GNU_MAGIC: &[u8] = b"ustar  \0";

/// The first bit of a number that is binary. The second is its sign.
const BASE_256: u8 = 0x80;

pub(super) struct Header {
    pub(super) block: [u8; BLOCK_LEN],
    pub(super) size: u64,
}

impl Header {
    /// `None` unless `bytes` start with a block that has the right checksum and a size.
    pub(super) fn parse(bytes: &[u8]) -> Option<Header> {
        let block: &[u8; BLOCK_LEN] = bytes.first_chunk()?;
        if !has_right_checksum(block) {
            return None;
        }
        Some(Header { block: *block, size: unsigned(&block[SIZE])? })
    }

    pub(super) fn type_flag(&self) -> u8 {
        self.block[TYPE_FLAG]
    }

    pub(super) fn path(&self) -> Vec<u8> {
        let name = before_nul(&self.block[NAME]);
        let prefix = before_nul(&self.block[POSIX_PREFIX]);
        if self.block[MAGIC].starts_with(POSIX_MAGIC) && !prefix.is_empty() {
            [prefix, b"/", name].concat()
        } else {
            name.into()
        }
    }

    pub(super) fn link_target(&self) -> Vec<u8> {
        before_nul(&self.block[LINK_NAME]).into()
    }

    pub(super) fn mode(&self) -> Option<u32> {
        number(&self.block[MODE])?.try_into().ok()
    }

    /// In seconds since 1970.
    pub(super) fn modified(&self) -> Option<i64> {
        number(&self.block[MTIME])
    }
}

/// The oldest tar files have no magic, and a damaged one may have nothing else.
pub(crate) fn starts_tar_file(head: &[u8]) -> bool {
    let Some(block) = head.first_chunk::<BLOCK_LEN>() else { return false };
    let has_magic = block[MAGIC].starts_with(POSIX_MAGIC) || block[MAGIC].starts_with(GNU_MAGIC);
    has_magic || (block.contains(&0) && Header::parse(block).is_some())
}

/// The sum of the bytes, with spaces for the checksum itself. Some old writers took the bytes as signed.
fn has_right_checksum(block: &[u8; BLOCK_LEN]) -> bool {
    let mut unsigned_sum = 0;
    let mut signed_sum = 0;
    for (place, &byte) in block.iter().enumerate() {
        let byte = if CHECKSUM.contains(&place) { b' ' } else { byte };
        unsigned_sum += i64::from(byte);
        signed_sum += i64::from(byte.cast_signed());
    }
    octal(&block[CHECKSUM]).is_some_and(|sum| sum > 0 && (sum == unsigned_sum || sum == signed_sum))
}

pub(super) fn unsigned(field: &[u8]) -> Option<u64> {
    number(field)?.try_into().ok()
}

/// A field has at most 12 bytes.
fn number(field: &[u8]) -> Option<i64> {
    let (&first, rest) = field.split_first()?;
    if first & BASE_256 == 0 {
        return octal(field);
    }
    let mut value = i128::from((first << 1).cast_signed() >> 1);
    for &byte in rest {
        value = value << 8 | i128::from(byte);
    }
    value.try_into().ok()
}

/// A field that is blank, as in a volume's label, is zero.
fn octal(field: &[u8]) -> Option<i64> {
    let mut words = field.split(|&byte| byte == 0 || byte == b' ');
    let Some(digits) = words.find(|word| !word.is_empty()) else { return Some(0) };
    u64::from_str_radix(str::from_utf8(digits).ok()?, 8).ok()?.try_into().ok()
}

pub(super) fn before_nul(field: &[u8]) -> &[u8] {
    &field[..memchr::memchr(0, field).unwrap_or(field.len())]
}
