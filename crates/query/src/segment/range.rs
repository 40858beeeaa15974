use std::ops::ControlFlow;

use lzindex_format::{Block, Structure};
use lzindex_succinct::{Probe, Result, Target, WaveletRange};

use crate::numbers::{Preorder, Rank};

/// A point for each phrase: its rank in RevTrie, against the next phrase's preorder in LZTrie.
pub(crate) struct Range<'a>(WaveletRange<'a>);

/// Rectangles to be searched together, each with a note of the caller's.
pub(crate) struct Rectangles<T> {
    probes: Vec<Probe>,
    targets: Vec<Target>,
    notes: Vec<T>,
}

impl<T> Rectangles<T> {
    pub(crate) fn with_capacity(rectangles: usize) -> Self {
        Rectangles {
            probes: Vec::new(),
            targets: Vec::with_capacity(rectangles),
            notes: Vec::with_capacity(rectangles),
        }
    }

    /// Adds a rectangle whose points are wanted one by one.
    pub(crate) fn report(&mut self, ranks: &std::ops::Range<Rank>, next: std::ops::Range<Preorder>, note: T) {
        self.push(ranks, Target::reported(next.start.0..next.end.0), note);
    }

    /// Adds a rectangle whose points are only counted.
    pub(crate) fn count(&mut self, ranks: &std::ops::Range<Rank>, next: std::ops::Range<Preorder>, note: T) {
        self.push(ranks, Target::counted(next.start.0..next.end.0), note);
    }

    /// Rectangles with the same ranks share their way down, if they come in ascending preorder.
    #[inline]
    fn push(&mut self, ranks: &std::ops::Range<Rank>, target: Target, note: T) {
        let (xs, number) = (ranks.start.0..ranks.end.0, self.targets.len() as u32);
        match (self.probes.last_mut(), self.targets.last()) {
            (Some(probe), Some(last)) if probe.xs == xs && last.ys().end <= target.ys().start => {
                probe.targets.end += 1
            }
            _ => self.probes.push(Probe { xs, targets: number..number + 1 }),
        }
        self.targets.push(target);
        self.notes.push(note);
    }

    /// After a search: the note, preorders and count of each counted rectangle that is not empty.
    pub(crate) fn counts(&self) -> impl Iterator<Item = (&T, std::ops::Range<Preorder>, u32)> {
        let counted = self.notes.iter().zip(&self.targets).filter(|(_, target)| target.count() > 0);
        counted.map(|(note, target)| {
            (note, Preorder(target.ys().start)..Preorder(target.ys().end), target.count())
        })
    }
}

impl<'a> Range<'a> {
    pub(super) fn new(block: &Block<'a>) -> Result<Self> {
        WaveletRange::new(block.parts(Structure::Range)?).map(Self)
    }

    pub(super) fn points(&self) -> usize {
        self.0.points()
    }

    /// Every preorder that can follow a phrase of the text. The last phrase is followed by the root.
    pub(crate) fn any_next(&self) -> std::ops::Range<Preorder> {
        Preorder(0)..Preorder(self.points() as u32)
    }

    /// Counts the points of the counted rectangles, and gives `report` those of the others.
    #[inline]
    pub(crate) fn search<T, B>(
        &self,
        Rectangles { probes, targets, notes }: &mut Rectangles<T>,
        mut report: impl FnMut(&T, Preorder) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>> {
        self.0.search(probes, targets, |target, y| report(&notes[target], Preorder(y)))
    }
}
