//! Reading much of a segment in *parts*, which threads share.

use std::ops::Range;

use super::decoded::Decoded;
use super::lz;
use super::questions::{Body, Segment};
use crate::Result;
use crate::base::{Control, Lease};
use crate::plan::Planner;

/// One pass serves for segment after segment.
#[derive(Default)]
pub(crate) struct Pass {
    decoder: lz::Decoder,
    /// Where the segment that the decoder is ready for starts in the stored text.
    prepared: Option<u64>,
    parts: Vec<Range<usize>>,
}

impl Pass {
    /// Gets ready to read these `stretches` of `segment`, on the threads of `control`.
    pub(crate) fn prepare(
        &mut self,
        segment: &Segment,
        stretches: impl Iterator<Item = Range<usize>>,
        control: &Control,
    ) -> Result<()> {
        let is_prepared = self.prepared.replace(segment.stored.start.0) == Some(segment.stored.start.0);
        match &segment.body {
            Body::Lz(_) if is_prepared => {}
            Body::Lz(body) => self.parts = self.decoder.prepare(body, control)?,
            Body::Packed(body) => self.parts = body.parts(stretches, Planner::of(control).demands_scans())?,
        }
        Ok(())
    }

    /// The offsets of each part.
    pub(crate) fn parts(&self) -> &[Range<usize>] {
        &self.parts
    }

    /// Decodes a `part` of that segment into `buffer`, which `lease` covers, unless it is as well read bit by bit.
    pub(crate) fn decode<'t>(
        &self,
        segment: &Segment,
        part: usize,
        buffer: &'t mut Vec<u8>,
        lease: &mut Lease,
    ) -> Result<Option<Decoded<'t>>> {
        match &segment.body {
            Body::Lz(body) => self.decoder.decode(body, part, buffer, lease).map(Some),
            Body::Packed(_) => Ok(None),
        }
    }
}
