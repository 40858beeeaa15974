//! gzip, bzip2 and lzma files as their own tools read them: member after member, then perhaps zeros.

use std::io::{self, BufRead, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use liblzma::bufread::XzDecoder;
use liblzma::stream::Stream;

use crate::error::corrupt;

/// The start of the extra field in the header of each bgzip block.
const BGZIP_FIELD: &[u8] = b"BC\x02\0";
/// A gzip header up to the end of that.
pub(crate) const BGZIP_HEAD_LEN: usize = 16;

/// For the `head` of a gzip file.
pub(crate) fn is_bgzip(head: &[u8]) -> bool {
    const HAS_EXTRA_FIELD: u8 = 4;
    head.len() == BGZIP_HEAD_LEN && head[3] & HAS_EXTRA_FIELD != 0 && head.ends_with(BGZIP_FIELD)
}

enum Member<R> {
    Gzip(Box<GzDecoder<R>>),
    Bzip2(BzDecoder<R>),
    Lzma(XzDecoder<R>),
}

pub(crate) struct Members<R> {
    /// `None` after the last.
    current: Option<Member<R>>,
    current_has_text: bool,
    lacks_end_marker: bool,
}

impl<R: BufRead> Members<R> {
    pub(crate) fn gzip(input: R) -> Self {
        Self::new(Member::Gzip(Box::new(GzDecoder::new(input))))
    }

    pub(crate) fn bzip2(input: R) -> Self {
        Self::new(Member::Bzip2(BzDecoder::new(input)))
    }

    pub(crate) fn lzma(input: R, stream: Stream) -> Self {
        Self::new(Member::Lzma(XzDecoder::new_stream(input, stream)))
    }

    fn new(first: Member<R>) -> Self {
        Members { current: Some(first), current_has_text: false, lacks_end_marker: false }
    }

    /// Whether the last member was a bgzip block with text. A whole bgzip file ends with an empty one.
    pub(crate) fn lacks_end_marker(&self) -> bool {
        self.current.is_none() && self.lacks_end_marker
    }

    fn next_member(&mut self) -> io::Result<()> {
        let had_text = std::mem::take(&mut self.current_has_text);
        match self.current.take() {
            Some(Member::Gzip(ended)) => {
                let extra = ended.header().and_then(|header| header.extra());
                self.lacks_end_marker = had_text && extra.is_some_and(|extra| extra.starts_with(BGZIP_FIELD));
                let mut input = ended.into_inner();
                if !is_at_end(&mut input)? {
                    self.current = Some(Member::Gzip(Box::new(GzDecoder::new(input))));
                }
            }
            Some(Member::Bzip2(ended)) => {
                let mut input = ended.into_inner();
                if !is_at_end(&mut input)? {
                    self.current = Some(Member::Bzip2(BzDecoder::new(input)));
                }
            }
            Some(Member::Lzma(ended)) => {
                let mut input = ended.into_inner();
                if !is_at_end(&mut input)? {
                    return Err(corrupt("more data follows its end"));
                }
            }
            None => {}
        }
        Ok(())
    }
}

impl<R: BufRead> Read for Members<R> {
    /// `buffer` must not be empty.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = match &mut self.current {
                Some(Member::Gzip(member)) => member.read(buffer)?,
                Some(Member::Bzip2(member)) => member.read(buffer)?,
                Some(Member::Lzma(member)) => member.read(buffer)?,
                None => return Ok(0),
            };
            if len > 0 {
                self.current_has_text = true;
                return Ok(len);
            }
            self.next_member()?;
        }
    }
}

/// Whether nothing is left but the zeros that pad a file to a block size. Zeros with more data after
/// them are an error: they may stand where members were lost.
fn is_at_end(input: &mut impl BufRead) -> io::Result<bool> {
    if input.fill_buf()?.first().is_some_and(|&byte| byte != 0) {
        return Ok(false);
    }
    loop {
        let bytes = input.fill_buf()?;
        if bytes.is_empty() {
            return Ok(true);
        }
        if bytes.iter().any(|&byte| byte != 0) {
            return Err(corrupt("zeros come before more data"));
        }
        let len = bytes.len();
        input.consume(len);
    }
}
