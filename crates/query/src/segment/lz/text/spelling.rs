//! Reading a little of a segment's text, by spelling its phrases from LZTrie.

use std::cell::Cell;
use std::ops::Range;

use lzindex_succinct::{Damaged, Spelled, ensure};

use super::decoder::MISFIT;
use crate::Result;
use crate::segment::lz::{LzIndex, Offset, PhraseId, Preorder};

/// The most phrases that are spelled at once.
const PHRASES_PER_ROUND: u32 = 96;
/// The phrases around an estimate of the first one whose cache lines of Node a short read needs.
const PREFETCHED_PHRASES: [isize; 3] = [-8, 8, 24];
/// A thread does not keep room for more.
const MAX_SPARE_LETTERS: usize = 1 << 14;

thread_local! {
    /// Allocating would be a tenth of a short read.
    static SPARE: Cell<Spelled> = Cell::default();
}

/// The phrases that some text lies in.
struct Phrases {
    first: PhraseId,
    last: PhraseId,
    /// The letters of the first that come before the text.
    skip: usize,
    len: usize,
}

fn phrases_over(index: &LzIndex, offsets: Range<Offset>) -> Result<Phrases> {
    // Four dependent cache misses become one.
    let estimate = index.ends.estimate(offsets.start);
    for distance in PREFETCHED_PHRASES {
        index.node_map.prefetch(estimate.saturating_add_signed(distance));
    }
    let (first, last) = index.ends.phrases_over(offsets.clone())?;
    let skip = offsets.start.0.checked_sub(index.ends.start(first)?.0).ok_or(Damaged(MISFIT))? as usize;
    let len = (offsets.end.0 - offsets.start.0) as usize;
    ensure(first <= last && (last.0 - first.0) as usize <= len, MISFIT)?;
    Ok(Phrases { first, last, skip, len })
}

/// Appends the text at `offsets`, which is not empty.
pub(super) fn spell(index: &LzIndex, offsets: Range<Offset>, out: &mut Vec<u8>) -> Result<()> {
    let mut spelled = SPARE.try_with(Cell::take).unwrap_or_default();
    spell_with(index, offsets, &mut spelled, out)?;
    if spelled.letters().len() <= MAX_SPARE_LETTERS {
        let _ = SPARE.try_with(|spare| spare.set(spelled));
    }
    Ok(())
}

fn spell_with(
    index: &LzIndex,
    offsets: Range<Offset>,
    spelled: &mut Spelled,
    out: &mut Vec<u8>,
) -> Result<()> {
    let Phrases { first, last, mut skip, len: mut left } = phrases_over(index, offsets)?;
    out.reserve(left);
    if last.0 - first.0 > PHRASES_PER_ROUND {
        index.lz_trie.0.expect_spelling((last.0 - first.0) as usize);
    }
    let mut nodes = [Preorder(0); PHRASES_PER_ROUND as usize];
    for round in (first.0..=last.0).step_by(PHRASES_PER_ROUND as usize) {
        ensure(left > 0, MISFIT)?;
        let nodes = &mut nodes[..(last.0 + 1 - round).min(PHRASES_PER_ROUND) as usize];
        index.node_map.read_nodes(PhraseId(round), nodes)?;
        index.lz_trie.spell(nodes, &[], spelled)?;
        let letters = spelled.letters().get(skip..).ok_or(Damaged(MISFIT))?;
        let letters = &letters[..left.min(letters.len())];
        out.extend(letters.iter().map(|&letter| index.alphabet.byte(letter)));
        left -= letters.len();
        skip = 0;
    }
    Ok(ensure(left == 0, MISFIT)?)
}
