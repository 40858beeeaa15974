//! Remembering costly tests of a stretch of text.
//!
//! A word with many holes is tested a hole at a time, and a repetitive text offers it the same bytes at many
//! starts. One hash tells that they are the same.

use std::collections::HashMap;

use crate::Result;
use crate::word::Word;

/// A test that took fewer units of work is repeated, which keeps the table small.
const MIN_REMEMBERED_UNITS: u64 = 16;

/// The results of one test, on stretches of one length.
#[derive(Default)]
pub(crate) struct Verdicts {
    by_hash: HashMap<u128, bool>,
}

impl Verdicts {
    /// The result of `test`, which depends only on the bytes of `stretch` and pays from its budget.
    pub(crate) fn of(&mut self, stretch: Word, test: impl FnOnce() -> Result<bool>) -> Result<bool> {
        let budget = stretch.budget;
        if !self.by_hash.is_empty() {
            budget.spend(1)?;
            if let Some(&verdict) = self.by_hash.get(&stretch.hash(0, stretch.len)) {
                return Ok(verdict);
            }
        }
        let spent_before = budget.spent();
        let verdict = test()?;
        if budget.spent() - spent_before >= MIN_REMEMBERED_UNITS {
            self.by_hash.insert(stretch.hash(0, stretch.len), verdict);
        }
        Ok(verdict)
    }
}
