//! One reader over all the decompressors, with errors that say what to do.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Read};
use std::rc::Rc;

use liblzma::stream as xz;
use lzindex_format::Compression;
use zstd::zstd_safe::zstd_sys::ZSTD_ErrorCode;

use crate::cut::{UntilCut, cut_short};
use crate::error::{copy_of, corrupt};
use crate::limits::{BUFFER_LEN, MAX_WINDOW};
use crate::lz4::Lz4;
use crate::members::Members;

/// liblzma's limit counts its own state as well as the window.
pub(crate) const LZMA_MEMORY_LIMIT: u64 = MAX_WINDOW + (1 << 20);
/// zstd refuses a setting above 30 on a 32-bit target.
const ZSTD_MAX_WINDOW_LOG: u32 = usize::BITS - 2;
const GIB: u64 = 1 << 30;

pub(crate) fn format_name(compression: Compression) -> &'static str {
    match compression {
        Compression::Gzip => "gzip",
        Compression::Zstd => "zstd",
        Compression::Xz => "xz",
        Compression::Bzip2 => "bzip2",
        Compression::Lz4 => "lz4",
        Compression::Brotli => "brotli",
        Compression::Lzma => "lzma",
        _ => "compressed",
    }
}

enum Decoder<'a> {
    Members(Members<BufReader<Compressed<'a>>>),
    /// One that goes on from member to member by itself.
    Other(Box<dyn Read + 'a>),
}

/// Reads every member of a file. Anything but padding after a member fails as a bad header would.
pub(crate) struct Decompressor<'a> {
    compression: Compression,
    decoder: Decoder<'a>,
    /// Whether the decoder has asked for more input than there is.
    is_starved: Rc<Cell<bool>>,
    /// Repeated on later reads, since the gzip decoder follows an error with a clean end.
    failure: Option<io::Error>,
}

impl<'a> Decompressor<'a> {
    pub(crate) fn new(compression: Compression, input: &'a mut dyn Read) -> io::Result<Self> {
        let is_starved = Rc::new(Cell::new(false));
        let input = BufReader::with_capacity(BUFFER_LEN, Compressed { input, has_ended: is_starved.clone() });
        let decoder = match compression {
            Compression::Gzip => Decoder::Members(Members::gzip(input)),
            Compression::Bzip2 => Decoder::Members(Members::bzip2(input)),
            Compression::Zstd => Decoder::Other(Box::new(zstd_decoder(input)?)),
            Compression::Xz => Decoder::Other(Box::new(xz_decoder(input)?)),
            Compression::Lzma => {
                Decoder::Members(Members::lzma(input, xz::Stream::new_lzma_decoder(LZMA_MEMORY_LIMIT)?))
            }
            Compression::Lz4 => Decoder::Other(Box::new(Lz4::new(input))),
            Compression::Brotli => {
                Decoder::Other(Box::new(Brotli(brotli_decompressor::Decompressor::new(input, BUFFER_LEN))))
            }
            _ => return Err(io::ErrorKind::Unsupported.into()),
        };
        Ok(Decompressor { compression, decoder, is_starved, failure: None })
    }

    /// After the last byte: whether this was a bgzip file that may have been cut between two blocks.
    pub(crate) fn lacks_end_marker(&self) -> bool {
        matches!(&self.decoder, Decoder::Members(members) if members.lacks_end_marker())
    }

    fn explain(&self, error: io::Error) -> io::Error {
        let problem = match error.downcast::<InputFailed>() {
            Ok(InputFailed(error)) => return error,
            Err(error) if lacks_memory(&error) => return no_window(),
            Err(error) if exceeds_window(&error) => {
                format!("needs a window over the limit of {} GiB", MAX_WINDOW / GIB)
            }
            Err(error) => format!("is truncated or corrupt ({error})"),
        };
        let format = format_name(self.compression);
        let reason = format!("{format} data {problem}; --raw stores the file as it is");
        if self.is_starved.get() { cut_short(reason) } else { corrupt(reason) }
    }
}

pub(crate) fn zstd_decoder(input: impl BufRead) -> io::Result<impl Read> {
    let mut decoder = zstd::Decoder::with_buffer(input)?;
    decoder.window_log_max(MAX_WINDOW.ilog2().min(ZSTD_MAX_WINDOW_LOG))?;
    Ok(decoder)
}

pub(crate) fn xz_decoder(input: impl BufRead) -> io::Result<impl Read> {
    let stream = xz::Stream::new_stream_decoder(LZMA_MEMORY_LIMIT, xz::CONCATENATED)?;
    Ok(liblzma::bufread::XzDecoder::new_stream(input, stream))
}

impl Read for Decompressor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(failure) = &self.failure {
            return Err(copy_of(failure));
        }
        if buffer.is_empty() {
            // The zstd decoder would take the lack of progress for an error.
            return Ok(0);
        }
        let outcome = match &mut self.decoder {
            Decoder::Members(members) => members.read(buffer),
            Decoder::Other(decoder) => decoder.read(buffer),
        };
        outcome.map_err(|error| {
            let error = self.explain(error);
            self.failure = Some(copy_of(&error));
            error
        })
    }
}

/// The decoder reports bytes after the end only if it has read them already.
struct Brotli<R: Read>(brotli_decompressor::Decompressor<R>);

impl<R: Read> Read for Brotli<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.0.read(buffer)?;
        if len == 0 && self.0.read(buffer)? + self.0.get_mut().read(&mut [0])? > 0 {
            return Err(corrupt("more data follows its end"));
        }
        Ok(len)
    }
}

fn exceeds_window(error: &io::Error) -> bool {
    // The zstd crate keeps only the message of an error code.
    let zstd_code = (ZSTD_ErrorCode::ZSTD_error_frameParameter_windowTooLarge as usize).wrapping_neg();
    xz_error(error) == Some(&xz::Error::MemLimit)
        || error.to_string() == zstd::zstd_safe::get_error_name(zstd_code)
}

/// Whether a decoder was refused memory, which says nothing about its data.
pub(crate) fn lacks_memory(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::OutOfMemory || xz_error(error) == Some(&xz::Error::Mem)
}

pub(crate) fn no_window() -> io::Error {
    io::Error::new(
        io::ErrorKind::OutOfMemory,
        "out of memory: cannot get the window that decompressing it takes",
    )
}

fn xz_error(error: &io::Error) -> Option<&xz::Error> {
    error.get_ref()?.downcast_ref()
}

/// Marks the input's own errors, so that a failing disk is not reported as corrupt data.
struct Compressed<'a> {
    input: &'a mut dyn Read,
    has_ended: Rc<Cell<bool>>,
}

#[derive(Debug, thiserror::Error)]
#[error(transparent)]
struct InputFailed(io::Error);

impl Read for Compressed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // A decoder gives all that it holds only at an end, and not after an error.
        let mut input = UntilCut::new(self.input);
        let len = input.read(buffer).map_err(|error| io::Error::other(InputFailed(error)))?;
        self.has_ended.set(len == 0 && !buffer.is_empty());
        Ok(len)
    }
}
