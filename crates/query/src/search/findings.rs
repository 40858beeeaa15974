//! The search of one segment.
//!
//! A *split* of the pattern is where its first phrase boundary might be: the part before it ends a
//! phrase. If a prefix ends no phrase then no longer prefix does, since phrases are closed under
//! prefixes. So splits are tried a window at a time until that happens, however long the pattern is.

use std::convert::Infallible;
use std::ops::{ControlFlow, Range};

use lzindex_succinct::{Spelled, ensure};

use super::inside_phrase::InsidePhrase;
use super::listing::Listing;
use super::literal::Sink;
use super::many_phrases;
use super::two_phrases::TwoPhrases;
use crate::control::{Control, or_stop};
use crate::numbers::{PhraseId, Preorder};
use crate::segment::{Ending, Rectangles, Segment};
use crate::{Flow, Result};

/// Splits that are searched together.
const WINDOW: usize = 32;

/// A segment's occurrences of a pattern, in a form whose size does not depend on their number.
#[derive(Default)]
pub(super) struct Findings {
    inside: InsidePhrase,
    two_phrases: TwoPhrases,
    /// Occurrences that were checked one by one, each as the phrase that starts at its split.
    checked: Vec<Candidate>,
}

/// What a point in a rectangle of Range stands for.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    /// The length of the prefix that ends the point's phrase.
    pub(super) split: usize,
    /// Whether it is known to. If not, the phrase only shares a bucket with those that do.
    pub(super) exact: bool,
    /// How much of the pattern is matched by the end of the next phrase. `None` if the next phrase is
    /// of no interest.
    pub(super) matched: Option<usize>,
}

/// A point that is not yet known to be an occurrence.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) claim: Claim,
    /// The phrase that starts at the split.
    pub(super) next: PhraseId,
}

/// One search, with the time that it may still take.
pub(super) struct Search<'a> {
    pub(super) segment: &'a Segment<'a>,
    pub(super) pattern: &'a [u16],
    control: &'a Control,
    nanos_left: u64,
    pub(super) spelled: Spelled,
}

impl Findings {
    /// Searches `segment`, or gives up once that is estimated to have taken `nanos`.
    pub(super) fn search(
        segment: &Segment,
        pattern: &[u8],
        control: &Control,
        nanos: u64,
    ) -> Result<Option<Self>> {
        let mut findings = Findings::default();
        if pattern.len() > segment.text_len()
            || pattern.iter().any(|&byte| segment.alphabet.letter(byte).is_none())
        {
            return Ok(Some(findings));
        }
        let letters: Vec<u16> =
            pattern.iter().map(|&byte| segment.alphabet.letter(byte).unwrap_or(0)).collect();
        let mut search =
            Search { segment, pattern: &letters, control, nanos_left: nanos, spelled: Spelled::default() };
        for first in (1..=pattern.len()).step_by(WINDOW) {
            let goes_on =
                findings.search_window(&mut search, first..(first + WINDOW).min(pattern.len() + 1))?;
            if search.is_spent() {
                return Ok(None);
            } else if !goes_on {
                break;
            }
        }
        ensure(
            findings.count() <= segment.text_len() as u64,
            "a pattern has more occurrences than the text has bytes",
        )?;
        Ok(Some(findings))
    }

    /// Finds the occurrences whose split is one of `lengths`; a split at the pattern's very end stands
    /// for those inside a phrase. Returns whether the longest of these prefixes ends some phrase.
    fn search_window(&mut self, search: &mut Search, lengths: Range<usize>) -> Result<bool> {
        let (segment, pattern, longest) = (search.segment, search.pattern, lengths.end - 1);
        let mut endings = segment.rev_trie.endings(pattern, lengths.start..=longest)?;
        endings.truncate(endings.iter().take_while(|ending| !ending.ranks.is_empty()).count());
        let splits = lengths.start..(lengths.start + endings.len()).min(pattern.len());
        let phrases = segment.lz_trie.phrases_from(pattern, splits)?;
        search.spend(100 * phrases.len() + 50 * endings.len() * longest)?;

        let mut rectangles = Rectangles::with_capacity(phrases.len() + 1);
        for &(split, node) in &phrases {
            let ending = &endings[split - lengths.start];
            let claim = Claim { split, exact: ending.is_exact(), matched: Some(split + node.depth()) };
            if split + node.depth() == pattern.len() {
                TwoPhrases::ask(&mut rectangles, ending, node, claim);
            } else {
                many_phrases::ask(&mut rectangles, ending, node, claim);
            }
        }
        let last: Option<&Ending> = endings.get(longest - lengths.start);
        if let Some(bucket) = last.filter(|ending| !ending.is_exact()) {
            let claim = Claim { split: longest, exact: false, matched: None };
            rectangles.report(&bucket.ranks, segment.range.any_next(), claim);
        }

        let candidates = search.candidates(&mut rectangles)?;
        self.two_phrases.take_counts(&rectangles, |split| &endings[split - lengths.start]);
        let (enders, crossing): (Vec<_>, Vec<_>) = search
            .check_prefixes(candidates)?
            .into_iter()
            .partition(|candidate| candidate.claim.matched.is_none());
        self.checked.extend(many_phrases::follow(search, crossing)?);

        let exact = last.filter(|ending| ending.is_exact());
        if longest == pattern.len() {
            self.inside = InsidePhrase::new(segment, pattern.len(), exact, &enders)?;
        }
        Ok(exact.is_some() || !enders.is_empty())
    }

    pub(super) fn count(&self) -> u64 {
        self.inside.count() + self.two_phrases.count() + self.checked.len() as u64
    }

    /// Lists the occurrences' positions, in no particular order.
    pub(super) fn list(&self, segment: &Segment, control: &Control, sink: &mut Sink) -> Result<Flow> {
        let mut listing = Listing::new(segment, control, self.count(), sink);
        or_stop!(listing.push_checked(&self.checked)?);
        or_stop!(self.two_phrases.list(segment, &mut listing)?);
        or_stop!(self.inside.list(segment, &mut listing)?);
        listing.flush()
    }
}

impl Search<'_> {
    /// Takes an estimate of some work off the time that is left.
    pub(super) fn spend(&mut self, nanos: usize) -> Result<()> {
        self.nanos_left = self.nanos_left.saturating_sub(nanos as u64);
        self.control.check()
    }

    /// Once this is so, results are incomplete and will be thrown away.
    pub(super) fn is_spent(&self) -> bool {
        self.nanos_left == 0
    }

    /// Spells `phrases` into `self.spelled`.
    pub(super) fn spell(&mut self, phrases: impl Iterator<Item = PhraseId> + Clone) -> Result<()> {
        let nodes = self.segment.node_map.nodes(phrases)?;
        let count = nodes.len();
        self.segment.lz_trie.spell(nodes, &mut self.spelled)?;
        self.spend(150 * count + 5 * self.spelled.letters().len())
    }

    fn candidates(&mut self, rectangles: &mut Rectangles<Claim>) -> Result<Vec<Candidate>> {
        let mut points: Vec<(Claim, Preorder)> = Vec::with_capacity(64);
        let ControlFlow::Continue(()) = self.segment.range.search(rectangles, |&claim, next| {
            points.push((claim, next));
            ControlFlow::<Infallible>::Continue(())
        })?;
        self.spend(200 * points.len())?;
        let phrases = self.segment.node_map.ids(points.iter().map(|point| point.1))?;
        Ok(points.into_iter().zip(phrases).map(|((claim, _), next)| Candidate { claim, next }).collect())
    }

    /// Keeps the candidates whose phrase really ends with the pattern's prefix.
    fn check_prefixes(&mut self, candidates: Vec<Candidate>) -> Result<Vec<Candidate>> {
        let (mut kept, unsure): (Vec<_>, Vec<_>) =
            candidates.into_iter().partition(|candidate| candidate.claim.exact);
        for unsure in unsure.chunks(64) {
            self.spell(unsure.iter().map(Candidate::phrase))?;
            let holds = |(index, candidate): &(usize, &Candidate)| {
                self.spelled.string(*index).ends_with(&self.pattern[..candidate.claim.split])
            };
            kept.extend(unsure.iter().enumerate().filter(holds).map(|(_, candidate)| *candidate));
        }
        Ok(kept)
    }
}

impl Candidate {
    /// The phrase that ends at the split. For the last phrase, which no pattern ends, the empty one.
    pub(super) fn phrase(&self) -> PhraseId {
        PhraseId(self.next.0.saturating_sub(1))
    }
}
