//! Choosing where a permutation's cycles get shortcuts.

use crate::batch::advance_together;
use crate::prefetch::prefetch_at;

/// Cycles are cut at the multiples of this, into arcs that can be walked side by side.
const CUT_SPACING: u32 = 512;
/// Many more than a batch, since arcs differ in length and few are left for the last rounds.
const ARCS_AT_ONCE: usize = 2048;
/// Overwrites the value at each index that a walk has left. No index is so large.
const VISITED: u32 = 1 << 31;

/// A link from a marked index back to the marked index before it on its cycle.
#[derive(Clone, Copy)]
pub(super) struct Shortcut {
    pub(super) from: u32,
    pub(super) to: u32,
}

#[derive(Clone, Copy)]
struct Walk {
    start: u32,
    index: u32,
    last_mark: u32,
    steps_since_mark: u32,
}

/// Marks every cycle, at most `stride` steps apart. Returns the shortcuts in ascending order of mark.
pub(super) fn mark_cycles(forward: &mut [u32], stride: u32) -> Vec<Shortcut> {
    // The end of an arc is marked too, however near the last mark is.
    let arcs = forward.len().div_ceil(CUT_SPACING as usize);
    let mut shortcuts = Vec::with_capacity(forward.len() / stride as usize + 2 * arcs);

    let cuts: Vec<u32> = (0..forward.len() as u32).step_by(CUT_SPACING as usize).collect();
    for starts in cuts.chunks(ARCS_AT_ONCE) {
        mark_arcs(forward, starts, stride, &mut shortcuts);
    }
    // What remains are the cycles without a cut.
    for start in 0..forward.len() {
        if forward[start] != VISITED {
            mark_arcs(forward, &[start as u32], stride, &mut shortcuts);
        }
    }
    shortcuts.sort_unstable_by_key(|shortcut| shortcut.from);
    shortcuts
}

/// Walks from each of `starts` to the next cut, or round to the start.
fn mark_arcs(forward: &mut [u32], starts: &[u32], stride: u32, shortcuts: &mut Vec<Shortcut>) {
    let walk_from = |&start: &u32| Walk { start, index: start, last_mark: start, steps_since_mark: 0 };
    let mut walks: Vec<Walk> = starts.iter().map(walk_from).collect();
    advance_together(&mut walks, |walk| {
        let next = forward[walk.index as usize];
        forward[walk.index as usize] = VISITED;
        prefetch_at(forward, next as usize);
        walk.index = next;
        walk.steps_since_mark += 1;

        let finished = next == walk.start || next.is_multiple_of(CUT_SPACING);
        if finished || walk.steps_since_mark == stride {
            shortcuts.push(Shortcut { from: next, to: walk.last_mark });
            walk.last_mark = next;
            walk.steps_since_mark = 0;
        }
        !finished
    });
}
