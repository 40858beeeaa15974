//! Compressing frames with zstd, in whichever way does best on a sample of them.

use std::io;
use std::ops::Range;

use zstd::bulk::Compressor;
use zstd::zstd_safe::{CParameter, MAGIC_DICTIONARY};

/// The level below takes 4% more room, and the one above saves only 1%.
const LEVEL: i32 = 6;
/// It tries half as many earlier places as that level would.
const SEARCH_LOG: u32 = 2;
/// A dictionary takes one part in so many of its text once that is compressed, within these bounds.
const DICTIONARY_SHARE: f64 = 48.0;
const MIN_DICTIONARY_LEN: usize = 4 << 10;
const MAX_DICTIONARY_LEN: usize = 256 << 10;
/// Less text gets none.
const MIN_TRAINED_LEN: usize = 512 << 10;
/// It is trained on so many times its own length, in pieces of so many bytes from all over the text.
const TRAINING_FACTOR: usize = 16;
const TRAINING_PIECE_LEN: usize = 4 << 10;
/// Ways are tried on so many frames.
const TRIED_FRAMES: usize = 32;
const ROUGH_FRAME_LEN: usize = 32 << 10;

/// How the frames of one segment are compressed.
pub(super) struct Method {
    /// It may be empty.
    pub(super) dictionary: Vec<u8>,
    /// In DNA the repeats that zstd finds cost more than the letters that they stand for.
    shuns_repeats: bool,
}

impl Method {
    /// `share` is the [`rough_share`] of `text`.
    pub(super) fn choose(text: &[u8], frames: &[Range<usize>], share: f64) -> io::Result<Self> {
        let tried: Vec<_> = sample(frames, TRIED_FRAMES).cloned().collect();
        let size_with = |method: &Method| {
            let len: usize = method.compress(text, &tried, &drop)?.iter().map(Vec::len).sum();
            io::Result::Ok(len * frames.len() / tried.len() + method.dictionary.len())
        };
        let plain = Method { dictionary: Vec::new(), shuns_repeats: false };
        let shunning = Method { dictionary: Vec::new(), shuns_repeats: true };
        let plain_size = size_with(&plain)?;
        if size_with(&shunning)? < plain_size {
            return Ok(shunning);
        }
        let trained = Method { dictionary: train(text, share), shuns_repeats: false };
        Ok(if !trained.dictionary.is_empty() && size_with(&trained)? < plain_size { trained } else { plain })
    }

    /// `report` is told the length of each frame.
    pub(super) fn compress(
        &self,
        text: &[u8],
        frames: &[Range<usize>],
        report: &dyn Fn(usize),
    ) -> io::Result<Vec<Vec<u8>>> {
        let mut compressor =
            Compressor::with_dictionary(if self.shuns_repeats { 1 } else { LEVEL }, &self.dictionary)?;
        compressor.set_parameter(CParameter::SearchLog(SEARCH_LOG))?;
        if self.shuns_repeats {
            // The smallest table and the longest matches that zstd allows.
            compressor.set_parameter(CParameter::HashLog(6))?;
            compressor.set_parameter(CParameter::MinMatch(7))?;
        }
        let mut compressed = Vec::with_capacity(frames.len());
        for offsets in frames {
            let mut bytes = compressor.compress(&text[offsets.clone()])?;
            bytes.shrink_to_fit();
            compressed.push(bytes);
            report(offsets.len());
        }
        Ok(compressed)
    }
}

/// About how much of its length `text` takes in frames.
pub(crate) fn rough_share(text: &[u8]) -> io::Result<f64> {
    let pieces: Vec<_> = text.chunks(ROUGH_FRAME_LEN).collect();
    let mut compressor = Compressor::new(1)?;
    let mut len = 1;
    let mut compressed_len = 1;
    for piece in sample(&pieces, TRIED_FRAMES) {
        len += piece.len();
        compressed_len += compressor.compress(piece)?.len();
    }
    Ok(compressed_len as f64 / len as f64)
}

/// About `count` of `items`, from all over them.
pub(super) fn sample<T>(items: &[T], count: usize) -> impl Iterator<Item = &T> {
    let stride = items.len().div_ceil(count).max(1);
    items.iter().skip((stride - 1) / 2).step_by(stride)
}

/// A dictionary for `text`, which is empty if that is too short for one.
fn train(text: &[u8], share: f64) -> Vec<u8> {
    let len = ((share * text.len() as f64 / DICTIONARY_SHARE) as usize)
        .clamp(MIN_DICTIONARY_LEN, MAX_DICTIONARY_LEN);
    if text.len() < MIN_TRAINED_LEN {
        return Vec::new();
    }
    let pieces: Vec<_> = text.chunks(TRAINING_PIECE_LEN).collect();
    let pieces: Vec<_> = sample(&pieces, TRAINING_FACTOR * len / TRAINING_PIECE_LEN).collect();
    // zstd refuses text in which it finds nothing to learn, which then does as well without.
    let mut dictionary = zstd::dict::from_samples(&pieces, len).unwrap_or_default();
    // Without its magic number it is plain content, and a reader has no tables to load for each frame.
    while dictionary.starts_with(&MAGIC_DICTIONARY.to_le_bytes()) {
        dictionary.remove(0);
    }
    dictionary
}
