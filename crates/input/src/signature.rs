//! Recognises compressed data, archives and byte-order marks by their first bytes.

use std::io::{self, Read};
use std::path::Path;

use encoding_rs::Encoding;
use lzindex_format::Compression;

use crate::decompress::Decompressor;
use crate::foreign::is_desktop_metadata;
use crate::limits::{MAX_EXPANSION, MAX_SKIPPABLE_PREFIX};
use crate::lz4;
use crate::source::Lookahead;
use crate::unpack::{tar, zip};

/// Enough for the longest signature, which is bzip2's.
const SIGNATURE_LEN: usize = 16;
/// Compressed data of this length always has a control character.
const TEXT_SAMPLE_LEN: usize = 4096;
const ESCAPE: u8 = 0x1B;
/// That of UTF-32.
const LONGEST_MARK_LEN: usize = 4;

const GZIP_DEFLATE: u8 = 8;
/// The three flags above these are reserved, and clear.
const GZIP_MAX_FLAGS: u8 = 0x1F;

const BZIP2_BLOCK_MAGIC: &[u8] = b"1AY&SY";
const BZIP2_END_MAGIC: &[u8] = b"\x17\x72\x45\x38\x50\x90";
const BZIP2_CHECKSUM_LEN: usize = 4;
const BZIP2_MAX_BLOCK_LEN: u32 = 900_000;

const ZSTD_MAGIC: [u8; 4] = *b"\x28\xB5\x2F\xFD";
/// A skippable frame starts with four bytes of magic and four of length.
const SKIPPABLE_HEADER_LEN: usize = 8;

pub(crate) fn compression(input: &mut Lookahead) -> io::Result<Option<Compression>> {
    Ok(match input.peek(SIGNATURE_LEN)? {
        [0x1F, 0x8B, GZIP_DEFLATE] | [0x1F, 0x8B, GZIP_DEFLATE, 0..=GZIP_MAX_FLAGS, ..] => {
            Some(Compression::Gzip)
        }
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Some(Compression::Xz),
        [b'B', b'Z', b'h', b'1'..=b'9', block @ ..] => is_bzip2_block(block).then_some(Compression::Bzip2),
        _ => (first_frame_magic(input)? == ZSTD_MAGIC).then_some(Compression::Zstd),
    })
}

/// A format that is decompressed only on request. Brotli has no signature, so the file's name has to tell.
pub(crate) fn optional_compression(input: &mut Lookahead, path: &Path) -> io::Result<Option<Compression>> {
    let extension = path.extension().unwrap_or_default();
    let magic = first_frame_magic(input)?;
    Ok(if magic == lz4::MAGIC || magic == lz4::LEGACY_MAGIC {
        Some(Compression::Lz4)
    } else if is_lzma(input.peek(SIGNATURE_LEN)?, extension == "lzma" || extension == "tlz") {
        Some(Compression::Lzma)
    } else {
        (extension == "br" && may_be_brotli(input, path)?).then_some(Compression::Brotli)
    })
}

/// A name such as `example.com.br` proves nothing, so what is plainly something else is not decoded.
fn may_be_brotli(input: &mut Lookahead, path: &Path) -> io::Result<bool> {
    let is_archive = archive(input)?.is_some();
    let mut head = input.peek(TEXT_SAMPLE_LEN)?;
    if is_archive || head.is_empty() || is_desktop_metadata(path, head) {
        return Ok(false);
    }
    let is_control = |&byte: &u8| byte < b' ' && !byte.is_ascii_whitespace() && byte != ESCAPE;
    if head.iter().any(is_control) && Encoding::for_bom(head).is_none() {
        return Ok(true);
    }
    // The shortest brotli files can pass for text.
    let mut text =
        Decompressor::new(Compression::Brotli, &mut head)?.take(MAX_EXPANSION * TEXT_SAMPLE_LEN as u64);
    Ok(io::copy(&mut text, &mut io::sink()).is_ok())
}

/// The header is a byte of properties, the window's size and the text's length. The data starts with a zero.
fn is_lzma(head: &[u8], is_named_so: bool) -> bool {
    const USUAL_PROPERTIES: u8 = 0x5D;
    const MAX_LEN: u64 = 1 << 38;
    let &[properties, a, b, c, d, ref rest @ ..] = head else { return false };
    let Some((len, [0, ..])) = rest.split_first_chunk() else { return false };
    let len = u64::from_le_bytes(*len);
    let window = u32::from_le_bytes([a, b, c, d]);
    let is_usual =
        properties == USUAL_PROPERTIES && window >= 1 << 12 && window >> window.trailing_zeros() <= 3;
    (is_usual || is_named_so) && (len == u64::MAX || (1..MAX_LEN).contains(&len))
}

/// The name of the format, if `input` starts as a tar or zip file does.
pub(crate) fn archive(input: &mut Lookahead) -> io::Result<Option<&'static str>> {
    let head = input.peek(tar::BLOCK_LEN)?;
    Ok(if tar::starts_tar_file(head) { Some("tar") } else { zip::starts_zip_file(head).then_some("zip") })
}

/// A block's magic is printable too. The byte after its checksum is not: below one flag, it holds the
/// top 7 bits of a 24-bit position within the block.
fn is_bzip2_block(block: &[u8]) -> bool {
    if block.starts_with(BZIP2_END_MAGIC) {
        return true;
    }
    let Some(rest) = block.strip_prefix(BZIP2_BLOCK_MAGIC) else { return false };
    let Some(&byte) = rest.get(BZIP2_CHECKSUM_LEN) else { return false };
    let least_position = u32::from(byte & 0x7F) << (24 - 7);
    least_position < BZIP2_MAX_BLOCK_LEN
}

/// zstd and LZ4 have the same skippable frames, so only a real frame after them tells which it is.
fn first_frame_magic(input: &mut Lookahead) -> io::Result<[u8; 4]> {
    let mut start = 0;
    while start <= MAX_SKIPPABLE_PREFIX {
        let header_end = start + SKIPPABLE_HEADER_LEN;
        let header = input.peek(header_end)?.get(start..).unwrap_or_default();
        match skippable_len(header) {
            Some(len) => start = header_end.saturating_add(len),
            None => return Ok(header.first_chunk().copied().unwrap_or_default()),
        }
    }
    Ok([0; 4])
}

/// How many bytes follow `header`, if it is that of a skippable frame.
fn skippable_len(header: &[u8]) -> Option<usize> {
    let [0x50..=0x5F, 0x2A, 0x4D, 0x18, len @ ..] = header else { return None };
    Some(u32::from_le_bytes(len.try_into().ok()?) as usize)
}

/// What a stream's byte-order mark says, or failing that the options.
pub(crate) enum Declared {
    Nothing,
    Encoding { encoding: &'static Encoding, mark_len: usize },
    Unsupported(&'static str),
}

pub(crate) fn encoding(input: &mut Lookahead, labelled: Option<&'static Encoding>) -> io::Result<Declared> {
    Ok(match input.peek(LONGEST_MARK_LEN)? {
        // This begins with the mark of UTF-16LE, and would decode as that to text full of NULs.
        b"\xFF\xFE\0\0" => Declared::Unsupported("UTF-32LE"),
        b"\0\0\xFE\xFF" => Declared::Unsupported("UTF-32BE"),
        head => match (Encoding::for_bom(head), labelled) {
            (Some((encoding, mark_len)), _) => Declared::Encoding { encoding, mark_len },
            (None, Some(encoding)) => Declared::Encoding { encoding, mark_len: 0 },
            (None, None) => Declared::Nothing,
        },
    })
}
