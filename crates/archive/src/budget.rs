//! A bound on work whose amount cannot be told beforehand.

use std::cell::Cell;

use crate::Result;
use crate::error::at_most;

/// Counts steps of some microseconds at most, each a few walks down a grammar.
pub(crate) struct Budget {
    spent: Cell<u64>,
    limit: u64,
}

impl Budget {
    /// Some seconds, and enough to visit each of so many `rules` often.
    pub(crate) fn new(rules: usize) -> Self {
        Budget { spent: Cell::new(0), limit: (1 << 21) + 16 * rules as u64 }
    }

    pub(crate) fn spend(&self, steps: usize) -> Result<()> {
        self.spent.set(self.spent.get() + steps as u64);
        at_most(self.spent.get(), self.limit, "steps of work for this text and these unknowns")
    }

    /// Pays for a table with an entry for each of so many `rules`.
    pub(crate) fn spend_on_table(&self, rules: usize) -> Result<()> {
        self.spend(1 + rules / 32)
    }
}
