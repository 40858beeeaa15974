//! Decoding all the text of a segment.
//!
//! Looking each phrase up would cost a cache miss, which is more than all the other work. So the text is cut
//! into *parts* that fit the cache, and the phrases of each are dealt to the [blocks](super::block) of LZTrie
//! that hold them. Each block writes its phrases as a *stream*, in the order of the text. A part's text is then
//! merged from the streams. Every pass reads and writes a few hundred places in turn, and threads share it.

use std::ops::Range;
use std::sync::Mutex;

use lzindex_paging::ReadAhead;
use lzindex_succinct::{Damaged, Pages, ensure, prefetch_at};

use super::block::{Block, LEN_BYTES, NODES_PER_BLOCK, SLOT_LEN, TOO_LONG};
use crate::Result;
use crate::base::{Control, Lease, zeroed};
use crate::plan::Planner;
use crate::segment::lz::body::Body;
use crate::segment::lz::{LzIndex, Offset, PhraseId, Preorder};
use crate::segment::{Decoded, WholeText};

const PHRASES_PER_PART: usize = 1 << 16;
/// Where a scan is demanded, even a short text has so many parts, which tests rely on.
const MIN_DEMANDED_PARTS: usize = 8;
/// Node is read so many phrases at a time.
const PHRASES_PER_ROUND: usize = 2048;
/// A stream is fetched so many bytes ahead.
const LOOKAHEAD: usize = 96;
const CACHE_LINE: usize = 64;
const NODES_PER_LINE: usize = CACHE_LINE / size_of::<u16>();
/// A stream is followed by so many bytes, so that its last record can be copied like any other.
const SLACK: usize = LEN_BYTES + SLOT_LEN;
/// The next segment may need a little more, so arrays get one part in so many to spare.
const SPARE_SHARE: usize = 8;
pub(super) const MISFIT: &str = "the phrases' lengths disagree with their offsets";
const OUTSIDE: Damaged = Damaged("the Node map points outside LZTrie");

/// Fresh memory is slow to touch, so one decoder serves for segment after segment.
#[derive(Default)]
pub(crate) struct Decoder {
    parts: Vec<Range<usize>>,
    /// The nodes of each part's phrases in order of block, as numbers within the block.
    dealt: Pages<u16>,
    streams: Pages<u8>,
    /// By block and part: where its records start in `streams`.
    starts: Vec<Vec<usize>>,
    lease: Option<Lease>,
}

/// One part of [`Decoder::dealt`].
struct Dealt<'d> {
    nodes: &'d [u16],
    /// By block, and once more: where its nodes start.
    starts: Vec<u32>,
}

impl Body<'_> {
    /// All the indexed text, and a byte more.
    pub(crate) fn decode(&self, control: &Control) -> Result<WholeText> {
        let index = &self.lz;
        let lease = control.lease(index.text_len())?;
        let mut decoder = Decoder::default();
        decoder.prepare(self, control)?;
        let mut text = zeroed(index.text_len() + 1)?;
        let mut rest = &mut text[..];
        let mut merging = Vec::new();
        for part in 0..decoder.parts.len() {
            let Range { start, end } = decoder.offsets(index, part)?;
            merging.push((part, rest.split_off_mut(..(end.0 - start.0) as usize).ok_or(TOO_LONG)?));
        }
        control.map(merging, |(part, text)| decoder.merge(index, part, text))?;
        Ok(WholeText(lease.with(text)))
    }
}

impl Decoder {
    /// Writes the streams, on the threads of `control`. Returns the offsets in the segment of each part.
    pub(crate) fn prepare(&mut self, body: &Body, control: &Control) -> Result<Vec<Range<usize>>> {
        let _read_ahead = ReadAhead::over(body.bytes);
        let index = &body.lz;
        let phrases = index.phrases();
        let mut part_len = PHRASES_PER_PART;
        if Planner::of(control).demands_scans() {
            part_len = part_len.min(phrases.div_ceil(MIN_DEMANDED_PARTS));
        }
        self.parts =
            (0..phrases).step_by(part_len).map(|first| first..phrases.min(first + part_len)).collect();
        let blocks = phrases.div_ceil(NODES_PER_BLOCK);
        // The last phrase ends in a letter that is not of the text.
        let streams_len = index.text_len() + 1 + LEN_BYTES * phrases + SLACK * blocks;
        let bytes = size_of::<u16>() * room_for(&self.dealt, phrases)
            + room_for(&self.streams, streams_len)
            + (size_of::<usize>() + size_of::<u32>()) * blocks * self.parts.len();
        self.lease.get_or_insert_with(|| control.empty_lease()).cover(bytes)?;
        grow(&mut self.dealt, phrases)?;
        grow(&mut self.streams, streams_len)?;

        let dealing = self.parts.iter().zip(self.dealt[..phrases].chunks_mut(part_len));
        let dealt = control.map(dealing, |(part, room)| deal(index, part.start, room))?;
        self.starts = write_streams(index, control, &dealt, &mut self.streams)?;

        let mut stretches = Vec::new();
        let mut end = Offset(0);
        for part in 0..self.parts.len() {
            let offsets = self.offsets(index, part)?;
            ensure(offsets.start == end, MISFIT)?;
            end = offsets.end;
            stretches.push(body.distance_to(offsets.start)?..body.distance_to(end)?);
        }
        ensure(end.0 as usize == index.text_len() + 1, MISFIT)?;
        Ok(stretches)
    }

    /// Decodes a `part` into `buffer`, which `lease` covers.
    pub(crate) fn decode<'t>(
        &self,
        body: &Body,
        part: usize,
        buffer: &'t mut Vec<u8>,
        lease: &mut Lease,
    ) -> Result<Decoded<'t>> {
        let Range { start, end } = self.offsets(&body.lz, part)?;
        let len = (end.0 - start.0) as usize;
        lease.cover(len.max(buffer.capacity()))?;
        buffer.reserve_exact(len.saturating_sub(buffer.len()));
        buffer.resize(len.max(buffer.len()), 0);
        self.merge(&body.lz, part, &mut buffer[..len])?;
        Ok(Decoded { start: start.0 as usize, text: &buffer[..len] })
    }

    /// Those of a `part`. The last has one more than its text.
    fn offsets(&self, index: &LzIndex, part: usize) -> Result<Range<Offset>> {
        let Range { start, end } = self.parts[part];
        let start = index.ends.start(PhraseId(start as u32))?;
        let end = index.ends.end(PhraseId(end as u32 - 1))?;
        ensure(start <= end && end.0 as usize <= index.text_len() + 1, MISFIT)?;
        Ok(start..end)
    }

    /// Fills `text` with the phrases of a `part`, each from the front of its block's stream.
    fn merge(&self, index: &LzIndex, part: usize, mut text: &mut [u8]) -> Result<()> {
        let mut streams: Vec<&[u8]> =
            self.starts.iter().map(|starts| &self.streams[starts[part]..]).collect();
        for stream in &streams {
            for offset in (0..LOOKAHEAD).step_by(CACHE_LINE) {
                prefetch_at(stream, offset);
            }
        }
        let phrases = self.parts[part].clone();
        let mut nodes = [Preorder(0); PHRASES_PER_ROUND];
        for first in phrases.clone().step_by(PHRASES_PER_ROUND) {
            let nodes = &mut nodes[..PHRASES_PER_ROUND.min(phrases.end - first)];
            index.node_map.read_nodes(PhraseId(first as u32), nodes)?;
            text = merge_round(nodes, &mut streams, text)?;
        }
        Ok(ensure(text.is_empty(), MISFIT)?)
    }
}

/// The length of `items` once it has grown to hold `len`.
fn room_for<T>(items: &[T], len: usize) -> usize {
    if items.len() < len { len + len / SPARE_SHARE } else { items.len() }
}

fn grow<T: bytemuck::Pod>(pages: &mut Pages<T>, len: usize) -> Result<()> {
    let room = room_for(pages, len);
    if pages.len() < room {
        // The old array goes first.
        *pages = Pages::default();
        *pages = zeroed(room)?;
    }
    Ok(())
}

#[inline(always)]
fn block_of<T>(by_block: &mut [T], Preorder(node): Preorder) -> Result<&mut T, Damaged> {
    by_block.get_mut(node as usize / NODES_PER_BLOCK).ok_or(OUTSIDE)
}

/// Fills `room` with the nodes of the phrases from `first` on, by a counting sort.
#[inline(never)]
fn deal<'d>(index: &LzIndex, first: usize, room: &'d mut [u16]) -> Result<Dealt<'d>> {
    let mut nodes = vec![Preorder(0); room.len()];
    index.node_map.read_nodes(PhraseId(first as u32), &mut nodes)?;
    let mut next = vec![0u32; index.phrases().div_ceil(NODES_PER_BLOCK)];
    for &node in &nodes {
        *block_of(&mut next, node)? += 1;
    }
    let mut starts = vec![0];
    for count in &mut next {
        let start = starts[starts.len() - 1];
        starts.push(start + std::mem::replace(count, start));
    }
    // Writing in order brings the lines in much faster than the scattered writes would.
    room.fill(0);
    for &node in &nodes {
        let place = block_of(&mut next, node)?;
        room[*place as usize] = (node.0 as usize % NODES_PER_BLOCK) as u16;
        *place += 1;
    }
    Ok(Dealt { nodes: room, starts })
}

impl Dealt<'_> {
    fn of_block(&self, block: usize) -> &[u16] {
        &self.nodes[self.starts[block] as usize..self.starts[block + 1] as usize]
    }
}

/// Writes a stream for each block into `room`, and returns [`Decoder::starts`].
fn write_streams(
    index: &LzIndex,
    control: &Control,
    dealt: &[Dealt],
    room: &mut [u8],
) -> Result<Vec<Vec<usize>>> {
    let blocks = index.phrases().div_ceil(NODES_PER_BLOCK);
    let room_len = room.len();
    // Blocks differ in their text, so threads take them, and room for them, as they go.
    let left = Mutex::new((0..blocks, room));
    let next_block = || left.lock().ok()?.0.next();
    let take_room = |len: usize| {
        let room = &mut left.lock().ok()?.1;
        Some((room_len - room.len(), room.split_off_mut(..len)?))
    };
    let threads = control.threads.clamp(1, blocks);
    let by_thread = control.map(0..threads, |_| {
        let mut block = Block::default();
        let mut written = Vec::new();
        while let Some(number) = next_block() {
            control.check()?;
            let first = number * NODES_PER_BLOCK;
            let len = block.read(index, first..index.phrases().min(first + NODES_PER_BLOCK))?;
            let (first_start, room) = take_room(len + SLACK).ok_or(TOO_LONG)?;
            block.unpack(index);
            let mut starts = Vec::with_capacity(dealt.len());
            let mut filled = 0;
            for (part, own) in dealt.iter().enumerate() {
                for line in
                    dealt.get(part + 1).map_or(&[][..], |later| later.of_block(number)).chunks(NODES_PER_LINE)
                {
                    prefetch_at(line, 0);
                }
                starts.push(first_start + filled);
                filled +=
                    block.write_records(own.of_block(number), room.get_mut(filled..).ok_or(TOO_LONG)?)?;
            }
            written.push((number, starts));
        }
        Ok(written)
    })?;

    let mut by_block = vec![Vec::new(); blocks];
    for (number, starts) in by_thread.into_iter().flatten() {
        by_block[number] = starts;
    }
    Ok(by_block)
}

/// Returns what is left of `text`.
#[inline(never)]
fn merge_round<'t>(
    nodes: &[Preorder],
    streams: &mut [&[u8]],
    mut text: &'t mut [u8],
) -> Result<&'t mut [u8], Damaged> {
    for &node in nodes {
        let stream = block_of(streams, node)?;
        let record: &[u8; SLACK] = stream.first_chunk().ok_or(Damaged(MISFIT))?;
        let len = usize::from(u16::from_le_bytes([record[0], record[1]]));
        let (phrase, later) = stream[LEN_BYTES..].split_at_checked(len).ok_or(Damaged(MISFIT))?;
        prefetch_at(later, LOOKAHEAD);
        if len <= SLOT_LEN && SLOT_LEN <= text.len() {
            text[..SLOT_LEN].copy_from_slice(&record[LEN_BYTES..]);
        } else {
            text.get_mut(..len).ok_or(Damaged(MISFIT))?.copy_from_slice(phrase);
        }
        text = &mut text[len..];
        *stream = later;
    }
    Ok(text)
}
