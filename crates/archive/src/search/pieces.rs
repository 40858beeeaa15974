//! Cutting a pattern at its gaps.

use std::ops::Range;

use super::binding::Assignment;
use super::pattern::{Pattern, Unknown};
use crate::grammar::{Grammar, Rule};
use crate::limits::MAX_UNKNOWNS;
use crate::table::find_bytes;
use crate::{Error, Result};

/// A stretch of a pattern between gaps.
pub(super) struct Piece {
    pub(super) range: Range<u64>,
    /// The offsets in it of all its holes, named or not.
    pub(super) holes: Vec<u64>,
    pub(super) named_holes: Vec<NamedHole>,
}

#[derive(Clone, Copy)]
pub(super) struct NamedHole {
    pub(super) name: u8,
    /// From the start of its piece.
    pub(super) offset: u64,
}

impl Piece {
    fn new(range: Range<u64>) -> Self {
        Piece { range, holes: Vec::new(), named_holes: Vec::new() }
    }

    pub(super) fn has_name(&self, name: u8) -> bool {
        self.named_holes.iter().any(|hole| hole.name == name)
    }

    /// The byte under each named hole, if the piece were at `start` of `rule`.
    pub(super) fn assignments(
        &self,
        text: &Grammar,
        rule: Rule,
        start: u64,
    ) -> impl Iterator<Item = Assignment> {
        let read = move |offset| text.byte_at(rule, start + offset);
        self.named_holes.iter().map(move |hole| Assignment { name: hole.name, byte: read(hole.offset) })
    }
}

/// The pieces of `pattern`, whose grammar this is. There is at least one, and none is empty.
pub(super) fn cut(pattern: &Pattern, grammar: &Grammar) -> Result<Vec<Piece>> {
    let meanings = pattern.meanings()?;
    let Some(root) = grammar.root() else { return Err(Error::EmptyPattern) };
    let is_unknown = |byte: u8| meanings[usize::from(byte)].is_some();
    let mut pieces = Vec::new();
    let mut piece = Piece::new(0..grammar.text_len());
    for offset in find_bytes(grammar, is_unknown, MAX_UNKNOWNS, "holes and gaps in the pattern")? {
        let byte = grammar.byte_at(root, offset);
        let meaning = meanings[usize::from(byte)];
        if meaning == Some(Unknown::Gap) {
            piece.range.end = offset;
            pieces.push(piece);
            piece = Piece::new(offset + 1..grammar.text_len());
            continue;
        }
        let in_piece = offset - piece.range.start;
        piece.holes.push(in_piece);
        if meaning == Some(Unknown::Named) {
            piece.named_holes.push(NamedHole { name: byte, offset: in_piece });
        }
    }
    pieces.push(piece);
    pieces.retain(|piece| !piece.range.is_empty());
    if pieces.is_empty() {
        return Err(Error::EmptyPattern);
    }
    Ok(pieces)
}
