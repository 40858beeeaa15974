//! The scan driver: it takes stretches of text and a visitor, and sees to threads, order and decoding.
//!
//! Threads work on a region each. But if each scanned a segment of its own, each would need memory for it, and all
//! but one would have to hold their results back. So a long scan is left to the calling thread, which shares it out
//! when its turn comes.

use std::ops::Range;

use super::cache::Lent;
use super::call::Call;
use super::reader::TextReader;
use super::spare::SpareBuffers;
use crate::Result;
use crate::base::{Control, Emit, Flow, GO_ON, or_stop};
use crate::segment::Pass;
use crate::store::{RegionKind, Spans};

/// A shorter scan is not worth starting threads for.
const MIN_SHARED_LEN: u64 = 4 << 20;
/// The first so many bytes of a call's scans are read before anything is decoded whole.
const HEAD_LEN: u64 = 32 << 10;
/// And at most one in so many of the first scan's.
const HEAD_SHARE: u64 = 4;
/// The results that a part may be ahead of the caller.
const BACKLOG: usize = 256;
/// Parts are so short that threads would otherwise wait whenever the caller has to wait for a core.
const MORE_PARTS_AHEAD: usize = 3;
/// With so many regions for each thread, they are all busy without sharing any.
const REGIONS_PER_THREAD: usize = 2;

/// Finds what starts within some stretches of one region, with a reader that may have their text already.
type Visitor<'v, T> = dyn Fn(TextReader, &[Range<u64>], &mut Emit<T>) -> Result<Flow> + Send + Sync + 'v;

/// What a thread hands to the caller.
enum Task<'v, T> {
    Done(T),
    Scan(LongScan<'v, T>),
}

struct LongScan<'v, T> {
    segment: usize,
    /// That of the segment's start.
    first_position: u64,
    spans: Spans,
    visit: Box<Visitor<'v, T>>,
}

/// Takes one thread's results and scans, in order.
pub(crate) struct Output<'o, 'v, T>(&'o mut Emit<'o, Task<'v, T>>);

impl<'v, T: Send> Output<'_, 'v, T> {
    pub(crate) fn emit(&mut self, result: T) -> Flow {
        self.0(Task::Done(result))
    }

    /// Has `visit` scan what a filter leaves of `stretches`, which lie in one region. It may get them in pieces.
    pub(crate) fn scan(
        &mut self,
        call: Call,
        mut stretches: Vec<Range<u64>>,
        visit: impl Fn(TextReader, &[Range<u64>], &mut Emit<T>) -> Result<Flow> + Send + Sync + 'v,
    ) -> Result<Flow> {
        if let Some(restriction) = call.restriction {
            let searched = restriction.spans(call.store)?;
            stretches = stretches.iter().flat_map(|stretch| searched.within(stretch).0).collect();
        }
        let Some(first) = stretches.first() else { return Ok(GO_ON) };
        if let Some(region) = call.store.regions.get(call.store.region_at(first.start))
            && let RegionKind::Direct { segment } = region.kind
        {
            let first_position = region.positions.start;
            if lzindex_paging::is_reading_disk() {
                offsets_of(&stretches, first_position)
                    .try_for_each(|offsets| call.store.segments[segment].fetch(offsets))?;
            }
            if stretches.is_sorted_by(|earlier, later| earlier.end <= later.start)
                && is_long(call, segment, &stretches)
            {
                let scan =
                    LongScan { segment, first_position, spans: Spans(stretches), visit: Box::new(visit) };
                return Ok(self.0(Task::Scan(scan)));
            }
        }
        visit(TextReader::new(call), &stretches, &mut |result| self.emit(result))
    }

    /// Runs `search` for each of `units`, on the threads of `call`.
    pub(crate) fn in_order<U>(
        &mut self,
        call: Call,
        units: impl ExactSizeIterator<Item = U> + Send,
        backlog: usize,
        search: impl Fn(Call, U, &mut Output<'_, 'v, T>) -> Result<Flow> + Sync,
    ) -> Result<Flow> {
        call.in_order(
            units,
            backlog,
            |call, unit, emit| search(call, unit, &mut Output(emit)),
            |task| Ok(self.0(task)),
        )
    }
}

fn is_long(call: Call, segment: usize, stretches: &[Range<u64>]) -> bool {
    let segment = &call.store.segments[segment];
    let len: u64 = stretches.iter().map(|stretch| stretch.end - stretch.start).sum();
    let are_threads_busy = call.store.regions.len() >= REGIONS_PER_THREAD * call.all_threads;
    let pays = len >= MIN_SHARED_LEN && segment.pass_pays(len as usize, are_threads_busy);
    (pays || call.planner().demands_scans()) && !segment.is_suspect
}

/// Runs `search` for each of `units`, and gives `consume` in order what they emit and what their scans do.
pub(crate) fn drive<'v, U, T: Send>(
    call: Call,
    units: impl ExactSizeIterator<Item = U> + Send,
    backlog: usize,
    search: impl Fn(Call, U, &mut Output<'_, 'v, T>) -> Result<Flow> + Sync,
    mut consume: impl FnMut(T) -> Result<Flow>,
) -> Result<Flow> {
    let mut sharer = Sharer::default();
    let finish = |task| match task {
        Task::Done(result) => consume(result),
        Task::Scan(scan) => sharer.share(call, scan, &mut consume),
    };
    call.in_order(units, backlog, |call, unit, emit| search(call, unit, &mut Output(emit)), finish)
}

/// Has `visit` scan what a filter leaves of `spans`.
pub(crate) fn scan<T: Send>(
    call: Call,
    spans: &Spans,
    backlog: usize,
    visit: impl Fn(TextReader, &[Range<u64>], &mut Emit<T>) -> Result<Flow> + Sync,
    consume: impl FnMut(T) -> Result<Flow>,
) -> Result<Flow> {
    let (Some(first), Some(last)) = (spans.0.first(), spans.0.last()) else { return Ok(GO_ON) };
    let regions = &call.store.regions[call.store.region_at(first.start)..=call.store.region_at(last.end - 1)];
    let stretches = regions.iter().map(|region| spans.within(&region.positions).0);
    drive(call, stretches, backlog, |call, stretches, out| out.scan(call, stretches, &visit), consume)
}

/// `stretches` of a direct region, as offsets of its segment.
fn offsets_of(stretches: &[Range<u64>], first_position: u64) -> impl Iterator<Item = Range<usize>> {
    stretches.iter().map(move |stretch| {
        (stretch.start - first_position) as usize..(stretch.end - first_position) as usize
    })
}

/// Runs the long scans of one call.
#[derive(Default)]
struct Sharer {
    pass: Pass,
    has_begun: bool,
    spare: SpareBuffers,
}

impl Sharer {
    fn share<T: Send>(
        &mut self,
        call: Call,
        LongScan { segment: number, first_position, mut spans, visit }: LongScan<T>,
        mut consume: impl FnMut(T) -> Result<Flow>,
    ) -> Result<Flow> {
        if !std::mem::replace(&mut self.has_begun, true) {
            // A caller that stops early mostly does so at once, and should not wait for a whole segment.
            let head_end = spans.0[0].start + HEAD_LEN.min(spans.len().div_ceil(HEAD_SHARE));
            let head = std::iter::once(spans.within(&(0..head_end)));
            let scan_head =
                |call: Call, head: Spans, emit: &mut Emit<T>| visit(TextReader::new(call), &head.0, emit);
            or_stop!(call.in_order(head, BACKLOG, scan_head, &mut consume)?);
            spans = spans.within(&(head_end..u64::MAX));
        }

        let segment = &call.store.segments[number];
        self.pass.prepare(segment, offsets_of(&spans.0, first_position), call.control)?;
        let parts = self.pass.parts();
        let scan_part = |call: Call, part: usize, emit: &mut Emit<T>| {
            let (start, end) = (parts[part].start as u64, parts[part].end as u64);
            let own = spans.within(&(first_position + start..first_position + end));
            if own.is_empty() {
                return Ok(GO_ON);
            }
            let mut buffer = self.spare.take();
            let mut lease = call.control.empty_lease();
            let text = self.pass.decode(segment, part, &mut buffer, &mut lease)?;
            let mut reader = TextReader::new(call);
            let stored = segment.stored.start + start..segment.stored.start + end;
            if let Some(text) = text {
                reader.stored.lend(Lent { segment: number, stored, text });
            }
            let flow = visit(reader, &own.0, emit);
            self.spare.put(buffer);
            flow
        };
        let control = Control { more_units_ahead: MORE_PARTS_AHEAD, ..call.control.clone() };
        Call { control: &control, ..call }.in_order(0..parts.len(), BACKLOG, scan_part, consume)
    }
}
