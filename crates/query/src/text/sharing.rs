//! Scanning a large segment on all threads.
//!
//! If each thread scanned a segment of its own, each would need memory for it, and all but one would have to
//! hold their results back. So a long scan is left to the calling thread, which shares it out when its turn comes.

use std::ops::Range;

use super::decoder::Decoder;
use super::reader::TextReader;
use super::stored_reader::READ_SIZE;
use crate::control::Control;
use crate::flow::{Flow, or_stop};
use crate::region::RegionKind;
use crate::store::Store;
use crate::{Plan, Result, cost};

/// A shorter scan is not worth starting threads for.
const MIN_SHARED_LEN: u64 = 4 << 20;
/// A thread takes at most so much text at a time.
const MAX_PIECE_LEN: u64 = 1 << 20;
/// And gets about so many pieces at least, so that all finish together.
const PIECES_PER_THREAD: u64 = 4;
/// The results that a piece may be ahead of the caller.
const BACKLOG: usize = 256;

/// What a thread hands to the caller.
pub(crate) enum Task<T> {
    Done(T),
    Scan(SharedScan),
}

/// Positions of one direct region.
pub(crate) struct SharedScan {
    segment: usize,
    positions: Range<u64>,
}

impl SharedScan {
    /// `None` if `positions`, which lie in one region, are better scanned where they are.
    pub(crate) fn of(store: &Store, control: &Control, positions: &Range<u64>) -> Option<Self> {
        let RegionKind::Direct { segment } = store.regions.get(store.region_at(positions.start))?.kind else {
            return None;
        };
        let len = positions.end - positions.start;
        let pays = len >= MIN_SHARED_LEN && cost::decoding_pays(&store.segments[segment].lz, len as usize);
        let is_shared = (pays || control.plan == Plan::Scan) && !store.segments[segment].is_suspect;
        is_shared.then(|| SharedScan { segment, positions: positions.clone() })
    }
}

/// Runs the shared scans of one call.
pub(crate) struct Sharer<'s> {
    store: &'s Store<'s>,
    control: &'s Control,
    decoder: Decoder,
    /// The segment whose text it has.
    decoded: Option<usize>,
}

impl<'s> Sharer<'s> {
    pub(crate) fn new(store: &'s Store, control: &'s Control) -> Self {
        Sharer { store, control, decoder: Decoder::default(), decoded: None }
    }

    /// Gives `consume` the result of `task`, or else in order what `scan` emits for each piece of its positions.
    pub(crate) fn finish<T: Send>(
        &mut self,
        task: Task<T>,
        scan: impl Fn(TextReader, Range<u64>, &mut dyn FnMut(T) -> Flow) -> Result<Flow> + Sync,
        mut consume: impl FnMut(T) -> Result<Flow>,
    ) -> Result<Flow> {
        let SharedScan { segment, positions: Range { mut start, end } } = match task {
            Task::Done(result) => return consume(result),
            Task::Scan(shared) => shared,
        };
        let store = self.store;
        if self.decoded.is_none() {
            // A caller that stops early mostly does so at once, and should not wait for a whole segment.
            let head = start..start + (READ_SIZE as u64).min((end - start).div_ceil(PIECES_PER_THREAD));
            let scan_head = |control: &Control, _, emit: &mut dyn FnMut(T) -> Flow| {
                scan(TextReader::new(store, control), head.clone(), emit)
            };
            or_stop!(self.control.in_order(1, BACKLOG, scan_head, &mut consume)?);
            start = head.end;
        }

        if self.decoded.replace(segment) != Some(segment) {
            self.decoder.decode(&store.segments[segment], self.control)?;
        }
        let text = self.decoder.text();
        let wanted_pieces = PIECES_PER_THREAD * self.control.threads.max(1) as u64;
        let piece_len = (end - start).div_ceil(wanted_pieces).clamp(1, MAX_PIECE_LEN);
        let scan_piece = |control: &Control, piece: usize, emit: &mut dyn FnMut(T) -> Flow| {
            let mut reader = TextReader::new(store, control);
            reader.stored.lend(segment, text);
            let start = start + piece as u64 * piece_len;
            scan(reader, start..end.min(start + piece_len), emit)
        };
        self.control.in_order((end - start).div_ceil(piece_len) as usize, BACKLOG, scan_piece, consume)
    }
}
