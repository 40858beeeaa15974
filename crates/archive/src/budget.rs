//! A bound on the work that unknowns cause, whose amount cannot be told beforehand.
//!
//! A *unit* of work is a few walks down a grammar, and takes some microseconds at most. Solid words and short
//! ones need no bound: their work follows the number of rules.

use std::cell::Cell;

use crate::Result;
use crate::error::at_most;

/// What any call may spend: some seconds.
const BASE_UNITS: u64 = 1 << 21;
/// Added for each rule of the text: enough to visit it often.
const UNITS_PER_RULE: u64 = 16;

// How many of each cheaper operation count as one unit.
/// Testing whether a shift is in a progression.
pub(crate) const SHIFT_TESTS_PER_UNIT: usize = 64;
/// Comparing two bytes that have been read.
pub(crate) const BYTE_COMPARISONS_PER_UNIT: usize = 1024;
/// Reading the byte under a named hole.
pub(crate) const NAME_READS_PER_UNIT: usize = 4;
/// Copying the variant that was chosen for one piece of a pattern.
pub(crate) const VARIANT_COPIES_PER_UNIT: usize = 16;

pub(crate) struct Budget {
    spent: Cell<u64>,
    limit: u64,
}

impl Budget {
    /// For a text of so many `rules`.
    pub(crate) fn new(rules: usize) -> Self {
        Budget { spent: Cell::new(0), limit: BASE_UNITS + UNITS_PER_RULE * rules as u64 }
    }

    /// For work on solid words.
    pub(crate) fn unlimited() -> Self {
        Budget { spent: Cell::new(0), limit: u64::MAX }
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent.get()
    }

    pub(crate) fn spend(&self, units: usize) -> Result<()> {
        self.spent.set(self.spent.get() + units as u64);
        at_most(self.spent.get(), self.limit, "steps of work for this text and these unknowns")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_documented_work_is_allowed_and_no_more() {
        let budget = Budget::new(1000);
        assert!(budget.spend((1 << 21) + 16 * 1000).is_ok());
        assert!(budget.spend(1).is_err());
    }
}
