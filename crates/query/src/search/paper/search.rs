//! What the parts of one search share: the pattern, the time that is left, and the checking of candidates.

use std::convert::Infallible;
use std::ops::ControlFlow;

use lzindex_succinct::Spelled;

use super::candidate::{Candidate, Split};
use crate::control::Control;
use crate::numbers::{PhraseId, Preorder};
use crate::segment::{LzIndex, Rectangles};
use crate::{Result, cost};

/// The most candidates whose prefixes are spelled at once.
const CANDIDATES_PER_ROUND: usize = 64;

pub(super) struct Search<'a> {
    pub(super) index: &'a LzIndex<'a>,
    /// In the letters of the index.
    pub(super) pattern: &'a [u16],
    control: &'a Control,
    nanos_left: &'a mut u64,
    pub(super) spelled: Spelled,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        index: &'a LzIndex,
        pattern: &'a [u16],
        control: &'a Control,
        nanos_left: &'a mut u64,
    ) -> Self {
        Search { index, pattern, control, nanos_left, spelled: Spelled::default() }
    }

    /// Takes an estimate of some work off the time that is left.
    pub(super) fn spend(&mut self, nanos: u64) -> Result<()> {
        *self.nanos_left = self.nanos_left.saturating_sub(nanos);
        self.control.check()
    }

    /// Once this is so, results are incomplete and will be thrown away.
    pub(super) fn is_spent(&self) -> bool {
        *self.nanos_left == 0
    }

    /// Spells `phrases`, or their `tails`, into `self.spelled`.
    pub(super) fn spell(&mut self, phrases: impl Iterator<Item = PhraseId>, tails: &[usize]) -> Result<()> {
        let nodes = self.index.node_map.nodes(phrases)?;
        let phrases = nodes.len() as u64;
        self.index.lz_trie.spell(nodes, tails, &mut self.spelled)?;
        let letters = self.spelled.letters().len() as u64;
        self.spend(cost::SPELLED_PHRASE * phrases + cost::SPELLED_LETTER * letters)
    }

    /// The candidates at `points`, and at those that `rectangles` report.
    pub(super) fn candidates(
        &mut self,
        rectangles: &mut Rectangles<Split>,
        mut points: Vec<(Split, Preorder)>,
    ) -> Result<Vec<Candidate>> {
        let ControlFlow::Continue(()) = self.index.range.search(rectangles, |&split, next| {
            points.push((split, next));
            ControlFlow::<Infallible>::Continue(())
        })?;
        self.spend(cost::RANGE_POINT * points.len() as u64)?;
        let phrases = self.index.node_map.ids(points.iter().map(|&(_, next)| next))?;
        Ok(points.into_iter().zip(phrases).map(|((split, _), next)| Candidate { split, next }).collect())
    }

    /// Gives `keep` the candidates whose phrase really ends with the pattern's prefix.
    pub(super) fn check_prefixes(
        &mut self,
        candidates: &[Candidate],
        mut keep: impl FnMut(Candidate),
    ) -> Result<()> {
        for round in candidates.chunks(CANDIDATES_PER_ROUND) {
            let tails: Vec<_> = round.iter().map(|candidate| candidate.split.len).collect();
            self.spell(round.iter().map(Candidate::phrase), &tails)?;
            if self.is_spent() {
                break;
            }
            for (number, &candidate) in round.iter().enumerate() {
                if self.spelled.string(number) == &self.pattern[..candidate.split.len] {
                    keep(candidate);
                }
            }
        }
        Ok(())
    }
}
