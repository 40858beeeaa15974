//! Overlapping the cache misses of independent look-ups.

/// How many independent look-ups to keep in flight: enough to hide memory latency, few enough that
/// their prefetched lines stay in the first-level cache.
pub const BATCH: usize = 192;

/// Advances every walk by one step a round, until `step` has returned false for each.
///
/// A step ends by prefetching what its next one reads. By the time that the round comes back to it,
/// the line has arrived: a dependent cache miss costs about ten times an overlapped one.
#[inline(always)]
pub(crate) fn advance_together<W: Copy>(walks: &mut [W], mut step: impl FnMut(&mut W) -> bool) {
    let mut active = walks;
    while !active.is_empty() {
        let mut kept = 0;
        for index in 0..active.len() {
            let mut walk = active[index];
            let unfinished = step(&mut walk);
            // Stored either way: a branch on `unfinished` would be mispredicted once a walk.
            active[kept] = walk;
            kept += usize::from(unfinished);
        }
        active = &mut active[..kept];
    }
}
