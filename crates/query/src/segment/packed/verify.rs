//! A packed segment's structures against the text of its frames.

use std::ops::Range;

use lzindex_format::packed::{Frame, GramLists, MAX_GRAM_LEN, OVERLAP, bucket_of};
use lzindex_format::{Alphabet, Structure};
use lzindex_succinct::ensure;

use super::body::Body;
use crate::Result;
use crate::base::zeroed;
use crate::segment::Examination;
use crate::segment::decoded::NoCache;

/// The lists are turned into a bit for each frame and bucket, for as many frames at a time as take so many bytes.
const MAX_MATRIX_BYTES: usize = 256 << 20;

impl Body<'_> {
    pub(crate) fn verify(&self, examination: &mut Examination) -> Result<Vec<usize>> {
        let separators = self.verify_text(examination)?;
        if let Some((lists, alphabet)) = self.lists {
            examination.turn_to(Structure::Alphabet)?;
            let alphabet = Alphabet::new(alphabet.as_bytes()?)?;
            examination.turn_to(Structure::Grams)?;
            lists.verify_starts()?;
            let frames_at_once = (MAX_MATRIX_BYTES / lists.buckets().div_ceil(8)).max(1);
            for first in (0..self.frames.count()).step_by(frames_at_once) {
                let frames = first..self.frames.count().min(first + frames_at_once);
                self.verify_lists(&lists, &alphabet, frames, examination)?;
            }
        }
        Ok(separators)
    }

    pub(crate) fn verify_text(&self, examination: &mut Examination) -> Result<Vec<usize>> {
        examination.turn_to(Structure::Separators)?;
        let separators = self.separators.verified()?;
        let is_within = separators.last().is_none_or(|&last| (last as usize) < self.text_len);
        ensure(is_within && separators.is_sorted_by(|a, b| a < b), "the separators are out of order")?;

        examination.turn_to(Structure::Frames)?;
        ensure(self.frames.text_len()? == self.text_len as u64, "the frames do not span the segment")?;
        // Text is looked up by offset, which needs the whole table to be in order.
        let frames =
            (0..self.frames.count()).map(|number| self.frames.get(number)).collect::<Result<Vec<_>, _>>()?;
        let mut later = &separators[..];
        let mut text = Vec::new();
        for frame in frames {
            examination.turn_to(Structure::Frames)?;
            let Range { start, end } = frame.offsets;
            text.clear();
            self.read(start..end, &mut NoCache, &mut text)?;
            let own;
            (own, later) = later.split_at(later.partition_point(|&offset| (offset as usize) < end));
            ensure(
                own.iter().all(|&offset| text[offset as usize - start] == 0),
                "a separator is no zero byte",
            )?;
            let described = Frame::describe(&text, start, frame.newlines.start, own);
            ensure(described == frame, "the table of frames is not that of the text")?;
        }
        Ok(separators.into_iter().map(|offset| offset as usize).collect())
    }

    /// A list may have more frames than it must, but none less.
    fn verify_lists(
        &self,
        lists: &GramLists,
        alphabet: &Alphabet,
        frames: Range<usize>,
        examination: &mut Examination,
    ) -> Result<()> {
        let (rule, hash_bits, buckets) = (lists.rule()?, lists.hash_bits()?, lists.buckets());
        let row_len = buckets.div_ceil(8);
        let mut matrix = zeroed::<u8>(frames.len() * row_len)?;
        for bucket in 0..buckets {
            examination.turn_to(Structure::Grams)?;
            lists.for_each_frame(bucket, |frame| {
                if frames.contains(&frame) {
                    matrix[(frame - frames.start) * row_len + bucket / 8] |= 1 << (bucket % 8);
                }
            })?;
        }
        let unlisted = lists.get(buckets)?;
        let mut text = Vec::new();
        for (number, row) in frames.zip(matrix.chunks(row_len)) {
            let Range { start, end } = self.frames.offsets(number)?;
            text.clear();
            self.read(start..self.text_len.min(end + OVERLAP + MAX_GRAM_LEN), &mut NoCache, &mut text)?;
            examination.turn_to(Structure::Alphabet)?;
            ensure(
                text.iter().all(|&byte| alphabet.letter(byte).is_some()),
                "a byte is not in the alphabet",
            )?;
            examination.turn_to(Structure::Grams)?;
            let mut is_listed = true;
            if !unlisted.contains(number) {
                rule.for_each_listed(&text, 0..end - start, |hash| {
                    let bucket = bucket_of(hash, hash_bits, buckets);
                    is_listed &= row[bucket / 8] >> (bucket % 8) & 1 == 1;
                });
            }
            ensure(is_listed, "a list lacks a frame that has its gram")?;
        }
        Ok(())
    }
}
