//! Text that a segment has decoded, which its callers keep and hand back without looking into it.

use std::ops::Range;

use lzindex_succinct::Pages;

use crate::Result;
use crate::base::Leased;

/// Some decoded text. What it leaves out, and how it is numbered, is up to the kind of segment.
#[derive(Clone, Copy)]
pub(crate) struct Decoded<'t> {
    pub(super) start: usize,
    pub(super) text: &'t [u8],
}

impl<'t> Decoded<'t> {
    #[inline]
    pub(crate) fn get(self, span: &Range<usize>) -> Option<&'t [u8]> {
        self.text.get(span.start.checked_sub(self.start)?..span.end - self.start)
    }
}

/// All that one segment has to decode.
pub(crate) struct WholeText(pub(super) Leased<Pages<u8>>);

impl WholeText {
    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn decoded(&self) -> Decoded<'_> {
        Decoded { start: 0, text: &self.0 }
    }
}

/// What a caller keeps of one segment's text.
pub(crate) trait TextCache {
    /// Asked before the segment decodes `span`: its text, if that is known or worth getting with the rest.
    fn get(&mut self, span: &Range<usize>) -> Result<Option<&[u8]>>;
}

/// For a few short reads.
pub(super) struct NoCache;

impl TextCache for NoCache {
    fn get(&mut self, _: &Range<usize>) -> Result<Option<&[u8]>> {
        Ok(None)
    }
}
