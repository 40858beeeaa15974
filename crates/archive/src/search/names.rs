//! Named holes (Schmidt-Schauß, section 5.2): they are matched as holes, and then compared.

use std::collections::BTreeMap;

use super::occurrences::{Crossing, Occurrences};
use super::pattern::Piece;
use crate::Result;
use crate::grammar::Grammar;
use crate::word::Word;

/// Names and the bytes that they take, in order of name.
pub(super) type Binding = Vec<(u8, u8)>;

/// The occurrences of a piece under one binding of the names that it shares with other pieces.
pub(super) struct Variant<'g> {
    pub(super) shared: Binding,
    pub(super) occurrences: Occurrences<'g>,
}

/// The bytes under the names of `piece`, if it were at `start`. A name is there once for each byte.
pub(super) fn binding(piece: &Piece, start: u64, byte_at: impl Fn(u64) -> u8) -> Binding {
    merged(piece.names.iter().map(|&(name, offset)| (name, byte_at(start + offset))))
}

pub(super) fn merged(taken: impl Iterator<Item = (u8, u8)>) -> Binding {
    let mut binding: Binding = taken.collect();
    binding.sort_unstable();
    binding.dedup();
    binding
}

/// Whether each name takes one byte.
pub(super) fn is_consistent(binding: &Binding) -> bool {
    binding.windows(2).all(|pair| pair[0].0 != pair[1].0)
}

/// Sorts out the `crossings` of `piece`, each of which spells one text, by the names that are `shared`.
pub(super) fn variants<'g>(
    grammar: &'g Grammar,
    text: Word,
    piece: &Piece,
    crossings: Vec<Crossing>,
    is_shared: impl Fn(u8) -> bool,
) -> Result<Vec<Variant<'g>>> {
    let mut sorted = BTreeMap::<Binding, Vec<Crossing>>::new();
    text.budget.spend(crossings.len() * piece.names.len() / 4)?;
    for (rule, starts) in crossings {
        let mut binding = binding(piece, starts.first, |offset| grammar.byte_at(rule, offset));
        if is_consistent(&binding) {
            binding.retain(|&(name, _)| is_shared(name));
            sorted.entry(binding).or_default().push((rule, starts));
        }
    }
    // These tables are all kept, so the budget bounds their memory too.
    (0..sorted.len()).try_for_each(|_| text.budget.spend_on_table(grammar.size()))?;
    let len = piece.range.end - piece.range.start;
    let variant =
        |(shared, crossings)| Variant { shared, occurrences: Occurrences::new(grammar, len, crossings) };
    Ok(sorted.into_iter().map(variant).collect())
}
