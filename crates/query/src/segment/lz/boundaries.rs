//! Where phrases and lines end.

use lzindex_format::{Block, Structure};
use lzindex_succinct::{EliasFano, Result, ensure};

use super::numbers::{Offset, PhraseId};

/// The offset just past each phrase.
pub(crate) struct PhraseEnds<'a>(pub(crate) EliasFano<'a>);

impl<'a> PhraseEnds<'a> {
    pub(super) fn new(block: &Block<'a>) -> Result<Self> {
        EliasFano::new(block.parts(Structure::PhraseEnds)?).map(Self)
    }

    pub(super) fn phrases(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn start(&self, phrase: PhraseId) -> Result<Offset> {
        self.0.get(phrase.0.saturating_sub(1) as usize).map(Offset)
    }

    pub(crate) fn end(&self, phrase: PhraseId) -> Result<Offset> {
        self.0.get(phrase.0 as usize).map(Offset)
    }

    /// The start of each of `phrases`, looked up together.
    pub(crate) fn starts(&self, phrases: Vec<PhraseId>) -> Result<Vec<Offset>> {
        let mut numbers: Vec<u32> = phrases.into_iter().map(|phrase| phrase.0.saturating_sub(1)).collect();
        self.0.get_each(&mut numbers)?;
        Ok(numbers.into_iter().map(Offset).collect())
    }

    /// About which phrase holds `offset`. Prefetches what it takes to tell exactly.
    pub(crate) fn estimate(&self, offset: Offset) -> usize {
        self.0.estimate(offset.0)
    }

    /// The phrase that holds `offset`.
    pub(crate) fn phrase_at(&self, offset: Offset) -> Result<PhraseId> {
        let phrase = self.0.count_below(offset.0 + 1)?;
        ensure(phrase < self.0.len(), "the phrases end before the text does")?;
        Ok(PhraseId(phrase as u32))
    }

    /// The first and last phrase of a stretch that is not empty.
    pub(crate) fn phrases_over(&self, offsets: std::ops::Range<Offset>) -> Result<(PhraseId, PhraseId)> {
        Ok((self.phrase_at(offsets.start)?, self.phrase_at(Offset(offsets.end.0 - 1))?))
    }
}

/// The phrase that holds each line feed. That takes half the space of their offsets, and whoever wants
/// a line decodes those phrases anyway.
pub(crate) struct Newlines<'a>(pub(crate) EliasFano<'a>);

impl<'a> Newlines<'a> {
    pub(super) fn new(block: &Block<'a>) -> Result<Self> {
        EliasFano::new(block.parts(Structure::Newlines)?).map(Self)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// Prefetches what [`Newlines::before`] reads for about this phrase.
    pub(crate) fn prefetch(&self, phrase: usize) {
        self.0.estimate(phrase as u32);
    }

    /// The number of line feeds in the phrases before `phrase`.
    pub(crate) fn before(&self, phrase: PhraseId) -> Result<usize> {
        self.0.count_below(phrase.0)
    }

    /// The phrase of the line feed that has `number` others before it.
    pub(crate) fn phrase_of(&self, number: usize) -> Result<PhraseId> {
        self.0.get(number).map(PhraseId)
    }
}
