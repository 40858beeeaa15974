//! Cutting text into frames at the ends of lines, so that a search for lines decodes no neighbours.

use std::ops::Range;

/// Text that compresses well is decoded faster, so its frames are longer: they take about so many bytes.
const COMPRESSED_FRAME_LEN: f64 = 6000.0;
const MIN_FRAME_LEN: usize = 32 << 10;
const MAX_FRAME_LEN: usize = 256 << 10;
/// A tiny segment size makes them shorter still, so that a segment has at least so many.
const MIN_FRAMES: usize = 32;
const TINIEST_FRAME_LEN: usize = 8;

/// The most text in a frame, if text takes this `share` of its length once compressed.
pub(super) fn frame_len(share: f64, segment_size: usize) -> usize {
    let len = ((COMPRESSED_FRAME_LEN / share) as usize).clamp(MIN_FRAME_LEN, MAX_FRAME_LEN);
    len.min(segment_size / MIN_FRAMES).max(TINIEST_FRAME_LEN)
}

/// The offsets of each frame.
pub(super) fn cut(text: &[u8], separators: &[u32], frame_len: usize) -> Vec<Range<usize>> {
    let mut frames = Vec::new();
    let mut start = 0;
    while start < text.len() {
        let mut end = text.len().min(start + frame_len);
        if end < text.len() {
            end = last_line_end(text, separators, start + frame_len / 2..end).unwrap_or(end);
        }
        frames.push(start..end);
        start = end;
    }
    frames
}

/// The offset after the last line feed or separator `within` these offsets.
pub(crate) fn last_line_end(text: &[u8], separators: &[u32], within: Range<usize>) -> Option<usize> {
    let newline = memchr::memrchr(b'\n', &text[within.clone()]).map(|at| within.start + at);
    let earlier = &separators[..separators.partition_point(|&offset| (offset as usize) < within.end)];
    let separator = earlier.last().map(|&offset| offset as usize).filter(|offset| within.contains(offset));
    newline.max(separator).map(|offset| offset + 1)
}
