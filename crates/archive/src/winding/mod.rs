//! The first occurrence of a pattern, from the parse alone (Farach and Thorup).
//!
//! The first occurrence is in no copy, so it touches the start of a phrase. An *informer* on each side of
//! every such boundary is wound back through the copies to a literal byte. Unwinding then gives it its
//! *load*: the longest substring of the pattern that lies on its side.

mod boundary;
mod loaded;
mod subphrases;
mod substrings;
mod treap;
mod unwind;
mod wind;

use lzindex_common::{join, thread_count};

use crate::error::at_most;
use crate::limits::MAX_PLAIN_PATTERN_LEN;
use crate::{Archive, Error, Result};
use boundary::BoundaryMatcher;
use subphrases::{Side, Subphrase, subphrases};
use substrings::{Substring, Substrings};

/// Each try takes so many times the phrases of the one before, so the failed ones add a seventh at most.
const GROWTH: usize = 8;
/// The last try takes all the phrases.
const MAX_TRIES: u32 = 8;
/// A try on fewer phrases than this would save next to nothing.
const MIN_PHRASES: usize = 256;
/// With fewer, a second thread for the other side is not worth starting.
const MIN_SHARED_SUBPHRASES: usize = 1024;

impl Archive {
    /// The offset of the first occurrence of `pattern`, by Farach and Thorup's method, on up to two threads.
    /// This needs no grammar and no hash, and looks at no more than eight times the phrases that come before
    /// the occurrence. [`Archive::first_match`] is faster as a rule, but needs room for a grammar.
    pub fn find_first(&self, pattern: &[u8]) -> Result<Option<u64>> {
        at_most(pattern.len() as u64, MAX_PLAIN_PATTERN_LEN, "bytes in a plain pattern")?;
        if pattern.is_empty() {
            return Err(Error::EmptyPattern);
        }
        let forwards = Substrings::new(pattern.to_vec())?;
        let backwards = Substrings::new(pattern.iter().rev().copied().collect())?;
        let matcher = BoundaryMatcher::new(pattern, &forwards);
        let parse = self.parse();
        let all_phrases = parse.phrases().len();
        for tries_left in (0..MAX_TRIES).rev() {
            let phrases = all_phrases / GROWTH.pow(tries_left);
            if phrases < MIN_PHRASES.min(all_phrases) {
                continue;
            }
            let subphrases = subphrases(parse, phrases, pattern.len() as u64);
            let threads = if subphrases.len() < MIN_SHARED_SUBPHRASES { 1 } else { thread_count(0) };
            let (at_ends, at_starts) = join(
                threads,
                || loads(&subphrases, Side::Left, &backwards),
                || loads(&subphrases, Side::Right, &forwards),
            );
            let at_ends = at_ends?;
            let at_starts = at_starts?;
            let mut before = Substring::EMPTY;
            for (number, subphrase) in subphrases.iter().enumerate() {
                if let Some(split) = matcher.split(before, at_starts[number]) {
                    return Ok(Some(subphrase.start - u64::from(split)));
                }
                before = at_ends[number].mirrored(pattern.len() as u32);
            }
        }
        Ok(None)
    }
}

/// The load of each subphrase's informer for one `side`.
fn loads(subphrases: &[Subphrase], side: Side, pattern: &Substrings) -> Result<Vec<Substring>> {
    let log = wind::wind(subphrases, side)?;
    unwind::unwind(subphrases, &log, side, pattern)
}
