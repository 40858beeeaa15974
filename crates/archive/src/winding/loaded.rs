//! The informers that are kept loaded, in buckets by offset, which keeps the lists short (section 3.3).

use super::substrings::Substring;
use super::treap::{End, List, Lists, Neighbours};

pub(super) struct Loaded {
    /// A list for each stretch of `bucket_len` bytes that lies well before the end of the text so far.
    buckets: Vec<List>,
    /// All the later informers. Only these can have a load that reaches the end.
    pub(super) recent: List,
    bucket_len: u64,
    pattern_len: u64,
}

impl Loaded {
    /// A bucket here is a whole number of the winding's, so that a move stays within one. It is no shorter
    /// than the pattern, so that a load reaches the next one at most.
    pub(super) fn new(winding_bucket_len: u64, pattern_len: u64) -> Self {
        let bucket_len = pattern_len.next_multiple_of(winding_bucket_len);
        Loaded { buckets: Vec::new(), recent: List::EMPTY, bucket_len, pattern_len }
    }

    /// The list that `offset` belongs in.
    pub(super) fn list_at(&mut self, offset: u64) -> &mut List {
        let bucket = (offset / self.bucket_len) as usize;
        self.buckets.get_mut(bucket).unwrap_or(&mut self.recent)
    }

    /// The informers nearest to `offset`, if they are within a load's reach.
    pub(super) fn neighbours(&self, lists: &Lists<Substring>, offset: u64) -> Neighbours<Substring> {
        let list = |bucket: usize| self.buckets.get(bucket).copied().unwrap_or(self.recent);
        let bucket = self.buckets.len().min((offset / self.bucket_len) as usize);
        let mut neighbours = lists.neighbours(list(bucket), offset);
        if neighbours.at_or_below.is_none() && bucket > 0 {
            neighbours.at_or_below = lists.peek(list(bucket - 1), End::Last);
        }
        if neighbours.at_or_above.is_none() && bucket < self.buckets.len() {
            neighbours.at_or_above = lists.peek(list(bucket + 1), End::First);
        }
        neighbours
    }

    /// Moves into buckets the informers that are too far from `text_end` to reach it.
    pub(super) fn fill_buckets(&mut self, lists: &mut Lists<Substring>, text_end: u64) {
        let out_of_reach = text_end.saturating_sub(self.pattern_len);
        let mut bucket_start = self.buckets.len() as u64 * self.bucket_len;
        while out_of_reach - bucket_start >= self.bucket_len {
            bucket_start += self.bucket_len;
            let (bucket, later) = lists.split(self.recent, bucket_start);
            self.buckets.push(bucket);
            self.recent = later;
        }
    }
}
