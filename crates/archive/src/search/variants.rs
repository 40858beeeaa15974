//! The occurrences of each piece of a pattern.
//!
//! Named holes are matched as holes, and then compared (Schmidt-Schauß, section 5.2). Those that only one
//! piece has are settled here. The others sort a piece's occurrences into *variants*.

use super::binding::Binding;
use super::names::Names;
use super::pieces::Piece;
use crate::Result;
use crate::error::at_most;
use crate::grammar::Grammar;
use crate::table::{self, Occurrences};
use crate::word::Word;

// Each variant keeps a table with 8 bytes for each rule, so their number is bounded.
/// So many variants are allowed in any text.
const BASE_VARIANTS: u64 = 512;
/// The tables of any more have at most so many entries together.
const EXTRA_TABLE_ENTRIES: u64 = 1 << 26;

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
    let text = Word::whole(grammar, pattern.budget);
    let max_variants = BASE_VARIANTS + EXTRA_TABLE_ENTRIES / grammar.size() as u64;
    let mut variant_count = 0;
    let mut found = Vec::new();
    for piece in pieces {
        let word = pattern.slice(piece.range.clone()).with_holes(&piece.holes);
        let crossings = table::crossings(text, word)?;
        let by_binding = Names::new(grammar, pattern.budget, &piece, &is_shared).sort(crossings)?;

        variant_count += by_binding.len() as u64;
        let what = "pieces between gaps, and values of the names that they share, for a text of this size";
        at_most(variant_count, max_variants, what)?;
        let mut variants = Vec::new();
        for (shared, crossings) in by_binding {
            variants.push(Variant { shared, occurrences: Occurrences::new(grammar, word.len, crossings) });
        }
        found.push(FoundPiece { piece, variants });
    }
    Ok(found)
}
