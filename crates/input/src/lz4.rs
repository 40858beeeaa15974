//! LZ4 files as their own tool reads them: frame after frame, of which some may be skippable.

use std::io::{self, BufRead, Chain, Cursor, Read};

use lz4_flex::frame::FrameDecoder;

pub(crate) const MAGIC: [u8; 4] = [0x04, 0x22, 0x4D, 0x18];
/// That of the format of `lz4 -l`, whose frames have no end mark.
pub(crate) const LEGACY_MAGIC: [u8; 4] = [0x02, 0x21, 0x4C, 0x18];

/// The magic of the current frame, which has been read already, and then the file.
type FrameInput<R> = Chain<Cursor<[u8; 4]>, Unended<R>>;

pub(crate) struct Lz4<R: Read> {
    frame: Option<FrameDecoder<FrameInput<R>>>,
    /// Set between frames.
    input: Option<R>,
}

/// The decoder would take an end between two blocks for that of the frame.
struct Unended<R> {
    input: R,
    may_end: bool,
}

impl<R: Read> Read for Unended<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.input.read(buffer)? {
            0 if !buffer.is_empty() && !self.may_end => Err(io::Error::other("a frame does not end")),
            len => Ok(len),
        }
    }
}

impl<R: BufRead> Lz4<R> {
    pub(crate) fn new(input: R) -> Self {
        Lz4 { frame: None, input: Some(input) }
    }

    /// Starts the next frame that has text, if there is one.
    fn start_frame(&mut self, mut input: R) -> io::Result<()> {
        while !input.fill_buf()?.is_empty() {
            let mut magic = [0; 4];
            input.read_exact(&mut magic)?;
            if !matches!(magic, [0x50..=0x5F, 0x2A, 0x4D, 0x18]) {
                let rest = Unended { input, may_end: magic == LEGACY_MAGIC };
                self.frame = Some(FrameDecoder::new(Cursor::new(magic).chain(rest)));
                break;
            }
            let mut len = [0; 4];
            input.read_exact(&mut len)?;
            let len = u32::from_le_bytes(len).into();
            if io::copy(&mut input.by_ref().take(len), &mut io::sink())? < len {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
        }
        Ok(())
    }
}

impl<R: BufRead> Read for Lz4<R> {
    /// `buffer` must not be empty.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some(input) = self.input.take() {
                self.start_frame(input)?;
            }
            let Some(frame) = &mut self.frame else { return Ok(0) };
            match frame.read(buffer)? {
                0 => self.input = self.frame.take().map(|ended| ended.into_inner().into_inner().1.input),
                len => return Ok(len),
            }
        }
    }
}
