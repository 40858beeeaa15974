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
use super::two_phrases::{self, TwoPhrases};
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

/// A prefix of the pattern that might end a phrase.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub(super) len: usize,
    /// Whether that is all that is asked, whatever comes next.
    pub(super) is_end: bool,
}

/// A place where the rest of the pattern is known to follow a split, and the prefix may precede it.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) split: Split,
    /// The phrase that starts at the split.
    pub(super) next: PhraseId,
}

/// One search, with the time that it may still take.
pub(super) struct Search<'a> {
    pub(super) segment: &'a Segment<'a>,
    pub(super) pattern: &'a [u16],
    control: &'a Control,
    nanos_left: &'a mut u64,
    pub(super) spelled: Spelled,
}

impl Findings {
    /// Searches `segment`, or gives up once that is estimated to have used up `nanos_left`.
    pub(super) fn search(
        segment: &Segment,
        pattern: &[u8],
        control: &Control,
        nanos_left: &mut u64,
    ) -> Result<Option<Self>> {
        let mut findings = Findings::default();
        if *nanos_left == 0 {
            return Ok(None);
        } else if pattern.len() > segment.text_len()
            || pattern.iter().any(|&byte| segment.alphabet.letter(byte).is_none())
        {
            return Ok(Some(findings));
        }
        let letters: Vec<u16> =
            pattern.iter().map(|&byte| segment.alphabet.letter(byte).unwrap_or(0)).collect();
        let mut search =
            Search { segment, pattern: &letters, control, nanos_left, spelled: Spelled::default() };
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
        // Paths from beyond the splits spare spelling the phrases that follow a candidate.
        let starts = lengths.start..pattern.len().min(longest + WINDOW / 4);
        let paths = segment.lz_trie.paths(pattern, starts)?;
        // RevTrie is asked about the splits of two-phrase occurrences, and a few more to bound the rest.
        let rectangle = |split: usize| paths.finishing(split).filter(|rest| !two_phrases::are_few(rest));
        let is_asked = |&len: &usize| len == longest || len % 8 == 0 && len > 8 || rectangle(len).is_some();
        let mut asked = Vec::with_capacity(WINDOW);
        asked.extend(lengths.clone().filter(is_asked));
        let endings = segment.rev_trie.endings(pattern, &asked)?;
        let splits_end = asked.get(endings.len()).copied().unwrap_or(lengths.end);
        search.spend(100 * paths.len() + 20 * asked.len() * longest)?;

        let mut rectangles = Rectangles::with_capacity(endings.len() + 1);
        for (&split, ending) in asked.iter().zip(&endings) {
            if let Some(rest) = rectangle(split) {
                TwoPhrases::ask(&mut rectangles, split, ending, &rest);
            }
        }
        let last: Option<&Ending> = endings.get(asked.len() - 1);
        if let Some(bucket) = last.filter(|ending| !ending.is_exact()) {
            rectangles.push(
                &bucket.ranks,
                &segment.range.any_next(),
                false,
                Split { len: longest, is_end: true },
            );
        }
        let mut points = Vec::with_capacity(64);
        two_phrases::list_few(&paths, lengths.start..splits_end, &mut points);
        let mut candidates = search.candidates(&mut rectangles, points)?;
        self.two_phrases.take_counts(&rectangles);
        many_phrases::find(search, &paths, splits_end, &mut candidates)?;

        let mut enders = Vec::new();
        search.check_prefixes(&candidates, |found| {
            if found.split.is_end { &mut enders } else { &mut self.checked }.push(found)
        })?;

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
        *self.nanos_left = self.nanos_left.saturating_sub(nanos as u64);
        self.control.check()
    }

    /// Once this is so, results are incomplete and will be thrown away.
    pub(super) fn is_spent(&self) -> bool {
        *self.nanos_left == 0
    }

    /// Spells `phrases`, or their `tails`, into `self.spelled`.
    pub(super) fn spell(&mut self, phrases: impl Iterator<Item = PhraseId>, tails: &[usize]) -> Result<()> {
        let nodes = self.segment.node_map.nodes(phrases)?;
        let count = nodes.len();
        self.segment.lz_trie.spell(nodes, tails, &mut self.spelled)?;
        self.spend(150 * count + 5 * self.spelled.letters().len())
    }

    /// Those that `rectangles` report, besides these `points`.
    fn candidates(
        &mut self,
        rectangles: &mut Rectangles<Split>,
        mut points: Vec<(Split, Preorder)>,
    ) -> Result<Vec<Candidate>> {
        let ControlFlow::Continue(()) = self.segment.range.search(rectangles, |&split, next| {
            points.push((split, next));
            ControlFlow::<Infallible>::Continue(())
        })?;
        self.spend(200 * points.len())?;
        let phrases = self.segment.node_map.ids(points.iter().map(|point| point.1))?;
        Ok(points.into_iter().zip(phrases).map(|((split, _), next)| Candidate { split, next }).collect())
    }

    /// Gives `keep` the candidates whose phrase really ends with the pattern's prefix.
    fn check_prefixes(&mut self, candidates: &[Candidate], mut keep: impl FnMut(Candidate)) -> Result<()> {
        for candidates in candidates.chunks(64) {
            let tails: Vec<_> = candidates.iter().map(|candidate| candidate.split.len).collect();
            self.spell(candidates.iter().map(Candidate::phrase), &tails)?;
            if self.is_spent() {
                break;
            }
            for (index, &candidate) in candidates.iter().enumerate() {
                if self.spelled.string(index) == &self.pattern[..candidate.split.len] {
                    keep(candidate);
                }
            }
        }
        Ok(())
    }
}

impl Candidate {
    /// The phrase that ends at the split. For the last phrase, which no pattern ends, the empty one.
    pub(super) fn phrase(&self) -> PhraseId {
        PhraseId(self.next.0.saturating_sub(1))
    }
}
