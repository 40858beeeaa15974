//! Bringing the text around many positions in from disk together.
//!
//! Reading one line takes a dozen dependent page faults. So before the lines are read one by one, each step
//! is taken for all of them at once, and its results are thrown away.

use lzindex_succinct::Spelled;

use crate::Result;
use crate::numbers::{Offset, PhraseId};
use crate::segment::{LzIndex, SegmentPart};
use crate::store::Store;

/// No more of a line is fetched on either side of a position. The rest comes in batches anyway.
const MAX_PHRASES_BESIDE: u32 = 15;
/// The most positions to fetch for at once.
pub(crate) const FETCHED_TOGETHER: usize = 1024;

/// Fetches what it takes to number the line at each of `positions`, and if `with_text` to read it.
pub(crate) fn fetch_lines(store: &Store, positions: &[u64], with_text: bool) -> Result<()> {
    let mut places = Vec::new();
    for &position in positions {
        let stored = store.stored_place(position)?.position;
        let number = store.segment_at(stored);
        if let Some(segment) = store.segments.get(number)
            && let SegmentPart::Indexed { offsets, .. } = segment.part_at(stored)?
        {
            places.push((number, offsets.start));
        }
    }
    places.sort_unstable();
    for in_segment in places.chunk_by(|a, b| a.0 == b.0).flat_map(|all| all.chunks(FETCHED_TOGETHER)) {
        let index = &store.segments[in_segment[0].0].lz;
        let offsets: Vec<_> = in_segment.iter().map(|&(_, offset)| offset).collect();
        let phrases = fetch_phrases(index, &offsets)?;
        if with_text {
            fetch_text(index, &phrases)?;
        }
    }
    Ok(())
}

fn fetch_phrases(index: &LzIndex, offsets: &[Offset]) -> Result<Vec<PhraseId>> {
    index.ends.0.expect_reads(offsets.len());
    index.newlines.0.expect_reads(offsets.len());
    for &offset in offsets {
        index.newlines.prefetch(index.ends.estimate(offset));
    }
    offsets.iter().map(|&offset| Ok(index.ends.phrase_at(offset)?)).collect()
}

/// Spells the lines of `phrases`.
fn fetch_text(index: &LzIndex, phrases: &[PhraseId]) -> Result<()> {
    let last_phrase = index.phrases() as u32 - 1;
    let mut in_lines = Vec::new();
    for &phrase in phrases {
        index.node_map.prefetch(phrase.0 as usize);
        let mut first = phrase.0.saturating_sub(MAX_PHRASES_BESIDE);
        let mut last = last_phrase.min(phrase.0 + MAX_PHRASES_BESIDE);
        if let Some(earlier) = index.newlines.before(phrase)?.checked_sub(1) {
            first = first.max(index.newlines.phrase_of(earlier)?.0);
        }
        let later = index.newlines.before(PhraseId(phrase.0 + 1))?;
        if later < index.newlines.len() {
            last = last.min(index.newlines.phrase_of(later)?.0);
        }
        in_lines.extend((first..=last).map(PhraseId));
    }
    index.lz_trie.0.expect_spelling(in_lines.len());
    let nodes = index.node_map.nodes(in_lines.into_iter())?;
    Ok(index.lz_trie.spell(&nodes, &[], &mut Spelled::default())?)
}
