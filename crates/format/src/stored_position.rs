use std::ops::{Add, AddAssign, Sub};

/// A place in the *stored text*: the segments' texts, end to end. That is the documents' text without
/// its copies, so it equals a position only in an index that has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct StoredPosition(pub u64);

impl Add<u64> for StoredPosition {
    type Output = Self;

    #[inline]
    fn add(self, len: u64) -> Self {
        StoredPosition(self.0 + len)
    }
}

impl AddAssign<u64> for StoredPosition {
    #[inline]
    fn add_assign(&mut self, len: u64) {
        self.0 += len;
    }
}

/// The distance from an earlier place.
impl Sub for StoredPosition {
    type Output = u64;

    #[inline]
    fn sub(self, earlier: Self) -> u64 {
        self.0 - earlier.0
    }
}
