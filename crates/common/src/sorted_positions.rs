//! A growing list of positions that is searched far more often than it grows.

/// Ascending positions, with a directory that leads a search to a few of them.
#[derive(Clone, Debug, Default)]
pub struct SortedPositions {
    positions: Vec<u64>,
    /// A *bucket* is the positions that differ only in so many low bits.
    bucket_bits: u32,
    /// For each bucket up to that of the last position: how many positions come before it.
    before_bucket: Vec<usize>,
}

impl SortedPositions {
    /// The positions.
    pub fn as_slice(&self) -> &[u64] {
        &self.positions
    }

    /// Appends a position that is no less than the last.
    pub fn push(&mut self, position: u64) {
        // There are never more buckets than positions, so memory follows their number.
        while position >> self.bucket_bits > self.positions.len() as u64 + 1 {
            self.bucket_bits += 1;
            self.before_bucket = self.before_bucket.iter().copied().step_by(2).collect();
        }
        self.before_bucket.resize(self.bucket_of(position) + 1, self.positions.len());
        self.positions.push(position);
    }

    /// Removes the last position.
    pub fn pop(&mut self) {
        self.positions.pop();
        self.before_bucket.truncate(self.positions.last().map_or(0, |&last| self.bucket_of(last) + 1));
    }

    /// How many positions are less than `bound`.
    #[inline]
    pub fn count_below(&self, bound: u64) -> usize {
        let before = |bucket: usize| self.before_bucket.get(bucket).copied().unwrap_or(self.positions.len());
        let bucket = self.bucket_of(bound);
        let first = before(bucket);
        let in_bucket = &self.positions[first..before(bucket.saturating_add(1))];
        first + in_bucket.partition_point(|&position| position < bound)
    }

    fn bucket_of(&self, position: u64) -> usize {
        (position >> self.bucket_bits) as usize
    }
}

impl FromIterator<u64> for SortedPositions {
    fn from_iter<I: IntoIterator<Item = u64>>(positions: I) -> Self {
        let mut sorted = Self::default();
        for position in positions {
            sorted.push(position);
        }
        sorted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_agree_with_a_scan_while_it_grows_and_shrinks() {
        let mut sorted = SortedPositions::default();
        for step in 0..300_u64 {
            if step % 7 == 6 {
                sorted.pop();
            } else {
                sorted.push(step / 2 * (step / 50).pow(3));
            }
            for bound in sorted.as_slice().iter().flat_map(|&at| [at, at + 1]).chain([0, u64::MAX]) {
                let expected = sorted.as_slice().iter().filter(|&&position| position < bound).count();
                assert_eq!(sorted.count_below(bound), expected);
            }
        }
    }
}
