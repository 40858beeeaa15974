//! Giving transcoded documents back in their own encoding.

use std::ops::ControlFlow;

use encoding_rs::{Decoder, DecoderResult, Encoder, EncoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use lzindex_format::Transcoding;
use lzindex_succinct::{Damaged, ensure};

use super::chunks::Chunk;
use crate::base::GO_ON;
use crate::{DocumentId, Index, Result};

/// Room for a byte-order mark, and for a character that the last chunk left unfinished.
const SPARE_BYTES: usize = 16;
const MISFIT: &str = "a document does not fit its original encoding";

impl Index {
    /// As [`Index::for_each_chunk`], but with the bytes that were read: a document that is searched as
    /// UTF-8 comes back in its own encoding, with its byte-order mark. Offsets count those bytes.
    /// The documents' names and descriptions are checked against their checksums first.
    pub fn restore(
        &self,
        documents: impl IntoIterator<Item = DocumentId>,
        mut visit: impl FnMut(Chunk) -> ControlFlow<()>,
    ) -> Result<()> {
        self.store().check_catalog()?;
        let mut restorer = None;
        self.stream(documents, |chunk| {
            if chunk.offset == 0 {
                restorer =
                    self.document(chunk.document)?.origin()?.transcoding.map(Restorer::new).transpose()?;
            }
            let Some(restorer) = &mut restorer else { return Ok(visit(chunk)) };
            let offset = restorer.written;
            let text = restorer.encode(chunk.text, chunk.is_last)?;
            Ok(if text.is_empty() && !chunk.is_last { GO_ON } else { visit(Chunk { offset, text, ..chunk }) })
        })
    }
}

/// Turns one document's UTF-8 back, a chunk at a time.
struct Restorer {
    transcoding: Transcoding,
    encoding: &'static Encoding,
    /// Holds the bytes of a character that a chunk ends in the middle of.
    characters: Decoder,
    encoder: Encoder,
    bytes: Vec<u8>,
    written: u64,
}

impl Restorer {
    fn new(transcoding: Transcoding) -> Result<Self, Damaged> {
        let encoding =
            Encoding::for_label(transcoding.encoding.as_bytes()).ok_or(Damaged("an encoding is unknown"))?;
        let characters = UTF_8.new_decoder_without_bom_handling();
        let encoder = encoding.new_encoder();
        Ok(Restorer { transcoding, encoding, characters, encoder, bytes: Vec::new(), written: 0 })
    }

    fn encode(&mut self, utf8: &[u8], last: bool) -> Result<&[u8], Damaged> {
        let mut text = String::with_capacity(utf8.len() + SPARE_BYTES);
        if std::mem::take(&mut self.transcoding.byte_order_mark) {
            text.push('\u{feff}');
        }
        self.bytes.clear();
        if self.encoding == UTF_8 {
            self.bytes.extend(text.bytes().chain(utf8.iter().copied()));
        } else {
            let (decoded, _) = self.characters.decode_to_string_without_replacement(utf8, &mut text, last);
            ensure(decoded == DecoderResult::InputEmpty, MISFIT)?;
            self.push_text(&text, last)?;
        }
        self.written += self.bytes.len() as u64;
        ensure(!last || self.written == self.transcoding.original_len, MISFIT)?;
        Ok(&self.bytes)
    }

    fn push_text(&mut self, text: &str, last: bool) -> Result<(), Damaged> {
        // encoding_rs has no UTF-16 encoders.
        if self.encoding == UTF_16LE {
            self.bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
        } else if self.encoding == UTF_16BE {
            self.bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
        } else {
            self.bytes.reserve(
                self.encoder.max_buffer_length_from_utf8_without_replacement(text.len()).unwrap_or(0),
            );
            let (encoded, _) =
                self.encoder.encode_from_utf8_to_vec_without_replacement(text, &mut self.bytes, last);
            ensure(encoded == EncoderResult::InputEmpty, MISFIT)?;
        }
        Ok(())
    }
}
