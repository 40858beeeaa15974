//! How much room the lists get.
//!
//! Prose and code need much for their words to be told apart. Text that is so regular that it compresses far better,
//! such as a log, is kept for its size above all, and is held to that of gzip.

use std::io::{self, Write};
use std::ops::Range;

use flate2::Compression;
use flate2::write::DeflateEncoder;

use super::compressing::sample;

/// Lists get from so much to so much of what their frames take, and at most so much of the length of their text.
const LEAST_SHARE: f64 = 0.08;
const MOST_SHARE: f64 = 0.32;
const MOST_SHARE_OF_TEXT: f64 = 0.08;
/// Text is regular if its frames take less than this share of it. Its segment may take so many times what gzip would.
const REGULAR_SHARE: f64 = 0.16;
const GZIP_FACTOR: f64 = 1.17;
/// gzip is tried on so many runs of frames, of about so many bytes each.
const TRIED_RUNS: usize = 10;
const RUN_LEN: usize = 256 << 10;

/// The share of what the frames take.
pub(super) fn list_share(
    text: &[u8],
    frames: &[Range<usize>],
    compressed_lens: &[usize],
    dictionary_len: usize,
) -> io::Result<f64> {
    let compressed_len = compressed_lens.iter().sum::<usize>() as f64;
    if compressed_len >= REGULAR_SHARE * text.len() as f64 {
        return Ok(MOST_SHARE.min(MOST_SHARE_OF_TEXT * text.len() as f64 / compressed_len));
    }
    let frames_per_run = (RUN_LEN * frames.len()).div_ceil(text.len());
    let runs: Vec<_> = frames.chunks(frames_per_run).zip(compressed_lens.chunks(frames_per_run)).collect();
    let mut by_gzip = 0;
    let mut in_frames = 0;
    for (run, lens) in sample(&runs, TRIED_RUNS) {
        let mut encoder = DeflateEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(&text[run[0].start..run[run.len() - 1].end])?;
        by_gzip += encoder.finish()?.len();
        in_frames += lens.iter().sum::<usize>();
    }
    let dictionary_share = dictionary_len as f64 / compressed_len;
    let left = GZIP_FACTOR * by_gzip as f64 / in_frames as f64 - 1.0 - dictionary_share;
    Ok(left.clamp(LEAST_SHARE, MOST_SHARE))
}
