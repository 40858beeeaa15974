use std::ops::{ControlFlow, Range as Span};

use lzindex_format::{Block, Structure};
use lzindex_succinct::{Rectangle, Result, WaveletRange};

use super::numbers::{Preorder, Rank};

/// A point for each phrase: its rank in RevTrie, against the next phrase's preorder in LZTrie.
pub(crate) struct Range<'a>(pub(crate) WaveletRange<'a>);

/// Rectangles to be searched together, each with a note of the caller's.
pub(crate) struct Rectangles<T> {
    rectangles: Vec<Rectangle>,
    notes: Vec<T>,
}

impl<T> Rectangles<T> {
    pub(crate) fn with_capacity(rectangles: usize) -> Self {
        Rectangles { rectangles: Vec::with_capacity(rectangles), notes: Vec::with_capacity(rectangles) }
    }

    /// Adds a rectangle whose points are either only counted, or wanted one by one.
    pub(crate) fn push(&mut self, ranks: &Span<Rank>, next: &Span<Preorder>, counted: bool, note: T) {
        let xs = ranks.start.0..ranks.end.0;
        let ys = next.start.0..next.end.0;
        self.rectangles.push(Rectangle { xs, ys, count: counted.then_some(0) });
        self.notes.push(note);
    }

    /// After a search: each counted rectangle that is not empty, with its count.
    pub(crate) fn counts(&self) -> impl Iterator<Item = (&T, Span<Rank>, Span<Preorder>, u32)> {
        self.notes.iter().zip(&self.rectangles).filter_map(|(note, Rectangle { xs, ys, count })| {
            let count = count.filter(|&count| count > 0)?;
            Some((note, Rank(xs.start)..Rank(xs.end), Preorder(ys.start)..Preorder(ys.end), count))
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
    pub(crate) fn any_next(&self) -> Span<Preorder> {
        Preorder(0)..Preorder(self.points() as u32)
    }

    /// Counts the points of the counted rectangles, and gives `report` those of the others.
    #[inline]
    pub(crate) fn search<T, B>(
        &self,
        Rectangles { rectangles, notes }: &mut Rectangles<T>,
        mut report: impl FnMut(&T, Preorder) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>> {
        self.0.search(rectangles, |number, y| report(&notes[number], Preorder(y)))
    }
}
