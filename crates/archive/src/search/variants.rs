//! The occurrences of each piece of a pattern.
//!
//! Named holes are matched as holes, and then compared (Schmidt-Schauß, section 5.2). Those that only one
//! piece has are settled here. The others sort a piece's occurrences into *variants*.

use super::binding::Binding;
use super::names::Names;
use super::pieces::Piece;
use crate::Result;
use crate::grammar::Grammar;
use crate::table::{self, Occurrences};
use crate::word::Word;

pub(super) struct FoundPiece<'g> {
    pub(super) piece: Piece,
    pub(super) variants: Vec<Variant<'g>>,
}

/// The occurrences of a piece under one binding of the names that it shares with other pieces.
pub(super) struct Variant<'g> {
    pub(super) shared: Binding,
    pub(super) occurrences: Occurrences<'g>,
}

/// Finds each of the `pieces` of `pattern` in the text of `grammar`.
pub(super) fn find<'g>(
    grammar: &'g Grammar,
    pattern: Word,
    pieces: Vec<Piece>,
) -> Result<Vec<FoundPiece<'g>>> {
    let pieces_with = |name| pieces.iter().filter(|piece| piece.has_name(name)).count();
    let is_shared: Vec<bool> = (0..=u8::MAX).map(|name| pieces_with(name) > 1).collect();
    let mut found = Vec::new();
    for piece in pieces {
        let word = pattern.slice(piece.range.clone()).with_holes(&piece.holes);
        let variants = variants(grammar, &piece, word, &is_shared)?;
        found.push(FoundPiece { piece, variants });
    }
    Ok(found)
}

fn variants<'g>(
    grammar: &'g Grammar,
    piece: &Piece,
    word: Word,
    is_shared: &[bool],
) -> Result<Vec<Variant<'g>>> {
    let budget = word.budget;
    let text = Word::whole(grammar, budget);
    let crossings = table::crossings(text, word)?;
    let by_binding = Names::new(grammar, budget, piece, is_shared).sort(crossings)?;

    // These tables are all kept, so paying for them before any is made bounds their memory too.
    for _ in 0..by_binding.len() {
        budget.spend_on_table(grammar.size())?;
    }
    let mut variants = Vec::new();
    for (shared, crossings) in by_binding {
        variants.push(Variant { shared, occurrences: Occurrences::new(grammar, word.len, crossings) });
    }
    Ok(variants)
}
