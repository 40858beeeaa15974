//! LZ4 files as their own tool reads them: frame after frame, of which some may be skippable or *legacy*.
//!
//! A legacy frame, as `lz4 -l` writes it, is only blocks with their lengths. It has no end mark: a number that is
//! too large for a length is the magic of the next frame. The library's frame decoder does not know that.

use std::io::{self, BufRead, Chain, Cursor, Read};

use lz4_flex::frame::FrameDecoder;

use crate::error::corrupt;

pub(crate) const MAGIC: [u8; 4] = [0x04, 0x22, 0x4D, 0x18];
pub(crate) const LEGACY_MAGIC: [u8; 4] = [0x02, 0x21, 0x4C, 0x18];

const LEGACY_TEXT_LEN: usize = 8 << 20;
/// What so much text takes if it does not compress at all.
const MAX_LEGACY_BLOCK_LEN: usize = LEGACY_TEXT_LEN + LEGACY_TEXT_LEN / 255 + 16;

/// The magic of the current frame, which has been read already, and then the file.
type FrameInput<R> = Chain<Cursor<[u8; 4]>, Unended<R>>;

pub(crate) struct Lz4<R: Read> {
    frame: Option<FrameDecoder<FrameInput<R>>>,
    /// Set unless the `frame` has it.
    input: Option<R>,
    is_in_legacy_frame: bool,
    legacy_text: Cursor<Vec<u8>>,
}

/// The decoder would take an end between two blocks for that of the frame.
struct Unended<R>(R);

impl<R: Read> Read for Unended<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer)? {
            0 if !buffer.is_empty() => Err(io::Error::other("a frame does not end")),
            len => Ok(len),
        }
    }
}

impl<R: BufRead> Lz4<R> {
    pub(crate) fn new(input: R) -> Self {
        Lz4 { frame: None, input: Some(input), is_in_legacy_frame: false, legacy_text: Cursor::default() }
    }

    /// Starts a frame, or reads a block of a legacy one.
    fn advance(&mut self, mut input: R) -> io::Result<()> {
        let word = read_word(&mut input)?;
        let block_len = u32::from_le_bytes(word) as usize;
        self.is_in_legacy_frame &= block_len <= MAX_LEGACY_BLOCK_LEN;
        match word {
            _ if self.is_in_legacy_frame => {
                let mut block = vec![0; block_len];
                input.read_exact(&mut block)?;
                let text = lz4_flex::block::decompress(&block, LEGACY_TEXT_LEN);
                self.legacy_text = Cursor::new(text.map_err(|error| corrupt(error.to_string()))?);
            }
            LEGACY_MAGIC => self.is_in_legacy_frame = true,
            [0x50..=0x5F, 0x2A, 0x4D, 0x18] => {
                let len = u32::from_le_bytes(read_word(&mut input)?).into();
                io::copy(&mut Unended(&mut input).take(len), &mut io::sink())?;
            }
            MAGIC => {
                self.frame = Some(FrameDecoder::new(Cursor::new(word).chain(Unended(input))));
                return Ok(());
            }
            _ => return Err(corrupt("what follows a frame is no frame")),
        }
        self.input = Some(input);
        Ok(())
    }
}

fn read_word(input: &mut impl Read) -> io::Result<[u8; 4]> {
    let mut word = [0; 4];
    Unended(input).read_exact(&mut word)?;
    Ok(word)
}

impl<R: BufRead> Read for Lz4<R> {
    /// `buffer` must not be empty.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = match &mut self.frame {
                Some(frame) => frame.read(buffer)?,
                None => self.legacy_text.read(buffer)?,
            };
            if len > 0 {
                return Ok(len);
            }
            if let Some(ended) = self.frame.take() {
                let (_magic, Unended(input)) = ended.into_inner().into_inner();
                self.input = Some(input);
            }
            let Some(mut input) = self.input.take() else { return Ok(0) };
            if input.fill_buf()?.is_empty() {
                return Ok(0);
            }
            self.advance(input)?;
        }
    }
}
