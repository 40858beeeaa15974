//! Karp and Rabin's hash, modulo the prime 2^127 - 1.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

const PRIME: u128 = (1 << 127) - 1;

/// Drawn at random, so that no input can be made to collide.
static BASE: LazyLock<u128> = LazyLock::new(|| {
    let random = RandomState::new();
    (u128::from(random.hash_one(0)) << 64 | u128::from(random.hash_one(1))) % PRIME
});

/// A text's hash, with what it takes to append that text to another.
#[derive(Clone, Copy)]
pub(super) struct Hashed {
    hash: u128,
    /// The base to the power of the length.
    power: u128,
}

impl Hashed {
    pub(super) fn of_byte(byte: u8) -> Self {
        Hashed { hash: byte.into(), power: *BASE }
    }

    /// This text and then `right`'s.
    pub(super) fn join(&self, right: &Hashed) -> Self {
        Hashed { hash: right.after(self.hash), power: multiply(self.power, right.power) }
    }

    /// The hash of a text that has `hash`, with this one after it.
    pub(super) fn after(&self, hash: u128) -> u128 {
        reduce(multiply(hash, self.power) + self.hash)
    }
}

/// `number` modulo the prime, for which 2^127 is 1.
fn reduce(number: u128) -> u128 {
    let folded = (number & PRIME) + (number >> 127);
    folded.checked_sub(PRIME).unwrap_or(folded)
}

/// Long multiplication with digits of 64 bits.
fn multiply(one: u128, other: u128) -> u128 {
    let digits = |number: u128| (number >> 64, number & u128::from(u64::MAX));
    let (one_high, one_low) = digits(one);
    let (other_high, other_low) = digits(other);
    let middle = one_high * other_low + one_low * other_high;
    let (low, carry) = (one_low * other_low).overflowing_add(middle << 64);
    let high = one_high * other_high + (middle >> 64) + u128::from(carry);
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
        for one in numbers {
            for other in numbers {
                let mut product = 0;
                for bit in (0..127).rev() {
                    product = 2 * product % PRIME;
                    if (other >> bit) & 1 == 1 {
                        product = (product + one) % PRIME;
                    }
                }
                assert_eq!(multiply(one, other), product);
            }
        }
    }
}
