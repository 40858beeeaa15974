//! Reading all the index's text once, for all windows together.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::stretch::{Stretch, append};
use super::windows::Windows;
use crate::control::Control;
use crate::finder::DocumentFinder;
use crate::flow::{Flow, GO_ON};
use crate::search::planning::{Call, for_each_window_of};
use crate::text::{SharedScan, Sharer, Task, TextReader};
use crate::{Index, Result};

const NOT_FOUND: u64 = u64::MAX;

/// The stretches of each of `pieces`.
pub(super) fn cover(index: &Index, pieces: &[&[u8]], min_len: usize) -> Result<Vec<Vec<Stretch>>> {
    let (windows, by_piece) = Windows::new(pieces, min_len, &index.control)?;
    let firsts = first_positions(index, &windows, min_len)?;
    let mut finder = DocumentFinder::new(index.store());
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
fn first_positions(index: &Index, windows: &Windows, len: usize) -> Result<Vec<AtomicU64>> {
    let store = index.store();
    let call = Call { store, control: &index.call_control() };
    let firsts: Vec<_> = (0..windows.bound()).map(|_| AtomicU64::new(NOT_FOUND)).collect();
    let scan = |reader: TextReader, starts: Range<u64>, _: &mut dyn FnMut(()) -> Flow| {
        let spans = call.narrow(&starts)?;
        let mut finder = DocumentFinder::new(store);
        for_each_window_of(reader, starts, len, |decoded| {
            call.control.check()?;
            windows.find(decoded.text, |window, start| {
                let position = decoded.position + start as u64;
                if position < firsts[window].load(Relaxed)
                    && spans.as_ref().is_none_or(|spans| spans.contains(position))
                    && finder.find(position, len)?.is_some()
                {
                    firsts[window].fetch_min(position, Relaxed);
                }
                Ok(())
            })?;
            Ok(GO_ON)
        })
    };
    let scan_region = |control: &Control, region: usize, emit: &mut dyn FnMut(Task<()>) -> Flow| {
        let starts = store.regions[region].positions.clone();
        if call.narrow(&starts)?.is_some_and(|spans| spans.is_empty()) {
            return Ok(GO_ON);
        }
        match SharedScan::of(store, control, &starts) {
            Some(shared) => Ok(emit(Task::Scan(shared))),
            None => scan(TextReader::new(store, control), starts, &mut |()| GO_ON),
        }
    };
    let mut sharer = Sharer::new(store, call.control);
    let _ = call
        .control
        .in_order(store.regions.len(), 1, scan_region, |task| sharer.finish(task, scan, |()| Ok(GO_ON)))?;
    Ok(firsts)
}
