//! Cutting texts into pieces, and choosing how to search for them.

use std::time::{Duration, Instant};

use super::stretch::{Overlap, Stretch, append};
use super::{by_lookups, by_pass};
use crate::{Error, Index, Plan, Result, cost};

/// A piece has at least so many windows. Threads share the pieces out.
const MIN_PIECE_WINDOWS: usize = 2048;
/// Pieces overlap by a window. At so many windows' lengths each, that adds little.
const LENGTHS_PER_PIECE: usize = 8;
/// One pass looks for so many bytes of pieces, with about 25 times as much memory.
const MAX_BATCH_BYTES: usize = 32 << 20;
const MAX_MIN_LEN: usize = 1 << 20;

/// Some windows of one text.
struct Piece<'t> {
    text: usize,
    offset: u64,
    bytes: &'t [u8],
}

impl Index {
    /// The minimum length that the command uses. Shorter matches are common in prose that was not copied.
    pub const DEFAULT_MIN_OVERLAP: usize = 50;

    /// The stretches of `text` that are covered by matches of at least `min_len` bytes, up to 1 MiB.
    pub fn overlap(&self, text: impl AsRef<[u8]>, min_len: usize) -> Result<Overlap> {
        Ok(self.overlap_each(&[text], min_len)?.remove(0))
    }

    /// [`Index::overlap`] for each of `texts`. Much text is looked for in one pass over the index, so this is
    /// faster than asking for them one by one.
    pub fn overlap_each(&self, texts: &[impl AsRef<[u8]>], min_len: usize) -> Result<Vec<Overlap>> {
        if !(1..=MAX_MIN_LEN).contains(&min_len) {
            return Err(Error::MinLength { len: min_len, limit: MAX_MIN_LEN });
        }
        let windows_per_piece = MIN_PIECE_WINDOWS.max(LENGTHS_PER_PIECE * min_len);
        let mut overlaps = Vec::with_capacity(texts.len());
        let mut batch = Vec::new();
        let mut batch_bytes = 0;
        for (number, text) in texts.iter().enumerate() {
            let text = text.as_ref();
            overlaps.push(Overlap { len: text.len() as u64, stretches: Vec::new() });
            for start in (0..(text.len() + 1).saturating_sub(min_len)).step_by(windows_per_piece) {
                let bytes = &text[start..text.len().min(start + windows_per_piece + min_len - 1)];
                if batch_bytes + bytes.len() > MAX_BATCH_BYTES {
                    self.cover(&std::mem::take(&mut batch), min_len, &mut overlaps)?;
                    batch_bytes = 0;
                }
                batch_bytes += bytes.len();
                batch.push(Piece { text: number, offset: start as u64, bytes });
            }
        }
        self.cover(&batch, min_len, &mut overlaps)?;
        Ok(overlaps)
    }

    fn cover(&self, batch: &[Piece], min_len: usize, overlaps: &mut [Overlap]) -> Result<()> {
        let pieces: Vec<_> = batch.iter().map(|piece| piece.bytes).collect();
        let found = match self.look_up_if_cheaper(&pieces, min_len)? {
            Some(found) => found,
            None => by_pass::cover(self, &pieces, min_len)?,
        };
        for (piece, stretches) in batch.iter().zip(found) {
            for Stretch { range, source } in stretches {
                let range = piece.offset + range.start..piece.offset + range.end;
                append(&mut overlaps[piece.text].stretches, Stretch { range, source });
            }
        }
        Ok(())
    }

    /// How many look-ups a text takes shows only as they are made. So they get as long as a pass would take.
    fn look_up_if_cheaper(&self, pieces: &[&[u8]], min_len: usize) -> Result<Option<Vec<Vec<Stretch>>>> {
        if self.control.plan == Plan::Index || pieces.is_empty() {
            return by_lookups::cover(self, pieces, min_len).map(Some);
        }
        let store = self.store();
        let len = pieces.iter().map(|piece| piece.len()).sum::<usize>();
        let decoding_nanos: u64 = store.segments.iter().map(cost::decoding).sum();
        let pass_nanos = (decoding_nanos + cost::HASHED_WINDOW * len as u64).saturating_add(store.text_end());
        let lookups = by_lookups::fewest_lookups(len, min_len) * store.segments.len();
        if self.control.plan == Plan::Scan || cost::LOOKUP * lookups as u64 > pass_nanos {
            return Ok(None);
        }
        let threads = self.control.threads.clamp(1, pieces.len()) as u64;
        let limit = Instant::now() + Duration::from_nanos(pass_nanos / threads);
        let limited = self.with_deadline(self.control.deadline.map_or(limit, |deadline| deadline.min(limit)));
        match by_lookups::cover(&limited, pieces, min_len) {
            Err(Error::DeadlineExceeded) => self.control.check().map(|()| None),
            found => found.map(Some),
        }
    }
}
