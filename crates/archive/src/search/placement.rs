//! Which variants of a pattern's pieces can follow each other in the text.

use std::collections::BTreeMap;

use super::binding::Binding;
use super::variants::FoundPiece;
use crate::Result;
use crate::budget::{Budget, VARIANT_COPIES_PER_UNIT};
use crate::error::at_most;

/// The most bindings of the names that occur on both sides of a gap.
const MAX_PLACEMENTS: u64 = 1 << 14;

/// A variant for each of the last pieces, such that their names agree and they can follow each other.
pub(super) struct Placement {
    /// From the last piece back.
    variants: Vec<usize>,
    binding: Binding,
    /// The latest that the earliest of these pieces can start.
    pub(super) latest_start: u64,
}

impl Placement {
    /// The variant of each piece, from the earliest on.
    pub(super) fn variants(&self) -> impl Iterator<Item = usize> {
        self.variants.iter().rev().copied()
    }

    pub(super) fn first_variant(&self) -> usize {
        self.variants.last().copied().unwrap_or(0)
    }
}

/// Every placement of all the `pieces`, in order of the first one's variant.
///
/// They are placed from the last to the first, each as late as it can be.
pub(super) fn place(pieces: &[FoundPiece], text_len: u64, budget: &Budget) -> Result<Vec<Placement>> {
    let nothing_placed =
        Placement { variants: Vec::new(), binding: Binding::default(), latest_start: text_len };
    let mut placements = vec![nothing_placed];
    for piece in pieces.iter().rev() {
        placements = place_before(piece, placements, budget)?;
    }
    placements.sort_by_key(Placement::first_variant);
    Ok(placements)
}

/// Puts each variant of `piece` before each placement of the `later` pieces that allows it.
fn place_before(piece: &FoundPiece, later: Vec<Placement>, budget: &Budget) -> Result<Vec<Placement>> {
    // Every placement binds the same names, and so does every variant. Those that both bind must agree.
    let (Some(any_rest), Some(any_variant)) = (later.first(), piece.variants.first()) else {
        return Ok(Vec::new());
    };
    let mut by_common_names = BTreeMap::<Binding, Vec<usize>>::new();
    for (number, variant) in piece.variants.iter().enumerate() {
        by_common_names.entry(variant.shared.restricted_to(&any_rest.binding)).or_default().push(number);
    }

    let mut placements = Vec::new();
    for rest in later {
        let Some(agreeing) = by_common_names.get(&rest.binding.restricted_to(&any_variant.shared)) else {
            continue;
        };
        budget.spend(agreeing.len())?;
        for &number in agreeing {
            let variant = &piece.variants[number];
            if let Some(latest_start) = variant.occurrences.last_ended_by(rest.latest_start) {
                budget.spend(rest.variants.len() / VARIANT_COPIES_PER_UNIT)?;
                let variants = [&rest.variants[..], &[number]].concat();
                let binding = rest.binding.union(&variant.shared);
                placements.push(Placement { variants, binding, latest_start });
            }
        }
        let what = "ways to fill the named holes that repeat across a gap";
        at_most(placements.len() as u64, MAX_PLACEMENTS, what)?;
    }
    Ok(placements)
}
