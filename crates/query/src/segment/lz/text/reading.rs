//! Reading any stretch of a segment, from its plain stretches and its LZ-index.

use std::ops::Range;

use lzindex_format::MISPLACED_STRETCH;
use lzindex_succinct::ensure;

use super::decoder::MISFIT;
use super::spelling::spell;
use crate::Result;
use crate::segment::TextCache;
use crate::segment::lz::Offset;
use crate::segment::lz::body::{Body, Part};

impl Body<'_> {
    #[inline]
    pub(crate) fn read(
        &self,
        offsets: Range<usize>,
        cache: &mut impl TextCache,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        self.for_each_part(offsets, |part| match part {
            Part::Plain { stretches, range, .. } => {
                stretches.prefetch(range.clone());
                out.extend_from_slice(stretches.read(range)?);
                Ok(())
            }
            Part::Indexed { offsets, .. } => self.read_indexed(offsets, cache, out),
        })
    }

    /// Calls `visit` in order with what each part has of `offsets`.
    #[inline]
    pub(super) fn for_each_part(
        &self,
        mut offsets: Range<usize>,
        mut visit: impl FnMut(Part) -> Result<()>,
    ) -> Result<()> {
        while !offsets.is_empty() {
            let mut part = self.part_at(offsets.start)?;
            let len = match &mut part {
                Part::Plain { range, .. } => {
                    range.end = range.end.min(range.start + offsets.len());
                    range.len()
                }
                Part::Indexed { offsets: Range { start, end }, .. } => {
                    end.0 = end.0.min(start.0 + offsets.len() as u32);
                    end.0.saturating_sub(start.0) as usize
                }
            };
            ensure(len > 0, MISPLACED_STRETCH)?;
            visit(part)?;
            offsets.start += len;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn read_indexed(
        &self,
        offsets: Range<Offset>,
        cache: &mut impl TextCache,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        ensure(offsets.start <= offsets.end && offsets.end.0 as usize <= self.lz.text_len(), MISFIT)?;
        if offsets.is_empty() {
            return Ok(());
        }
        match cache.get(&(offsets.start.0 as usize..offsets.end.0 as usize))? {
            Some(text) => out.extend_from_slice(text),
            None => spell(&self.lz, offsets, out)?,
        }
        Ok(())
    }
}
