//! The one error: damage.

use std::fmt;

/// Stored data contradicts itself. The text says what was wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Damaged(pub &'static str);

/// The result of reading stored data.
pub type Result<T> = std::result::Result<T, Damaged>;

/// Fails with `problem` unless `holds`.
#[inline(always)]
pub fn ensure(holds: bool, problem: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(damaged(problem)) }
}

/// Marked cold so that the checks stay off the hot path.
#[cold]
#[inline]
pub(crate) fn damaged(problem: &'static str) -> Damaged {
    Damaged(problem)
}

/// `a - b`, for stored numbers that must not cross.
#[inline(always)]
pub(crate) fn minus(a: usize, b: usize) -> Result<usize> {
    a.checked_sub(b).ok_or_else(|| damaged("stored numbers are out of order"))
}

impl fmt::Display for Damaged {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl std::error::Error for Damaged {}
