//! The stored parts of the wavelet tree, and its shape.

use super::leaves::MAX_LEAF_BITS;
use super::level::{DIGIT_BITS, Levels};
use crate::error::{Result, ensure};
use crate::ints::{Ints, bits_for};

/// With fewer points than this, the end of even the root's range of `y` fits 32 bits with room to spare.
const POINT_LIMIT: usize = 1 << 28;

/// Chazelle's range structure (1988) as a 4-ary wavelet tree over the high bits of `y`. The low bits
/// lie plain in the leaves and are scanned.
///
/// It takes `n * log2(n)` bits and 0.3 more a level. A tree node costs one or two cache misses.
/// Since `y` is a permutation, a node's position in its level is the first `y` that it covers.
#[derive(Clone, Copy)]
pub struct WaveletRange<'a> {
    pub(super) levels: Levels<'a>,
    pub(super) leaves: Ints<'a>,
    /// The number of levels.
    pub(super) depth: u32,
}

impl<'a> WaveletRange<'a> {
    /// Views the parts.
    pub fn new([lines, counts, leaves]: [Ints<'a>; 3]) -> Result<Self> {
        let points = leaves.len();
        let fits = (1..POINT_LIMIT).contains(&points) && leaves.width() <= MAX_LEAF_BITS;
        ensure(fits, "Range has the wrong shape")?;
        let depth = depth_for(points, leaves.width());
        let levels = Levels::new(lines, counts, points, depth)?;
        Ok(WaveletRange { levels, leaves, depth })
    }

    /// The number of points.
    pub fn points(&self) -> usize {
        self.leaves.len()
    }

    /// How many values of `y` each child of a node at this level covers.
    #[inline(always)]
    pub(super) fn child_span(&self, level: u32) -> u32 {
        let levels_below = self.depth - level - 1;
        1 << (self.leaves.width() + DIGIT_BITS * levels_below)
    }
}

/// The levels above leaves of `leaf_bits` bits.
pub(super) fn depth_for(points: usize, leaf_bits: u32) -> u32 {
    let y_bits = bits_for(points as u64 - 1);
    y_bits.saturating_sub(leaf_bits).div_ceil(DIGIT_BITS)
}
