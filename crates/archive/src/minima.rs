//! Nearest smaller values and range minima, from a tree of block minima.

use std::ops::Range;

use crate::parallel::for_each_part;

/// The values in a block: two cache lines.
const BLOCK_LEN: usize = 32;
/// A thread with fewer blocks is not worth starting.
const MIN_BLOCKS_PER_THREAD: usize = 1 << 14;

/// An array with a thirtieth more on top. A query scans up to two blocks at each level.
pub(crate) struct Minima {
    /// The array, then the minima of each level's blocks.
    levels: Vec<Vec<i32>>,
}

impl Minima {
    pub(crate) fn new(values: Vec<i32>, threads: usize) -> Self {
        let mut levels = vec![values];
        while let Some(below) = levels.last()
            && below.len() > BLOCK_LEN
        {
            let mut level = vec![0; below.len().div_ceil(BLOCK_LEN)];
            for_each_part(&mut level, threads, MIN_BLOCKS_PER_THREAD, |first, minima| {
                for (minimum, block) in minima.iter_mut().zip(below[first * BLOCK_LEN..].chunks(BLOCK_LEN)) {
                    *minimum = least(block);
                }
            });
            levels.push(level);
        }
        Minima { levels }
    }

    /// The nearest values before and after `index` that are smaller than the one there.
    pub(crate) fn nearest_smaller(&self, index: usize) -> [Option<i32>; 2] {
        let values = &self.levels[0];
        let before = self.last_below(0, index, values[index]);
        let after = self.first_below(0, index, values[index]);
        [before.map(|found| values[found]), after.map(|found| values[found])]
    }

    /// The last index of `level` before `index` whose value is below `bound`.
    fn last_below(&self, level: usize, index: usize, bound: i32) -> Option<usize> {
        let values = self.levels.get(level)?;
        let scan = |mut range: Range<usize>| range.rfind(|&index| values[index] < bound);
        let own_block = index / BLOCK_LEN;
        if let Some(found) = scan(block_range(values, own_block).start..index) {
            return Some(found);
        }
        let block = self.last_below(level + 1, own_block, bound)?;
        scan(block_range(values, block))
    }

    /// The first index of `level` after `index` whose value is below `bound`.
    fn first_below(&self, level: usize, index: usize, bound: i32) -> Option<usize> {
        let values = self.levels.get(level)?;
        let scan = |mut range: Range<usize>| range.find(|&index| values[index] < bound);
        let own_block = index / BLOCK_LEN;
        if let Some(found) = scan(index + 1..block_range(values, own_block).end) {
            return Some(found);
        }
        let block = self.first_below(level + 1, own_block, bound)?;
        scan(block_range(values, block))
    }

    /// The least value in `range`.
    pub(crate) fn least(&self, mut range: Range<usize>) -> i32 {
        let mut minimum = i32::MAX;
        for values in &self.levels {
            if range.len() < 2 * BLOCK_LEN {
                return minimum.min(least(&values[range]));
            }
            let blocks = range.start.div_ceil(BLOCK_LEN)..range.end / BLOCK_LEN;
            minimum = minimum.min(least(&values[range.start..blocks.start * BLOCK_LEN]));
            minimum = minimum.min(least(&values[blocks.end * BLOCK_LEN..range.end]));
            range = blocks;
        }
        minimum
    }
}

fn block_range(values: &[i32], block: usize) -> Range<usize> {
    block * BLOCK_LEN..values.len().min((block + 1) * BLOCK_LEN)
}

fn least(values: &[i32]) -> i32 {
    values.iter().copied().fold(i32::MAX, i32::min)
}
