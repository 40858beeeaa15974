//! Recognises compressed data and byte-order marks by their first bytes.

use std::io;

use encoding_rs::Encoding;
use lzindex_format::Compression;

use crate::limits::MAX_SKIPPABLE_PREFIX;
use crate::source::Lookahead;

const ZSTD_MAGIC: &[u8] = b"\x28\xB5\x2F\xFD";

pub(crate) fn compression(input: &mut Lookahead) -> io::Result<Option<Compression>> {
    Ok(match input.peek(16)? {
        // The method is deflate, and the reserved flags are clear.
        [0x1F, 0x8B, 8] | [0x1F, 0x8B, 8, 0..0x20, ..] => Some(Compression::Gzip),
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Some(Compression::Xz),
        [b'B', b'Z', b'h', b'1'..=b'9', block @ ..] => is_bzip2_block(block).then_some(Compression::Bzip2),
        _ => has_zstd_frame(input)?.then_some(Compression::Zstd),
    })
}

/// A block's magic is printable too. The byte after its checksum is not: below one flag, it holds the
/// top 7 bits of a 24-bit position that is under 900,000.
fn is_bzip2_block(block: &[u8]) -> bool {
    let is_end_of_stream = block.starts_with(b"\x17\x72\x45\x38\x50\x90");
    is_end_of_stream || block.starts_with(b"1AY&SY") && block.get(10).is_some_and(|byte| byte & 0x7F < 7)
}

/// LZ4 has the same skippable frames, so only a real frame after them shows that the file is zstd.
fn has_zstd_frame(input: &mut Lookahead) -> io::Result<bool> {
    let mut start = 0;
    while start <= MAX_SKIPPABLE_PREFIX {
        let frame = input.peek(start + 8)?.get(start..).unwrap_or_default();
        let &[0x50..=0x5F, 0x2A, 0x4D, 0x18, a, b, c, d] = frame else {
            return Ok(frame.starts_with(ZSTD_MAGIC));
        };
        start = (start + 8).saturating_add(u32::from_le_bytes([a, b, c, d]) as usize);
    }
    Ok(false)
}

/// What a stream's byte-order mark says, or failing that the options.
pub(crate) enum Declared {
    Nothing,
    Encoding { encoding: &'static Encoding, mark_len: usize },
    Unsupported(&'static str),
}

pub(crate) fn encoding(input: &mut Lookahead, labelled: Option<&'static Encoding>) -> io::Result<Declared> {
    Ok(match input.peek(4)? {
        // This begins with the mark of UTF-16LE, and would decode as that to text full of NULs.
        b"\xFF\xFE\0\0" => Declared::Unsupported("UTF-32LE"),
        b"\0\0\xFE\xFF" => Declared::Unsupported("UTF-32BE"),
        head => match Encoding::for_bom(head).or(labelled.map(|encoding| (encoding, 0))) {
            Some((encoding, mark_len)) => Declared::Encoding { encoding, mark_len },
            None => Declared::Nothing,
        },
    })
}
