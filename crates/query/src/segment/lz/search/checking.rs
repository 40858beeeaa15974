//! What the parts of one search share: the time that is left, and the checking of candidates.

use std::convert::Infallible;
use std::ops::ControlFlow;

use lzindex_succinct::Spelled;

use super::candidate::{Candidate, Split};
use super::window::Window;
use crate::Result;
use crate::base::Control;
use crate::segment::lz::{LzIndex, Preorder, Rectangles, cost};

/// The most candidates whose prefixes are spelled at once.
const CANDIDATES_PER_ROUND: usize = 192;

pub(super) struct Search<'a> {
    pub(super) index: &'a LzIndex<'a>,
    control: &'a Control,
    nanos_left: &'a mut u64,
    pub(super) spelled: Spelled,
}

impl<'a> Search<'a> {
    pub(super) fn new(index: &'a LzIndex, control: &'a Control, nanos_left: &'a mut u64) -> Self {
        Search { index, control, nanos_left, spelled: Spelled::default() }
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

    /// Spells `nodes`, or their `tails`, into `self.spelled`.
    pub(super) fn spell(&mut self, nodes: Vec<Preorder>, tails: &[usize]) -> Result<()> {
        let phrases = nodes.len() as u64;
        self.index.lz_trie.spell(&nodes, tails, &mut self.spelled)?;
        let letters = self.spelled.letters().len() as u64;
        self.spend(cost::SPELLED_PHRASE * phrases + cost::SPELLED_LETTER * letters)
    }

    /// Searches `rectangles`, and adds to `points` those of the ones that are not merely counted.
    pub(super) fn report(
        &mut self,
        rectangles: &mut Rectangles<Split>,
        points: &mut Vec<(Split, Preorder)>,
    ) -> Result<()> {
        let ControlFlow::Continue(()) = self.index.range.search(rectangles, |&split, next| {
            points.push((split, next));
            ControlFlow::<Infallible>::Continue(())
        })?;
        self.spend(cost::RANGE_POINT * points.len() as u64)
    }

    /// Gives `keep` the candidates whose phrase really ends with their pattern's prefix.
    pub(super) fn check_prefixes(
        &mut self,
        windows: &[Window],
        candidates: &[Candidate],
        mut keep: impl FnMut(Candidate),
    ) -> Result<()> {
        let prefix_at = |split: Split| &windows[usize::from(split.window)].pattern[..split.len as usize];
        for round in candidates.chunks(CANDIDATES_PER_ROUND) {
            let nodes = self.index.node_map.nodes(round.iter().map(Candidate::phrase))?;
            let tails: Vec<_> = round.iter().map(|candidate| candidate.split.len as usize).collect();
            self.spell(nodes, &tails)?;
            if self.is_spent() {
                break;
            }
            for (number, &candidate) in round.iter().enumerate() {
                if self.spelled.string(number) == prefix_at(candidate.split) {
                    keep(candidate);
                }
            }
        }
        Ok(())
    }
}
