//! Watches a file go by, to tell afterwards whether it looked like text that a UTF-8 pattern would miss.

use std::io::{self, Read};
use std::path::Path;

use crate::Note;

/// How much of the start decides between text and binary data. Validity and NULs are judged throughout.
const SAMPLE_LEN: usize = 4096;

pub(crate) struct EncodingGuess<'a> {
    input: &'a mut dyn Read,
    sample: Vec<u8>,
    utf8: Utf8Check,
    has_nul: bool,
    odd_len: bool,
    ended: bool,
}

impl<'a> EncodingGuess<'a> {
    pub(crate) fn new(input: &'a mut dyn Read) -> Self {
        let (sample, utf8) = (Vec::with_capacity(SAMPLE_LEN), Utf8Check::default());
        EncodingGuess { input, sample, utf8, has_nul: false, odd_len: false, ended: false }
    }

    /// There is no verdict on a file that was not read to its end.
    pub(crate) fn note(&self, path: &Path) -> Option<Note> {
        if !self.ended {
            None
        } else if self.has_nul {
            let encoding = utf16_byte_order(&self.sample).filter(|_| !self.odd_len)?;
            Some(Note::LooksLikeUtf16 { path: path.into(), encoding })
        } else {
            (!self.utf8.is_valid() && is_mostly_printable(&self.sample))
                .then(|| Note::LooksLikeLatin1 { path: path.into() })
        }
    }
}

impl Read for EncodingGuess<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(buffer)?;
        let bytes = &buffer[..len];
        self.ended |= len == 0 && !buffer.is_empty();
        self.odd_len ^= len % 2 == 1;
        self.sample.extend(&bytes[..len.min(SAMPLE_LEN - self.sample.len())]);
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
    byte.is_ascii_control() && !byte.is_ascii_whitespace() && byte != 0x1B
}

/// A tenth of random bytes are such controls.
fn is_mostly_printable(sample: &[u8]) -> bool {
    let controls = sample.iter().filter(|&&byte| is_binary_control(byte)).count();
    controls * 50 <= sample.len() && sample.iter().any(u8::is_ascii)
}

/// Text in most scripts has spaces and line breaks, and in UTF-16 their NULs all fall on one side. The
/// NULs that end C strings fall on both.
fn utf16_byte_order(sample: &[u8]) -> Option<&'static str> {
    let (units, _) = sample.as_chunks::<2>();
    let is_text_with_high_byte = |high: usize| {
        let low_bytes = || units.iter().filter(|unit| unit[high] == 0).map(|unit| unit[1 - high]);
        let ascii = low_bytes().filter(u8::is_ascii).count();
        let other_side = units.iter().filter(|unit| unit[1 - high] == 0).count();
        ascii >= 3
            && ascii * 16 >= units.len()
            && other_side * 8 < ascii
            && !low_bytes().any(is_binary_control)
    };
    [("UTF-16LE", 1), ("UTF-16BE", 0)]
        .into_iter()
        .find_map(|(encoding, high)| is_text_with_high_byte(high).then_some(encoding))
}
