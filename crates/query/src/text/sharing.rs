//! Scanning a large segment on all threads.
//!
//! If each thread scanned a segment of its own, each would need memory for it, and all but one would have to
//! hold their results back. So a long scan is left to the calling thread, which shares it out when its turn comes.

use std::ops::Range;

use lzindex_succinct::ensure;

use super::decoder::{Decoder, MISFIT};
use super::reader::TextReader;
use super::spare::SpareBuffers;
use super::stored_reader::Lent;
use crate::control::Control;
use crate::flow::{Flow, GO_ON, or_stop};
use crate::region::RegionKind;
use crate::store::Store;
use crate::{Plan, Result, cost};

/// A shorter scan is not worth starting threads for.
const MIN_SHARED_LEN: u64 = 4 << 20;
/// The first so many bytes of a call's scans are read by spelling.
const HEAD_LEN: u64 = 32 << 10;
/// And at most one in so many of the first scan's.
const HEAD_SHARE: u64 = 4;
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
    /// That of the segment's start.
    first_position: u64,
    positions: Range<u64>,
}

impl SharedScan {
    /// `None` if `positions`, which lie in one region, are better scanned where they are.
    pub(crate) fn of(store: &Store, control: &Control, positions: &Range<u64>) -> Option<Self> {
        let region = store.regions.get(store.region_at(positions.start))?;
        let RegionKind::Direct { segment } = region.kind else { return None };
        let len = positions.end - positions.start;
        let pays = len >= MIN_SHARED_LEN && cost::decoding_pays(&store.segments[segment].lz, len as usize);
        let is_shared = (pays || control.plan == Plan::Scan) && !store.segments[segment].is_suspect;
        is_shared.then(|| SharedScan {
            segment,
            first_position: region.positions.start,
            positions: positions.clone(),
        })
    }
}

/// Runs the shared scans of one call.
pub(crate) struct Sharer<'s> {
    store: &'s Store<'s>,
    control: &'s Control,
    decoder: Decoder,
    /// The segment whose streams it has.
    decoded: Option<usize>,
    spare: SpareBuffers,
}

impl<'s> Sharer<'s> {
    pub(crate) fn new(store: &'s Store, control: &'s Control) -> Self {
        Sharer { store, control, decoder: Decoder::default(), decoded: None, spare: SpareBuffers::default() }
    }

    /// Gives `consume` the result of `task`, or else in order what `scan` emits for each piece of its positions.
    pub(crate) fn finish<T: Send>(
        &mut self,
        task: Task<T>,
        scan: impl Fn(TextReader, Range<u64>, &mut dyn FnMut(T) -> Flow) -> Result<Flow> + Sync,
        mut consume: impl FnMut(T) -> Result<Flow>,
    ) -> Result<Flow> {
        let SharedScan { segment: number, first_position, positions: Range { mut start, end } } = match task {
            Task::Done(result) => return consume(result),
            Task::Scan(shared) => shared,
        };
        let store = self.store;
        if self.decoded.is_none() {
            // A caller that stops early mostly does so at once, and should not wait for a whole segment.
            let head = start..start + HEAD_LEN.min((end - start).div_ceil(HEAD_SHARE));
            let scan_head = |control: &Control, _, emit: &mut dyn FnMut(T) -> Flow| {
                scan(TextReader::new(store, control), head.clone(), emit)
            };
            or_stop!(self.control.in_order(1, BACKLOG, scan_head, &mut consume)?);
            start = head.end;
        }

        let segment = &store.segments[number];
        if self.decoded.replace(number) != Some(number) {
            self.decoder.prepare(segment, self.control)?;
        }
        let scan_part = |control: &Control, part: usize, emit: &mut dyn FnMut(T) -> Flow| {
            let offsets = self.decoder.offsets(&segment.lz, part)?;
            let piece = start.max(first_position + segment.distance_to(offsets.start)?)
                ..end.min(first_position + segment.distance_to(offsets.end)?);
            if piece.is_empty() {
                return Ok(GO_ON);
            }
            let len = (offsets.end.0 - offsets.start.0) as usize;
            let mut text = self.spare.take();
            let _lease = control.lease(len.max(text.capacity()))?;
            text.reserve_exact(len.saturating_sub(text.len()));
            text.resize(len.max(text.len()), 0);
            self.decoder.merge(&segment.lz, part, &mut text[..len])?;
            let mut reader = TextReader::new(store, control);
            reader.stored.lend(Lent { segment: number, start: offsets.start, text: &text[..len] });
            let flow = scan(reader, piece, emit);
            self.spare.put(text);
            flow
        };
        let last_end = self.decoder.offsets(&segment.lz, self.decoder.parts() - 1)?.end;
        let first_start = self.decoder.offsets(&segment.lz, 0)?.start;
        ensure(first_start.0 == 0 && last_end.0 as usize == segment.lz.text_len() + 1, MISFIT)?;
        self.control.in_order(self.decoder.parts(), BACKLOG, scan_part, consume)
    }
}
