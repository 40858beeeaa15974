//! Karp and Rabin's hash of any stretch of a rule, modulo the prime 2^127 - 1.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;
use std::sync::LazyLock;

use super::{Grammar, Rule};

const PRIME: u128 = (1 << 127) - 1;

/// Drawn at random, so that no input can be made to collide.
static BASE: LazyLock<u128> = LazyLock::new(|| {
    let random = RandomState::new();
    (u128::from(random.hash_one(0)) << 64 | u128::from(random.hash_one(1))) % PRIME
});

#[derive(Clone, Copy)]
pub(super) struct Hashed {
    hash: u128,
    /// The base to the power of the length.
    power: u128,
}

impl Hashed {
    fn after(&self, hash: u128) -> u128 {
        reduce(multiply(hash, self.power) + self.hash)
    }
}

impl Grammar {
    pub(crate) fn hash(&self, rule: Rule, range: Range<u64>) -> u128 {
        let hashes = self.hashes.get_or_init(|| {
            self.fold(
                |byte| Hashed { hash: byte.into(), power: *BASE },
                |_, left, right| Hashed {
                    hash: right.after(left.hash),
                    power: multiply(left.power, right.power),
                },
            )
        });
        let mut hash = 0;
        self.cover(rule, range, &mut |part| hash = hashes[part.index()].after(hash));
        hash
    }
}

fn reduce(number: u128) -> u128 {
    let folded = (number & PRIME) + (number >> 127);
    folded.checked_sub(PRIME).unwrap_or(folded)
}

fn multiply(one: u128, other: u128) -> u128 {
    let ([a, b], [c, d]) =
        ([one >> 64, one & u128::from(u64::MAX)], [other >> 64, other & u128::from(u64::MAX)]);
    let middle = a * d + b * c;
    let (low, carry) = (b * d).overflowing_add(middle << 64);
    let high = a * c + (middle >> 64) + u128::from(carry);
    // 2^128 is 2 modulo the prime.
    reduce(reduce(low) + 2 * high)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_match_repeated_doubling() {
        let numbers =
            [0, 1, 2, u64::MAX.into(), 1 << 64, 1 << 126, PRIME / 3, PRIME / 7 * 5, PRIME - 2, PRIME - 1];
        for (one, other) in numbers.into_iter().flat_map(|one| numbers.map(|other| (one, other))) {
            let step = |sum: u128, bit: u32| (2 * sum % PRIME + one * (other >> bit & 1)) % PRIME;
            assert_eq!(multiply(one, other), (0..127).rev().fold(0, step));
        }
    }
}
