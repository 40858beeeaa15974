//! Finds out whether a file can be restored exactly from its UTF-8 form.
//!
//! The answer depends on the last byte, and the input may be a pipe or may change. So it is read once,
//! into a copy, and the document comes from that copy.

use std::io::{Read, Seek, SeekFrom, Write};
use std::path::Path;

use encoding_rs::{Decoder, DecoderResult, Encoder, EncoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use lzindex_format::Transcoding;
use tempfile::SpooledTempFile;

use crate::InputError;
use crate::decode::Decoded;
use crate::limits::{BUFFER_LEN, MAX_SPOOL_IN_MEMORY};

pub(crate) struct Transcoded {
    /// The text in UTF-8 if there is a `transcoding`, and otherwise the original bytes.
    pub(crate) text: Box<dyn Read>,
    /// How to restore the original, if that can be done exactly.
    pub(crate) transcoding: Option<Transcoding>,
}

/// Reads all of `input`, which starts with a byte-order mark of `mark_len` bytes.
pub(crate) fn transcode(
    path: &Path,
    input: &mut dyn Read,
    encoding: &'static Encoding,
    mark_len: usize,
) -> Result<Transcoded, InputError> {
    let copy_failed = |source| InputError::TemporaryFile { path: path.into(), source };
    let mut copy = SpooledTempFile::new(MAX_SPOOL_IN_MEMORY);
    let mut check = RoundTrip::new(encoding);
    let mut chunk = Vec::with_capacity(BUFFER_LEN);
    let mut original_len = 0;
    let mut is_exact = true;
    loop {
        chunk.clear();
        input
            .take(BUFFER_LEN as u64)
            .read_to_end(&mut chunk)
            .map_err(|source| InputError::read(path, source))?;
        copy.write_all(&chunk).map_err(copy_failed)?;
        let is_last = chunk.len() < BUFFER_LEN;
        // UTF-8 is stored untouched, so it comes back even if it is invalid.
        if is_exact && encoding != UTF_8 {
            let text_start = if original_len == 0 { mark_len } else { 0 };
            is_exact = check.holds_for(&chunk[text_start..], is_last);
        }
        original_len += chunk.len() as u64;
        if is_last {
            break;
        }
    }
    if !is_exact {
        copy.rewind().map_err(copy_failed)?;
        return Ok(Transcoded { text: Box::new(copy), transcoding: None });
    }
    copy.seek(SeekFrom::Start(mark_len as u64)).map_err(copy_failed)?;
    let text: Box<dyn Read> =
        if encoding == UTF_8 { Box::new(copy) } else { Box::new(Decoded::new(encoding, copy)) };
    let transcoding =
        Transcoding { encoding: encoding.name().into(), byte_order_mark: mark_len > 0, original_len };
    Ok(Transcoded { text, transcoding: Some(transcoding) })
}

/// Decodes, encodes again as a reader of the index will, and compares.
struct RoundTrip {
    decoder: Decoder,
    encoder: Encoder,
    /// Original bytes that the encoder has yet to give back, such as half a character.
    unmatched: Vec<u8>,
}

impl RoundTrip {
    fn new(encoding: &'static Encoding) -> Self {
        RoundTrip {
            decoder: encoding.new_decoder_without_bom_handling(),
            encoder: encoding.new_encoder(),
            unmatched: Vec::new(),
        }
    }

    fn holds_for(&mut self, chunk: &[u8], last: bool) -> bool {
        self.unmatched.extend(chunk);
        let Some(text) = self.decode(chunk, last) else { return false };
        let Some(restored) = self.encode(&text, last) else { return false };
        if !self.unmatched.starts_with(&restored) {
            return false;
        }
        self.unmatched.drain(..restored.len());
        !last || self.unmatched.is_empty()
    }

    fn decode(&mut self, chunk: &[u8], last: bool) -> Option<String> {
        let capacity = self.decoder.max_utf8_buffer_length_without_replacement(chunk.len())?;
        let mut text = String::with_capacity(capacity);
        let (result, _) = self.decoder.decode_to_string_without_replacement(chunk, &mut text, last);
        (result == DecoderResult::InputEmpty).then_some(text)
    }

    fn encode(&mut self, text: &str, last: bool) -> Option<Vec<u8>> {
        // encoding_rs has no encoder for UTF-16.
        if self.decoder.encoding() == UTF_16LE {
            return Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        }
        if self.decoder.encoding() == UTF_16BE {
            return Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        let capacity = self.encoder.max_buffer_length_from_utf8_without_replacement(text.len())?;
        let mut bytes = Vec::with_capacity(capacity);
        let (result, _) = self.encoder.encode_from_utf8_to_vec_without_replacement(text, &mut bytes, last);
        (result == EncoderResult::InputEmpty).then_some(bytes)
    }
}
