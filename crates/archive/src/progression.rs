use std::ops::Range;

/// The numbers `first`, `first + step` and so on: `count` of them, which is at least one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Progression {
    /// The smallest.
    pub first: u64,
    /// The difference between neighbours; 0 if there is only one number.
    pub step: u64,
    /// How many there are.
    pub count: u64,
}

impl Progression {
    pub(crate) fn new(first: u64, step: u64, count: u64) -> Self {
        Progression { first, step: if count == 1 { 0 } else { step }, count }
    }

    pub(crate) fn single(number: u64) -> Self {
        Self::new(number, 0, 1)
    }

    /// The largest.
    pub fn last(self) -> u64 {
        self.nth(self.count.saturating_sub(1))
    }

    /// All of them, in order.
    pub fn iter(self) -> impl Iterator<Item = u64> {
        (0..self.count).map(move |index| self.nth(index))
    }

    pub(crate) fn nth(self, index: u64) -> u64 {
        self.first + index * self.step
    }

    pub(crate) fn count_below(self, bound: u64) -> u64 {
        bound.saturating_sub(self.first).div_ceil(self.step.max(1)).min(self.count)
    }

    pub(crate) fn within(self, range: Range<u64>) -> Option<Self> {
        let from = self.count_below(range.start);
        let to = self.count_below(range.end);
        (from < to).then(|| Self::new(self.nth(from), self.step, to - from))
    }

    pub(crate) fn contains(self, number: u64) -> bool {
        self.within(number..number.saturating_add(1)).is_some()
    }

    /// The same step and count, from another first number.
    pub(crate) fn starting_at(self, first: u64) -> Self {
        Progression { first, ..self }
    }

    /// `total` less each of them.
    pub(crate) fn taken_from(self, total: u64) -> Self {
        self.starting_at(total - self.last())
    }

    /// Adds these to a list of smaller numbers. Each joins the progression before it if it can, so a
    /// set of numbers has one form however it was put together.
    pub(crate) fn append_to(self, list: &mut Vec<Self>) {
        let Some(previous) = list.last_mut() else {
            list.push(self);
            return;
        };
        let step = self.first - previous.last();
        if previous.count > 1 && previous.step != step {
            list.push(self);
        } else if self.count == 1 || self.step == step {
            *previous = Self::new(previous.first, step, previous.count + self.count);
        } else {
            // Only the first number continues it.
            *previous = Self::new(previous.first, step, previous.count + 1);
            list.push(Self::new(self.nth(1), self.step, self.count - 1));
        }
    }
}
