//! The data of a zip member, decompressed and checked.

use std::io::{self, BufRead, Read};

use liblzma::bufread::XzDecoder;
use liblzma::stream::Stream;

use super::headers::Packing;
use crate::decompress::{LZMA_MEMORY_LIMIT, lacks_memory, no_window, xz_decoder, zstd_decoder};
use crate::error::corrupt;

const ENCRYPTED_FLAG: u16 = 1;
const LZMA_END_MARK_FLAG: u16 = 1 << 1;
const DESCRIPTOR_FLAG: u16 = 1 << 3;

const STORED: u16 = 0;
const DEFLATE: u16 = 8;
const DEFLATE64: u16 = 9;
const BZIP2: u16 = 12;
const LZMA: u16 = 14;
const OLD_ZSTD: u16 = 20;
const ZSTD: u16 = 93;
const XZ: u16 = 95;

/// A version and the length of the properties come before those.
const LZMA_PREFIX_LEN: usize = 4;
const LZMA_PROPERTIES_LEN: usize = 5;

const DESCRIPTOR_SIGNATURE: &[u8] = b"PK\x07\x08";
pub(super) const MAX_DESCRIPTOR_LEN: usize = 24;

impl Packing {
    /// The text of the member whose data is all of `packed`.
    pub(super) fn open<'d>(self, packed: &'d mut dyn BufRead) -> io::Result<Checked<'d>> {
        let unsupported = |reason| io::Error::new(io::ErrorKind::Unsupported, reason);
        let decoder: Box<dyn Read> = match self.method {
            _ if self.flags & ENCRYPTED_FLAG != 0 => return Err(unsupported("it is encrypted".into())),
            STORED => Box::new(packed),
            _ if self.packed_len == 0 => Box::new(packed),
            DEFLATE => Box::new(flate2::bufread::DeflateDecoder::new(packed)),
            DEFLATE64 => Box::new(deflate64::Deflate64Decoder::with_buffer(packed)),
            BZIP2 => Box::new(bzip2::bufread::BzDecoder::new(packed)),
            LZMA => Box::new(self.lzma_decoder(packed)?),
            OLD_ZSTD | ZSTD => Box::new(zstd_decoder(packed)?),
            XZ => Box::new(xz_decoder(packed)?),
            method => return Err(unsupported(format!("zip compression method {method} is not supported"))),
        };
        Ok(Checked { decoder, packing: self, crc: crc32fast::Hasher::new(), len: 0, is_whole: false })
    }

    /// The header of an lzma file is the properties and the length of the text.
    fn lzma_decoder(self, packed: &mut dyn BufRead) -> io::Result<impl Read> {
        let mut start = [0; LZMA_PREFIX_LEN + LZMA_PROPERTIES_LEN];
        packed.read_exact(&mut start)?;
        let len = if self.flags & LZMA_END_MARK_FLAG != 0 { u64::MAX } else { self.len };
        let header = io::Cursor::new([&start[LZMA_PREFIX_LEN..], &len.to_le_bytes()].concat());
        Ok(XzDecoder::new_stream(header.chain(packed), Stream::new_lzma_decoder(LZMA_MEMORY_LIMIT)?))
    }

    /// How many of the bytes `after` the data repeat its checksum and lengths. No flag says in which form.
    pub(super) fn descriptor_len(self, after: &[u8]) -> usize {
        if self.flags & DESCRIPTOR_FLAG == 0 {
            return 0;
        }
        let (crc, packed_len, len) =
            (self.crc.to_le_bytes(), self.packed_len.to_le_bytes(), self.len.to_le_bytes());
        for signature in [DESCRIPTOR_SIGNATURE, b""] {
            for width in [size_of::<u64>(), size_of::<u32>()] {
                let descriptor = [signature, &crc, &packed_len[..width], &len[..width]].concat();
                if after.starts_with(&descriptor) {
                    return descriptor.len();
                }
            }
        }
        0
    }
}

/// Fails unless the text has the length and the checksum that the directory gives.
pub(super) struct Checked<'d> {
    decoder: Box<dyn Read + 'd>,
    packing: Packing,
    crc: crc32fast::Hasher,
    len: u64,
    /// Whether it has been read to its end, and was right.
    pub(super) is_whole: bool,
}

impl Read for Checked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.is_whole || buffer.is_empty() {
            return Ok(0);
        }
        let len = match self.decoder.read(buffer) {
            Ok(len) => len,
            Err(error) if lacks_memory(&error) => return Err(no_window()),
            Err(error) => return Err(corrupt(format!("its data is corrupt ({error})"))),
        };
        self.crc.update(&buffer[..len]);
        self.len += len as u64;
        if len == 0 {
            self.is_whole = self.len == self.packing.len && self.crc.clone().finalize() == self.packing.crc;
        }
        if self.len > self.packing.len || (len == 0 && !self.is_whole) {
            return Err(corrupt("its data is corrupt (the checksum or the length is wrong)"));
        }
        Ok(len)
    }
}
