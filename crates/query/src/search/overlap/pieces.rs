//! Cutting texts into pieces, and choosing how to search for them.

use super::stretch::{Overlap, Stretch, append};
use super::{by_lookups, by_pass};
use crate::plan::cost;
use crate::scan::Call;
use crate::{Error, Result};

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

pub(crate) fn overlap_each(call: Call, texts: &[impl AsRef<[u8]>], min_len: usize) -> Result<Vec<Overlap>> {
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
                cover(call, &std::mem::take(&mut batch), min_len, &mut overlaps)?;
                batch_bytes = 0;
            }
            batch_bytes += bytes.len();
            batch.push(Piece { text: number, offset: start as u64, bytes });
        }
    }
    cover(call, &batch, min_len, &mut overlaps)?;
    Ok(overlaps)
}

fn cover(call: Call, batch: &[Piece], min_len: usize, overlaps: &mut [Overlap]) -> Result<()> {
    let pieces: Vec<_> = batch.iter().map(|piece| piece.bytes).collect();
    let found = match look_up_if_cheaper(call, &pieces, min_len)? {
        Some(found) => found,
        None => by_pass::cover(call, &pieces, min_len)?,
    };
    for (piece, stretches) in batch.iter().zip(found) {
        for Stretch { range, source } in stretches {
            let range = piece.offset + range.start..piece.offset + range.end;
            append(&mut overlaps[piece.text].stretches, Stretch { range, source });
        }
    }
    Ok(())
}

/// How many look-ups a text takes shows only as they are made. So they get as much as a pass would take.
fn look_up_if_cheaper(call: Call, pieces: &[&[u8]], min_len: usize) -> Result<Option<Vec<Vec<Stretch>>>> {
    let store = call.store;
    let len = pieces.iter().map(|piece| piece.len()).sum::<usize>();
    let hashing_nanos = cost::HASHED_WINDOW * len as u64;
    let pass_nanos = (store.total_nanos(|costs| costs.scan) + hashing_nanos).saturating_add(store.text_end());
    let nanos = call.planner().budget_nanos(pass_nanos);
    let lookups = by_lookups::fewest_lookups(len, min_len) as u64;
    if lookups.saturating_mul(store.total_nanos(|costs| costs.lookup)) > nanos {
        return Ok(None);
    }
    by_lookups::cover(call, pieces, min_len, nanos)
}
