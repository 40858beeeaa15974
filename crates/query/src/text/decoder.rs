//! Decoding all the text of a segment.
//!
//! Looking each phrase up would cost a cache miss, which is more than all the other work. So the phrases are
//! dealt to the [blocks](super::block) of LZTrie that hold them. Each block then writes its phrases as a
//! *stream*, in the order of the text, and the text is merged from the streams. Every pass reads and writes
//! a few hundred places in turn, and threads share it by *parts* of the text, or by blocks.

use std::ops::Range;
use std::sync::Mutex;

use lzindex_common::map_parts;
use lzindex_succinct::paging::ReadAhead;
use lzindex_succinct::{Damaged, Pages, ensure, prefetch_at};

use super::block::{Block, LEN_BYTES, NODES_PER_BLOCK, SLOT_LEN, TOO_LONG};
use crate::control::Control;
use crate::numbers::{PhraseId, Preorder};
use crate::segment::{LzIndex, Segment};
use crate::{Plan, Result};

/// Fewer phrases are not worth a thread.
const MIN_PHRASES_PER_THREAD: usize = 1 << 16;
/// Node is read so many phrases at a time.
const PHRASES_PER_ROUND: usize = 4096;
/// A stream is fetched so many bytes ahead.
const LOOKAHEAD: usize = 96;
/// A stream is followed by so many bytes, so that its last record can be copied like any other.
const SLACK: usize = LEN_BYTES + SLOT_LEN;
pub(super) const MISFIT: &str = "the phrases' lengths disagree with their offsets";

/// By block: the nodes of one part's phrases, as numbers within the block.
type Dealt = Vec<Vec<u16>>;

/// Fresh memory is slow to touch, so one decoder serves for segment after segment.
#[derive(Default)]
pub(super) struct Decoder {
    /// By part.
    dealt: Vec<Dealt>,
    streams: Pages<u8>,
    text: Pages<u8>,
}

impl Decoder {
    /// The indexed text that was decoded last, and perhaps more bytes.
    pub(super) fn text(&self) -> &[u8] {
        &self.text
    }

    pub(super) fn into_text(self) -> Pages<u8> {
        self.text
    }

    /// Decodes on the threads of `control`.
    pub(super) fn decode(&mut self, segment: &Segment, control: &Control) -> Result<()> {
        let _read_ahead = ReadAhead::over(segment.block.bytes());
        let index = &segment.lz;
        let phrases = index.phrases();
        let least_share = if control.plan == Plan::Scan { 1 } else { MIN_PHRASES_PER_THREAD };
        let share = phrases.div_ceil(control.threads.max(1)).max(least_share);
        let parts: Vec<_> =
            (0..phrases).step_by(share).map(|first| first..phrases.min(first + share)).collect();
        let blocks = phrases.div_ceil(NODES_PER_BLOCK);
        // The last phrase ends in a letter that is not of the text.
        let text_len = index.text_len() + 1;
        grow(&mut self.text, text_len);
        grow(&mut self.streams, text_len + LEN_BYTES * phrases + SLACK * blocks);
        self.dealt.resize(parts.len(), Dealt::new());

        let dealing = parts.iter().cloned().zip(&mut self.dealt);
        all(map_parts(parts.len(), dealing, |(part, dealt)| deal(index, control, part, dealt)))?;
        let streams = write_streams(index, control, &self.dealt, &mut self.streams)?;

        let mut rest = &mut self.text[..text_len];
        let mut merging = Vec::new();
        for (part, streams) in parts.iter().cloned().zip(streams) {
            let end = index.ends.end(PhraseId(part.end as u32 - 1))?.0 as usize;
            let len = end.checked_sub(text_len - rest.len()).ok_or(Damaged(MISFIT))?;
            merging.push((part, streams, rest.split_off_mut(..len).ok_or(Damaged(MISFIT))?));
        }
        ensure(rest.is_empty(), MISFIT)?;
        all(map_parts(parts.len(), merging, |(part, streams, text)| {
            merge(index, control, part, streams, text)
        }))
    }
}

fn all(outcomes: Vec<Result<()>>) -> Result<()> {
    outcomes.into_iter().collect()
}

fn grow(pages: &mut Pages<u8>, len: usize) {
    if pages.len() < len {
        // The next segment may need a little more. Pages that stay untouched cost nothing.
        *pages = Pages::zeroed(len + len / 8);
    }
}

/// Calls `visit` with the nodes of `phrases`, some at a time.
fn for_each_round(
    index: &LzIndex,
    control: &Control,
    phrases: Range<usize>,
    mut visit: impl FnMut(&[Preorder]) -> Result<(), Damaged>,
) -> Result<()> {
    let mut nodes = vec![Preorder(0); PHRASES_PER_ROUND.min(phrases.len())];
    for first in phrases.clone().step_by(PHRASES_PER_ROUND) {
        control.check()?;
        let nodes = &mut nodes[..PHRASES_PER_ROUND.min(phrases.end - first)];
        index.node_map.read_nodes(PhraseId(first as u32), nodes)?;
        visit(nodes)?;
    }
    Ok(())
}

#[inline(always)]
fn block_of<T>(by_block: &mut [T], Preorder(node): Preorder) -> Result<&mut T, Damaged> {
    by_block.get_mut(node as usize / NODES_PER_BLOCK).ok_or(Damaged("the Node map points outside LZTrie"))
}

fn deal(index: &LzIndex, control: &Control, part: Range<usize>, dealt: &mut Dealt) -> Result<()> {
    dealt.resize(index.phrases().div_ceil(NODES_PER_BLOCK), Vec::new());
    for nodes in dealt.iter_mut() {
        nodes.clear();
    }
    for_each_round(index, control, part, |nodes| {
        for &node in nodes {
            let dealt = block_of(dealt, node)?;
            dealt.push((node.0 as usize % NODES_PER_BLOCK) as u16);
            prefetch_at(dealt, dealt.len() + LOOKAHEAD / size_of::<u16>());
        }
        Ok(())
    })
}

/// Writes a stream for each part and block into `room`, and returns them in that order.
fn write_streams<'r>(
    index: &LzIndex,
    control: &Control,
    dealt: &[Dealt],
    room: &'r mut [u8],
) -> Result<Vec<Vec<&'r [u8]>>> {
    let blocks = index.phrases().div_ceil(NODES_PER_BLOCK);
    // Blocks differ in their text, so threads take them, and room for them, as they go.
    let left = Mutex::new((0..blocks, room));
    let next_block = || left.lock().ok()?.0.next();
    let take_room = |len: usize| left.lock().ok()?.1.split_off_mut(..len);
    let by_thread = map_parts(dealt.len(), 0..dealt.len(), |_| {
        let mut block = Block::default();
        let mut written = Vec::new();
        while let Some(number) = next_block() {
            control.check()?;
            let first = number * NODES_PER_BLOCK;
            let len = block.read(index, first..index.phrases().min(first + NODES_PER_BLOCK))?;
            let room = take_room(len + SLACK).ok_or(TOO_LONG)?;
            block.unpack(index);
            let mut starts = vec![0];
            for by_block in dealt {
                let start = starts[starts.len() - 1];
                starts.push(
                    start + block.write_records(&by_block[number], room.get_mut(start..).ok_or(TOO_LONG)?)?,
                );
            }
            written.push((number, &*room, starts));
        }
        Ok::<_, crate::Error>(written)
    });

    let mut streams = vec![vec![&[][..]; blocks]; dealt.len()];
    for written in by_thread {
        for (number, records, starts) in written? {
            for (by_block, start) in streams.iter_mut().zip(starts) {
                by_block[number] = &records[start..];
            }
        }
    }
    Ok(streams)
}

/// Fills `text` with the phrases of `part`, each from the front of its block's stream.
fn merge(
    index: &LzIndex,
    control: &Control,
    part: Range<usize>,
    mut streams: Vec<&[u8]>,
    mut text: &mut [u8],
) -> Result<()> {
    for_each_round(index, control, part, |nodes| {
        text = merge_round(nodes, &mut streams, std::mem::take(&mut text))?;
        Ok(())
    })?;
    Ok(ensure(text.is_empty(), MISFIT)?)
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
