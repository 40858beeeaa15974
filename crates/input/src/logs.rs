//! What reading a log takes: it has a writer, and may be rotated at any moment.

use std::io::{self, BufRead, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::time::SystemTime;

use lzindex_names::is_descriptor;
use xxhash_rust::xxh3::Xxh3Default;

use crate::cut::is_cut_short;
use crate::source::Lookahead;
use crate::{InputError, InputOptions};

/// What follows a hole is text if so many bytes of it have no zero.
const TEXT_SAMPLE_LEN: usize = 256;

/// Whether files are followed by their content.
pub fn reads_logs(options: &InputOptions) -> bool {
    options.logs
}

/// Logs that were last written at or before this time have been removed for their age.
pub fn removed_until(options: &InputOptions) -> Option<SystemTime> {
    options.removed_until
}

/// `options`, once logs up to this `time` have been removed for their age.
pub fn with_removed_until(options: InputOptions, time: SystemTime) -> InputOptions {
    InputOptions { removed_until: options.removed_until.max(Some(time)), ..options }
}

/// Refuses what cannot be followed as a log.
pub fn check_logs(paths: &[PathBuf], options: &InputOptions) -> Result<(), InputError> {
    let is_pipe = |path: &PathBuf| {
        let is_special = |found: std::fs::Metadata| !found.is_file() && !found.is_dir();
        is_descriptor(path.as_os_str().as_bytes()) || options.on_disk(path).metadata().is_ok_and(is_special)
    };
    let reason = if !options.logs {
        return Ok(());
    } else if options.raw {
        "--raw, since a log is recognised by its text once it is compressed"
    } else if options.unpack {
        "--unpack, since it follows whole files"
    } else if options.records.is_some() {
        "--format, since it follows whole files"
    } else if options.pipe_name.is_some() || paths.iter().any(is_pipe) {
        "a pipe, since it reads files again"
    } else {
        return Ok(());
    };
    Err(InputError::NotForLogs { reason })
}

/// Consumes the zeros at the start of `content`. Returns how many they were, and whether text follows them.
///
/// They are then a *hole*: the writer of a file that was truncated has gone on at its old offset.
pub(crate) fn take_leading_zeros(content: &mut Lookahead) -> io::Result<(u64, bool)> {
    let mut len = 0;
    while content.peek(1)? == [0] {
        let zeros = content.fill_buf()?.iter().take_while(|&&byte| byte == 0).count();
        content.consume(zeros);
        len += zeros as u64;
    }
    let sample = content.peek(TEXT_SAMPLE_LEN)?;
    Ok((len, len > 0 && !sample.is_empty() && !sample.contains(&0)))
}

#[derive(Debug, thiserror::Error)]
#[error("it was rotated while it was being read")]
struct Rotated;

/// Whether a log could not be read since its path no longer leads to the text that was expected.
pub fn is_rotated_away(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::NotFound || error.get_ref().is_some_and(|inner| inner.is::<Rotated>())
}

/// Whether a log could not be read since its compression has not come to an end.
pub fn is_unfinished(error: &io::Error) -> bool {
    is_cut_short(error)
}

/// Gives the text that an earlier reading saw, without what has been written since, or else fails at its end.
pub(crate) struct Expected<'a> {
    text: io::Take<&'a mut dyn Read>,
    checksum: u64,
    hasher: Xxh3Default,
}

impl<'a> Expected<'a> {
    pub(crate) fn new(text: &'a mut dyn Read, (len, checksum): (u64, u64)) -> Self {
        Expected { text: text.take(len), checksum, hasher: Xxh3Default::new() }
    }
}

impl Read for Expected<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.text.read(buffer)?;
        self.hasher.update(&buffer[..len]);
        if len == 0 && !buffer.is_empty() && self.hasher.digest() != self.checksum {
            return Err(io::Error::other(Rotated));
        }
        Ok(len)
    }
}
