//! Nearest smaller values and range minima, from a tree of block minima.

use std::ops::Range;

use crate::parallel::for_each_part;

const FAN: usize = 32;

/// An array with a thirtieth more on top. A query scans up to two blocks at each level.
pub(crate) struct Minima {
    /// The array, then the minima of each level's blocks.
    levels: Vec<Vec<i32>>,
}

impl Minima {
    pub(crate) fn new(values: Vec<i32>, threads: usize) -> Self {
        let mut levels = vec![values];
        while let Some(below) = levels.last().filter(|level| level.len() > FAN) {
            let mut level = vec![0; below.len().div_ceil(FAN)];
            for_each_part(&mut level, threads, 1 << 14, |first, minima| {
                for (minimum, block) in minima.iter_mut().zip(below[first * FAN..].chunks(FAN)) {
                    *minimum = least(block);
                }
            });
            levels.push(level);
        }
        Minima { levels }
    }

    /// The nearest values before and after `index` that are smaller than the one there.
    pub(crate) fn nearest_smaller(&self, index: usize) -> [Option<i32>; 2] {
        let bound = self.levels[0][index];
        [false, true].map(|after| self.nearest(0, index, bound, after).map(|found| self.levels[0][found]))
    }

    fn nearest(&self, level: usize, index: usize, bound: i32, after: bool) -> Option<usize> {
        let values = self.levels.get(level)?;
        let scan = |mut range: Range<usize>| {
            let is_smaller = |&index: &usize| values[index] < bound;
            if after { range.find(is_smaller) } else { range.rfind(is_smaller) }
        };
        let block = |number: usize| number * FAN..values.len().min((number + 1) * FAN);
        let own = block(index / FAN);
        scan(if after { index + 1..own.end } else { own.start..index })
            .or_else(|| scan(block(self.nearest(level + 1, index / FAN, bound, after)?)))
    }

    /// The least value in `range`.
    pub(crate) fn least(&self, mut range: Range<usize>) -> i32 {
        let mut minimum = i32::MAX;
        for values in &self.levels {
            if range.len() < 2 * FAN {
                return minimum.min(least(&values[range]));
            }
            let blocks = range.start.div_ceil(FAN)..range.end / FAN;
            minimum = minimum.min(least(&values[range.start..blocks.start * FAN]));
            minimum = minimum.min(least(&values[blocks.end * FAN..range.end]));
            range = blocks;
        }
        minimum
    }
}

fn least(values: &[i32]) -> i32 {
    values.iter().copied().fold(i32::MAX, i32::min)
}
