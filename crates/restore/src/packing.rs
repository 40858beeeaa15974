//! Compressing a file again, at the level that each format's own tool takes by default.

use std::io::{self, Write};

use brotli::CompressorWriter;
use bzip2::write::BzEncoder;
use flate2::GzBuilder;
use flate2::write::GzEncoder;
use liblzma::stream::{LzmaOptions, Stream};
use liblzma::write::XzEncoder;
use lz4_flex::frame::{FrameEncoder, FrameInfo};
use lzindex_query::{Compression, Document};

const XZ_LEVEL: u32 = 6;
/// The tool's own, 11, takes a second for each megabyte.
const BROTLI_LEVEL: u32 = 9;
const BROTLI_WINDOW_BITS: u32 = 22;
/// So much text fits a block of 64 KiB even if it does not compress.
const BGZIP_TEXT_LEN: usize = 0xFF00;
/// The extra field of a block's header. It ends in the block's length less one, which is at this offset.
const BGZIP_FIELD: &[u8] = b"BC\x02\0\0\0";
const BGZIP_LEN_AT: usize = 16;
/// What gzip's header calls an unknown system.
const ANY_SYSTEM: u8 = 255;

/// How a document was compressed.
#[derive(Clone, Copy)]
pub(crate) struct Packing {
    format: Compression,
    is_bgzip: bool,
}

impl Packing {
    /// A record has none of its own.
    pub(crate) fn of(document: &Document) -> Result<Option<Self>, lzindex_query::Error> {
        let Some(format) = document.compression()? else { return Ok(None) };
        Ok((!document.is_record()?).then_some(Packing { format, is_bgzip: document.is_from_bgzip()? }))
    }
}

/// Takes a file's text, and passes it on as it is or compressed.
pub(crate) enum Packer<W: Write> {
    Plain(W),
    Gzip(GzEncoder<W>),
    /// With the text of the next block.
    Bgzip(W, Vec<u8>),
    Zstd(zstd::Encoder<'static, W>),
    Xz(XzEncoder<W>),
    Bzip2(BzEncoder<W>),
    Lz4(Box<FrameEncoder<W>>),
    /// The encoder would swallow an error of its last write, so it writes to memory.
    Brotli(W, Box<CompressorWriter<Vec<u8>>>),
}

impl<W: Write> Packer<W> {
    pub(crate) fn new(out: W, packing: Option<Packing>) -> io::Result<Self> {
        let Some(Packing { format, is_bgzip }) = packing else { return Ok(Packer::Plain(out)) };
        Ok(match format {
            Compression::Gzip if is_bgzip => Packer::Bgzip(out, Vec::new()),
            Compression::Gzip => Packer::Gzip(GzEncoder::new(out, flate2::Compression::default())),
            Compression::Zstd => {
                let mut encoder = zstd::Encoder::new(out, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                encoder.include_checksum(true)?;
                Packer::Zstd(encoder)
            }
            Compression::Xz => Packer::Xz(XzEncoder::new(out, XZ_LEVEL)),
            Compression::Lzma => {
                let stream = Stream::new_lzma_encoder(&LzmaOptions::new_preset(XZ_LEVEL)?)?;
                Packer::Xz(XzEncoder::new_stream(out, stream))
            }
            Compression::Bzip2 => Packer::Bzip2(BzEncoder::new(out, bzip2::Compression::best())),
            Compression::Lz4 => Packer::Lz4(
                FrameEncoder::with_frame_info(FrameInfo::new().content_checksum(true), out).into(),
            ),
            Compression::Brotli => Packer::Brotli(
                out,
                CompressorWriter::new(Vec::new(), 0, BROTLI_LEVEL, BROTLI_WINDOW_BITS).into(),
            ),
            _ => return Err(io::ErrorKind::Unsupported.into()),
        })
    }

    pub(crate) fn write(&mut self, text: &[u8]) -> io::Result<()> {
        match self {
            Packer::Plain(out) => out.write_all(text),
            Packer::Gzip(encoder) => encoder.write_all(text),
            Packer::Zstd(encoder) => encoder.write_all(text),
            Packer::Xz(encoder) => encoder.write_all(text),
            Packer::Bzip2(encoder) => encoder.write_all(text),
            Packer::Lz4(encoder) => encoder.write_all(text),
            Packer::Brotli(out, encoder) => {
                encoder.write_all(text)?;
                out.write_all(&std::mem::take(encoder.get_mut()))
            }
            Packer::Bgzip(out, waiting) => {
                waiting.extend(text);
                let rest = waiting.split_off(waiting.len() - waiting.len() % BGZIP_TEXT_LEN);
                std::mem::replace(waiting, rest)
                    .chunks(BGZIP_TEXT_LEN)
                    .try_for_each(|text| write_bgzip_block(text, out))
            }
        }
    }

    pub(crate) fn finish(self) -> io::Result<W> {
        match self {
            Packer::Plain(out) => Ok(out),
            Packer::Gzip(encoder) => encoder.finish(),
            Packer::Zstd(encoder) => encoder.finish(),
            Packer::Xz(encoder) => encoder.finish(),
            Packer::Bzip2(encoder) => encoder.finish(),
            Packer::Lz4(encoder) => Ok(encoder.finish()?),
            Packer::Brotli(mut out, encoder) => out.write_all(&encoder.into_inner()).map(|()| out),
            Packer::Bgzip(mut out, waiting) => {
                if !waiting.is_empty() {
                    write_bgzip_block(&waiting, &mut out)?;
                }
                // An empty block marks the end.
                write_bgzip_block(&[], &mut out).map(|()| out)
            }
        }
    }
}

fn write_bgzip_block(text: &[u8], out: &mut impl Write) -> io::Result<()> {
    let header = GzBuilder::new().extra(BGZIP_FIELD).operating_system(ANY_SYSTEM);
    let mut encoder = header.write(Vec::new(), flate2::Compression::default());
    encoder.write_all(text)?;
    let mut block = encoder.finish()?;
    let last = u16::try_from(block.len() - 1).map_err(io::Error::other)?;
    block[BGZIP_LEN_AT..][..size_of::<u16>()].copy_from_slice(&last.to_le_bytes());
    out.write_all(&block)
}
