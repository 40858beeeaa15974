//! Text to a packed segment: [`cutting`] it into frames, [`compressing`] those, and [`listing`] their grams
//! within a [`budget`].

mod budget;
mod compressing;
mod cutting;
mod listing;

use std::io;

use lzindex_common::map_parts;
use lzindex_format::packed::{Frame, FramesWriter};
use lzindex_format::{BlockWriter, Structure};
use lzindex_succinct::{EliasFano, IntVec};

use crate::settings::Settings;
use compressing::Method;
pub(crate) use compressing::rough_share;
pub(crate) use cutting::last_line_end;

/// Less text is decoded in about a millisecond, so it gets no lists.
const MIN_LISTED_LEN: usize = 1 << 20;
/// Updates leave several short segments, which share that time.
const UNLISTED_SEGMENTS: usize = 4;
/// With a tiny segment size, one part in so many of that is enough.
const MIN_LISTED_SHARE: usize = 4;

/// Packs `text`, which has its `separators` at these offsets. `report` is told of each further stretch of it.
/// The result does not depend on the number of `threads`.
pub(crate) fn build(
    text: &[u8],
    separators: &[u32],
    settings: &Settings,
    threads: usize,
    report: &(dyn Fn(usize) + Sync),
) -> io::Result<BlockWriter> {
    let segment_size = settings.segment_size();
    let share = rough_share(text)?;
    let frame_len = cutting::frame_len(share, segment_size);
    let frames = cutting::cut(text, separators, frame_len);
    let method = Method::choose(text, &frames, share)?;
    let shares = frames.chunks(frames.len().div_ceil(threads));
    let by_share = map_parts(threads, shares, |frames| method.compress(text, frames, report));

    let mut table = FramesWriter::default();
    let mut compressed_lens = Vec::with_capacity(frames.len());
    let mut offsets = frames.iter();
    for share in by_share {
        for (compressed, offsets) in share?.into_iter().zip(&mut offsets) {
            let frame = Frame::describe(&text[offsets.clone()], offsets.start, table.newlines(), separators);
            table.push(frame, &compressed);
            compressed_lens.push(compressed.len());
        }
    }
    let mut block = BlockWriter::default();
    block.push(Structure::Frames, table.finish());
    block.push(Structure::Dictionary, [IntVec::from_bytes(&method.dictionary)]);
    block.push(Structure::Separators, EliasFano::build(separators));
    let min_listed_len = if settings.is_update { MIN_LISTED_LEN / UNLISTED_SEGMENTS } else { MIN_LISTED_LEN };
    if text.len() < min_listed_len.min(segment_size / MIN_LISTED_SHARE) {
        return Ok(block);
    }
    let budget_share = budget::list_share(text, &frames, &compressed_lens, method.dictionary.len())?;
    if let Some(parts) = listing::build(text, &frames, &compressed_lens, frame_len, budget_share, threads) {
        block.push(Structure::Alphabet, [IntVec::from_bytes(&bytes_that_occur(text))]);
        block.push(Structure::Grams, parts);
    }
    Ok(block)
}

/// In ascending order. A separator counts as a zero byte.
fn bytes_that_occur(text: &[u8]) -> Vec<u8> {
    let mut occurs = [false; 256];
    for &byte in text {
        occurs[usize::from(byte)] = true;
    }
    (0..=u8::MAX).filter(|&byte| occurs[usize::from(byte)]).collect()
}
