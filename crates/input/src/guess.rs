//! Watches a file go by, to tell afterwards whether it looked like text that a UTF-8 pattern would miss.

use std::io::{self, Read};
use std::path::Path;

use crate::Note;

/// How much of the start decides between text and binary data. Validity and NULs are judged throughout.
const SAMPLE_LEN: usize = 4096;

/// Text has at most one binary control in so many bytes. Random data has one in ten.
const MIN_BYTES_PER_CONTROL: usize = 50;
/// Fewer ASCII characters than this can look like UTF-16 by chance.
const MIN_UTF16_ASCII: usize = 3;
/// Spaces and line breaks make one code unit in so many ASCII, in most scripts.
const MAX_UNITS_PER_ASCII: usize = 16;
/// Characters such as U+4E00 put a NUL on the other side, but ASCII outnumbers them by more than this.
const MIN_ASCII_PER_OTHER_NUL: usize = 8;

const ESCAPE: u8 = 0x1B;

pub(crate) struct EncodingGuess<'a> {
    input: &'a mut dyn Read,
    sample: Vec<u8>,
    utf8: Utf8Check,
    has_nul: bool,
    len: u64,
    ended: bool,
}

impl<'a> EncodingGuess<'a> {
    pub(crate) fn new(input: &'a mut dyn Read) -> Self {
        EncodingGuess {
            input,
            sample: Vec::with_capacity(SAMPLE_LEN),
            utf8: Utf8Check::default(),
            has_nul: false,
            len: 0,
            ended: false,
        }
    }

    /// There is no verdict on a file that was not read to its end.
    pub(crate) fn note(&self, path: &Path) -> Option<Note> {
        if !self.ended {
            return None;
        }
        if self.has_nul && self.len.is_multiple_of(2) {
            let encoding = utf16_byte_order(&self.sample)?;
            return Some(Note::LooksLikeUtf16 { path: path.into(), encoding });
        }
        if !self.has_nul && !self.utf8.is_valid() && is_mostly_printable(&self.sample) {
            return Some(Note::LooksLikeLatin1 { path: path.into() });
        }
        None
    }
}

impl Read for EncodingGuess<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(buffer)?;
        let bytes = &buffer[..len];
        if len == 0 && !buffer.is_empty() {
            self.ended = true;
        }
        self.len += len as u64;
        let room = SAMPLE_LEN - self.sample.len();
        self.sample.extend(&bytes[..len.min(room)]);
        if !self.has_nul {
            self.has_nul = memchr::memchr(0, bytes).is_some();
            self.utf8.feed(bytes);
        }
        Ok(len)
    }
}

#[derive(Default)]
struct Utf8Check {
    /// The start of a character that the last read cut.
    partial: Vec<u8>,
    invalid: bool,
}

impl Utf8Check {
    fn feed(&mut self, mut bytes: &[u8]) {
        while !self.invalid && !self.partial.is_empty() {
            let Some((&next, rest)) = bytes.split_first() else { return };
            bytes = rest;
            self.partial.push(next);
            match str::from_utf8(&self.partial) {
                Ok(_) => self.partial.clear(),
                Err(error) => self.invalid = error.error_len().is_some(),
            }
        }
        if self.invalid {
            return;
        }
        match simdutf8::compat::from_utf8(bytes) {
            Ok(_) => {}
            Err(error) if error.error_len().is_some() => self.invalid = true,
            Err(error) => self.partial.extend(&bytes[error.valid_up_to()..]),
        }
    }

    fn is_valid(&self) -> bool {
        !self.invalid && self.partial.is_empty()
    }
}

/// Whitespace and the escape that starts a colour are usual in text.
fn is_binary_control(byte: u8) -> bool {
    byte.is_ascii_control() && !byte.is_ascii_whitespace() && byte != ESCAPE
}

fn is_mostly_printable(sample: &[u8]) -> bool {
    let controls = sample.iter().filter(|&&byte| is_binary_control(byte)).count();
    controls * MIN_BYTES_PER_CONTROL <= sample.len() && sample.iter().any(u8::is_ascii)
}

/// Text in most scripts has spaces and line breaks, and in UTF-16 their NULs all fall on one side. The
/// NULs that end C strings fall on both.
fn utf16_byte_order(sample: &[u8]) -> Option<&'static str> {
    if is_utf16_text(sample, u16::from_le_bytes) {
        Some("UTF-16LE")
    } else if is_utf16_text(sample, u16::from_be_bytes) {
        Some("UTF-16BE")
    } else {
        None
    }
}

fn is_utf16_text(sample: &[u8], code_unit: impl Fn([u8; 2]) -> u16) -> bool {
    let (pairs, _) = sample.as_chunks();
    let mut ascii = 0;
    let mut other_nuls = 0;
    for &pair in pairs {
        let [high, low] = code_unit(pair).to_be_bytes();
        if high == 0 && is_binary_control(low) {
            return false;
        }
        if high == 0 && low.is_ascii() {
            ascii += 1;
        }
        if low == 0 {
            other_nuls += 1;
        }
    }
    ascii >= MIN_UTF16_ASCII
        && ascii * MAX_UNITS_PER_ASCII >= pairs.len()
        && ascii > other_nuls * MIN_ASCII_PER_OTHER_NUL
}
