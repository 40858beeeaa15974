//! The phrases, recast so that one step of winding takes an informer out of each.

use crate::parse::{Parse, Phrase};

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) start: u64,
    pub(super) end: u64,
    pub(super) source: Source,
}

#[derive(Clone, Copy)]
pub(super) enum Source {
    Byte(u8),
    /// The text at any offset is that of the window which lies whole periods before it.
    Window {
        start: u64,
        period: u64,
    },
}

/// The steps of the first so many `phrases`, for a pattern of `reach` bytes.
///
/// A phrase that copies itself is wound by whole periods at once, as in the paper's appendix A.1. What an
/// informer sees from the window must then repeat too. So the phrase first doubles, by plain copies, until
/// the window has `reach` bytes of it on each side. That stands in for powers of the pattern's substrings.
pub(super) fn steps(parse: &Parse, phrases: usize, reach: u64) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    for phrase in parse.phrases().take(phrases) {
        let start = steps.last().map_or(0, |step| step.end);
        match phrase {
            Phrase::Literal(bytes) => steps.extend((start..).zip(bytes).map(|(start, &byte)| Step {
                start,
                end: start + 1,
                source: Source::Byte(byte),
            })),
            Phrase::Copy { len, distance: period } => {
                let (origin, end, mut start) = (start - period, start + len, start);
                while start < end {
                    let repeated = start - origin;
                    let (stop, source) = match repeated < period + 2 * reach {
                        true => {
                            (end.min(start + repeated), Source::Window { start: origin, period: repeated })
                        }
                        false => (end, Source::Window { start: origin + reach, period }),
                    };
                    steps.push(Step { start, end: stop, source });
                    start = stop;
                }
            }
        }
    }
    steps
}
