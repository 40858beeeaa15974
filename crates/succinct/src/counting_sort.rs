//! The step that every counting sort shares.

/// Replaces each count by the sum of those before it: where its items start. Returns the sum of all.
#[inline]
pub fn counts_to_starts(counts: &mut [usize]) -> usize {
    let mut total = 0;
    for slot in counts {
        let count = *slot;
        *slot = total;
        total += count;
    }
    total
}
