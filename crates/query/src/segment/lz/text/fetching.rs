//! Bringing the text around many positions in from disk together.
//!
//! Reading one line takes a dozen dependent page faults. So before the lines are read one by one, each step
//! is taken for all of them at once, and its results are thrown away. That takes a fifth off a cold search of
//! the Linux tree with 3,700 lines.

use lzindex_succinct::Spelled;

use crate::Result;
use crate::segment::lz::body::{Body, Part};
use crate::segment::lz::{LzIndex, Offset, PhraseId};

/// No more of a line is fetched on either side of a position. The rest comes in batches anyway.
const MAX_PHRASES_BESIDE: u32 = 15;

impl Body<'_> {
    pub(crate) fn fetch_lines(&self, offsets: &[usize], with_text: bool) -> Result<()> {
        let mut indexed = Vec::new();
        for &offset in offsets {
            if let Part::Indexed { offsets, .. } = self.part_at(offset)? {
                indexed.push(offsets.start);
            }
        }
        let phrases = fetch_phrases(&self.lz, &indexed)?;
        if with_text { fetch_text(&self.lz, &phrases) } else { Ok(()) }
    }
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
