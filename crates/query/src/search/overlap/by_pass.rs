//! Reading all the index's text once, for all windows together.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::stretch::{Stretch, append};
use super::windows::Windows;
use crate::Result;
use crate::base::{Emit, GO_ON};
use crate::scan::{Call, TextReader, for_each_window, scan};
use crate::store::DocumentFinder;

const NOT_FOUND: u64 = u64::MAX;

/// The stretches of each of `pieces`.
pub(super) fn cover(call: Call, pieces: &[&[u8]], min_len: usize) -> Result<Vec<Vec<Stretch>>> {
    let (windows, by_piece) = Windows::new(pieces, min_len, call.control)?;
    let firsts = first_positions(call, &windows, min_len)?;
    let mut finder = DocumentFinder::new(call.store);
    let mut all = Vec::new();
    for piece in by_piece {
        let mut stretches = Vec::new();
        for (start, window) in piece.into_iter().enumerate() {
            let position = firsts[window as usize].load(Relaxed);
            if position != NOT_FOUND
                && let Some(source) = finder.find(position, min_len)?
            {
                append(&mut stretches, Stretch { range: start as u64..(start + min_len) as u64, source });
            }
        }
        all.push(stretches);
    }
    Ok(all)
}

/// By window: the first position at which it lies in a document that is searched.
fn first_positions(call: Call, windows: &Windows, len: usize) -> Result<Vec<AtomicU64>> {
    let firsts: Vec<_> = (0..windows.bound()).map(|_| AtomicU64::new(NOT_FOUND)).collect();
    let visit = |reader: TextReader, stretches: &[Range<u64>], _: &mut Emit<()>| {
        let mut finder = DocumentFinder::new(call.store);
        for_each_window(reader, stretches, len, |decoded| {
            windows.find(decoded.text, |window, start| {
                let position = decoded.position + start as u64;
                if position < firsts[window].load(Relaxed) && finder.find(position, len)?.is_some() {
                    firsts[window].fetch_min(position, Relaxed);
                }
                Ok(())
            })?;
            Ok(GO_ON)
        })
    };
    let _ = scan(call, &call.store.all_positions(), 1, visit, |()| Ok(GO_ON))?;
    Ok(firsts)
}
