//! Decodes a stream to UTF-8, replacing nothing.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding};

use crate::limits::BUFFER_LEN;

#[derive(Debug, thiserror::Error)]
#[error("the text is not valid {0}")]
pub(crate) struct Undecodable(&'static str);

/// Yields all the text before a malformed sequence and only then fails, so that the reader knows the line.
pub(crate) struct Decoded<R> {
    input: BufReader<R>,
    decoder: Decoder,
    text: Box<[u8]>,
    unread: std::ops::Range<usize>,
    state: State,
}

enum State {
    Decoding,
    Ended,
    Malformed,
}

impl<R: Read> Decoded<R> {
    /// `input` starts after any byte-order mark. A second mark is text.
    pub(crate) fn new(encoding: &'static Encoding, input: R) -> Self {
        Decoded {
            input: BufReader::with_capacity(BUFFER_LEN, input),
            decoder: encoding.new_decoder_without_bom_handling(),
            text: vec![0; BUFFER_LEN].into(),
            unread: 0..0,
            state: State::Decoding,
        }
    }

    fn decode_more(&mut self) -> io::Result<()> {
        let bytes = self.input.fill_buf()?;
        let last = bytes.is_empty();
        let (result, read, written) =
            self.decoder.decode_to_utf8_without_replacement(bytes, &mut self.text, last);
        self.input.consume(read);
        self.unread = 0..written;
        self.state = match result {
            DecoderResult::Malformed(..) => State::Malformed,
            DecoderResult::InputEmpty if last => State::Ended,
            _ => State::Decoding,
        };
        Ok(())
    }
}

impl<R: Read> Read for Decoded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.unread.is_empty() {
            match self.state {
                State::Decoding => self.decode_more()?,
                State::Ended => break,
                State::Malformed => {
                    let undecodable = Undecodable(self.decoder.encoding().name());
                    return Err(io::Error::new(io::ErrorKind::InvalidData, undecodable));
                }
            }
        }
        let len = (&self.text[self.unread.clone()]).read(buffer)?;
        self.unread.start += len;
        Ok(len)
    }
}
