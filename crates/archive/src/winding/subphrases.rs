//! The phrases, cut into *subphrases* so that a single move takes an informer out of each.

use crate::parse::{Parse, Phrase};

#[derive(Clone, Copy)]
pub(super) struct Subphrase {
    pub(super) start: u64,
    pub(super) end: u64,
    pub(super) source: Source,
}

#[derive(Clone, Copy)]
pub(super) enum Source {
    Byte(u8),
    /// The text at any offset is also found whole periods before it, within the period from `start` on.
    Copy {
        start: u64,
        period: u64,
    },
}

/// The way that an informer looks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    Right,
}

impl Subphrase {
    /// The offset of its informer that looks to `side`: its last byte looks left, and its first looks right.
    pub(super) fn informer(&self, side: Side) -> u64 {
        match side {
            Side::Left => self.end - 1,
            Side::Right => self.start,
        }
    }
}

/// The subphrases of the first so many `phrases`.
///
/// A phrase that copies itself is wound by whole periods at once, as in the paper's appendix A.1. What an
/// informer sees from the source must then repeat too. So the phrase first doubles, by plain copies, until
/// the source has `pattern_len` bytes of it on each side. That stands in for powers of the pattern's substrings.
pub(super) fn subphrases(parse: &Parse, phrases: usize, pattern_len: u64) -> Vec<Subphrase> {
    let mut subphrases = Vec::new();
    let mut start = 0;
    for phrase in parse.phrases().take(phrases) {
        match phrase {
            Phrase::Literal(bytes) => {
                for &byte in bytes {
                    subphrases.push(Subphrase { start, end: start + 1, source: Source::Byte(byte) });
                    start += 1;
                }
            }
            Phrase::Copy { len, distance } => {
                let origin = start - distance;
                let phrase_end = start + len;
                while start < phrase_end && start - origin < distance + 2 * pattern_len {
                    let repeated = start - origin;
                    let end = phrase_end.min(start + repeated);
                    let source = Source::Copy { start: origin, period: repeated };
                    subphrases.push(Subphrase { start, end, source });
                    start = end;
                }
                if start < phrase_end {
                    let source = Source::Copy { start: origin + pattern_len, period: distance };
                    subphrases.push(Subphrase { start, end: phrase_end, source });
                    start = phrase_end;
                }
            }
        }
    }
    subphrases
}
