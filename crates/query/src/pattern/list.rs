//! Many strings in little more memory than their bytes.

use crate::{Error, Result};

/// The longest pattern, in bytes: 64 MiB. The patterns of a list count together.
pub const MAX_PATTERN_LEN: usize = 64 << 20;

/// A list of patterns, which takes four bytes for each besides its text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PatternList {
    bytes: Vec<u8>,
    ends: Vec<u32>,
}

impl PatternList {
    /// An empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a pattern, unless the list would then have more than [`MAX_PATTERN_LEN`] bytes or patterns.
    pub fn push(&mut self, pattern: impl AsRef<[u8]>) -> Result<()> {
        let pattern = pattern.as_ref();
        let len = (self.bytes.len() + pattern.len()).max(self.ends.len() + 1);
        if len > MAX_PATTERN_LEN {
            return Err(Error::PatternTooLong { len, limit: MAX_PATTERN_LEN });
        }
        self.bytes.extend_from_slice(pattern);
        self.ends.push(self.bytes.len() as u32);
        Ok(())
    }

    /// The number of patterns.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The patterns, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> + Clone {
        (0..self.len()).map(|number| &self[number])
    }

    pub(crate) fn of(patterns: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<Self> {
        let mut list = Self::new();
        for pattern in patterns {
            list.push(pattern)?;
        }
        Ok(list)
    }

    /// All the patterns, end to end.
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

impl std::ops::Index<usize> for PatternList {
    type Output = [u8];

    #[inline]
    fn index(&self, number: usize) -> &[u8] {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start as usize..self.ends[number] as usize]
    }
}
