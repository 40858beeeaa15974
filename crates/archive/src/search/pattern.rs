use std::ops::Range;

use super::Occurrences;
use crate::error::at_most;
use crate::grammar::{Grammar, Rule};
use crate::limits::MAX_UNKNOWNS;
use crate::{Archive, Error, Progression, Result};

/// What to search an archive for: bytes, plain or compressed, of which some may stand for unknowns.
///
/// ```
/// use lzindex_archive::{PackOptions, Pattern};
///
/// let archive = PackOptions::new().pack(b"<b>bold</i> <i>italic</i>")?;
/// let pattern = Pattern::new(b"<T>*</T>").named_hole(b'T').gap(b'*');
/// let found = archive.search(&pattern)?.iter().next().unwrap();
/// assert_eq!((found.start, found.end, found.holes), (12, 25, vec![(b'T', b'i')]));
/// # Ok::<(), lzindex_archive::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pattern<'a> {
    pub(super) source: Source<'a>,
    unknowns: Vec<(u8, Unknown)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Source<'a> {
    Plain(&'a [u8]),
    Compressed(&'a Archive),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Unknown {
    Hole,
    Named,
    Gap,
}

/// A stretch of a pattern between gaps.
#[derive(Default)]
pub(super) struct Piece {
    pub(super) range: Range<u64>,
    /// The offsets in it of all its holes.
    pub(super) holes: Vec<u64>,
    /// The named ones, each with its name first.
    pub(super) names: Vec<(u8, u64)>,
}

impl<'a> Pattern<'a> {
    /// Matches exactly `bytes`.
    pub fn new(bytes: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Pattern { source: Source::Plain(bytes.as_ref()), unknowns: Vec::new() }
    }

    /// Matches the text of `archive`, which is not expanded either.
    pub fn compressed(archive: &'a Archive) -> Self {
        Pattern { source: Source::Compressed(archive), unknowns: Vec::new() }
    }

    /// Makes each `hole` in the pattern match any one byte.
    #[must_use]
    pub fn hole(self, hole: u8) -> Self {
        self.with(hole, Unknown::Hole)
    }

    /// Makes each `name` in the pattern match any one byte, the same each time.
    #[must_use]
    pub fn named_hole(self, name: u8) -> Self {
        self.with(name, Unknown::Named)
    }

    /// Makes each `gap` in the pattern match any stretch, an empty one too. A match takes the shortest
    /// gaps that it can, and those at the pattern's ends are ignored.
    #[must_use]
    pub fn gap(self, gap: u8) -> Self {
        self.with(gap, Unknown::Gap)
    }

    fn with(mut self, byte: u8, unknown: Unknown) -> Self {
        self.unknowns.push((byte, unknown));
        self
    }

    /// Cuts the pattern, whose grammar this is, at its gaps.
    pub(super) fn pieces(&self, grammar: &Grammar) -> Result<Vec<Piece>> {
        let mut meanings = [None; 256];
        for &(byte, unknown) in &self.unknowns {
            if meanings[usize::from(byte)].replace(unknown).is_some_and(|before| before != unknown) {
                return Err(Error::AmbiguousUnknown { byte });
            }
        }
        let is_unknown = |byte: u8| meanings[usize::from(byte)].is_some();
        let (mut pieces, mut piece) = (Vec::new(), Piece::default());
        for (offset, byte) in places(grammar, is_unknown, MAX_UNKNOWNS, "holes and gaps in the pattern")? {
            match meanings[usize::from(byte)] {
                Some(Unknown::Gap) => {
                    pieces.push(Piece { range: piece.range.start..offset, ..piece });
                    piece = Piece { range: offset + 1..offset + 1, ..Piece::default() };
                }
                meaning => {
                    piece.holes.push(offset - piece.range.start);
                    piece.names.extend(
                        (meaning == Some(Unknown::Named)).then_some((byte, offset - piece.range.start)),
                    );
                }
            }
        }
        pieces.push(Piece { range: piece.range.start..grammar.text_len(), ..piece });
        pieces.retain(|piece| !piece.range.is_empty());
        if pieces.is_empty() { Err(Error::EmptyPattern) } else { Ok(pieces) }
    }
}

/// The offsets of the `wanted` bytes in a text, each with its byte, unless they are more than `limit`.
pub(crate) fn places(
    grammar: &Grammar,
    wanted: impl Fn(u8) -> bool,
    limit: u64,
    what: &'static str,
) -> Result<Vec<(u64, u8)>> {
    let Some(root) = grammar.root() else { return Ok(Vec::new()) };
    let bytes = (0..=u8::MAX).filter(|&byte| wanted(byte));
    let found = Occurrences::new(
        grammar,
        1,
        bytes.map(|byte| (Rule::of_byte(byte), Progression::single(0))).collect(),
    );
    at_most(found.count(), limit, what)?;
    Ok((0..)
        .map_while(|index| found.nth(index))
        .map(|offset| (offset, grammar.byte_at(root, offset)))
        .collect())
}
