//! What is charged to the budget for things that do not ask it themselves, in bytes.
//!
//! Each is an upper estimate of address space, so it counts the room that a growing vector has to spare.

/// For each thread of a search: its buffers for reading, the batches that it works on, and up to 2 MiB for
/// the frames of a small index.
const THREAD: usize = 4 << 20;

/// A connection with a short request. It is nearly all hyper's two buffers.
pub const CONNECTION: usize = 32 << 10;
pub const SHORT_REQUEST_LEN: usize = 1 << 10;
/// For each byte of a longer request: the buffer that doubles, the parameters, and an error that repeats them.
pub const REQUEST_BYTE: usize = 6;

/// For each byte of a pattern: its syntax trees, and the literals to look up.
const LITERAL_BYTE: usize = 512;
const REGEX_BYTE: usize = 2 << 10;
/// More for each class or counted repetition. `(?i)\pL` takes 35 KiB, and `[a-v]{33}` 82 KiB.
const REGEX_ITEM: usize = 48 << 10;
/// Compiling takes so many times the limit on the automaton: up to 3.6 times are resident.
const COMPILING_FACTOR: usize = 3;
/// Matching takes so many times that limit more, for each set of caches. One set fits in what compiling freed.
const MATCHING_FACTOR: usize = 2;
/// A set of caches takes so many times the limit on one.
const CACHES_FACTOR: usize = 4;
/// regex-automata keeps so many sets of caches for threads that have ended.
const IDLE_CACHE_SETS: usize = 8;
/// The states of most expressions fit in the least, and those of `[a-q][^u-z]{13}x` in the most.
pub const LEAST_CACHE_LIMIT: usize = 1 << 20;
const MOST_CACHE_LIMIT: usize = 8 << 20;

/// A state in the cache of a path filter's term, and the most for them all: globset allows twice 10 MiB.
const GLOB_STATE: usize = 1 << 10;
const GLOB_CACHES: usize = 30 << 20;
/// The folders before and after a glob make it about so many bytes longer.
const GLOB_EXTRA_LEN: usize = 16;
/// For each document of the index, when lines are searched with a path filter: the list of those that pass.
pub const FILTERED_DOCUMENT: usize = 32;

/// Each line, hit or document of an answer, before it becomes JSON.
pub const RESULT: usize = 320;
/// Each byte of its text or name: as it was read, with U+FFFD in its place, and in base64.
pub const TEXT_BYTE: usize = 10;
/// Each byte of a line with marks: it may be a match of its own.
pub const MARKED_BYTE: usize = TEXT_BYTE + 32;

/// A search on several threads has as many again while they share a scan.
pub fn threads(threads: usize) -> usize {
    if threads > 1 { 2 * threads * THREAD } else { THREAD }
}

/// The most threads for one search, so that they take no more than a quarter of `budget`.
pub fn most_threads(budget: usize) -> usize {
    (budget / 4 / (2 * THREAD)).max(1)
}

pub fn literal_source(source: &[u8]) -> usize {
    LITERAL_BYTE * source.len()
}

pub fn regex_source(source: &[u8]) -> usize {
    let brackets = source.iter().filter(|byte| b"[{".contains(byte)).count();
    let named_classes = source.windows(2).filter(|pair| pair[0] == b'\\' && b"pPwWdD".contains(&pair[1]));
    REGEX_BYTE * source.len() + REGEX_ITEM * (brackets + named_classes.count())
}

/// Compiling a regular expression within these limits, and running it on so many `threads`.
pub fn automaton(size_limit: usize, cache_limit: usize, threads: usize) -> usize {
    COMPILING_FACTOR * size_limit
        + cache_sets(threads) * (MATCHING_FACTOR * size_limit + CACHES_FACTOR * cache_limit)
}

/// The limit on a cache with which those of all `threads` take about an eighth of `budget`.
pub fn cache_limit(budget: usize, threads: usize) -> usize {
    (budget / 8 / CACHES_FACTOR / cache_sets(threads)).clamp(LEAST_CACHE_LIMIT, MOST_CACHE_LIMIT)
}

/// Each term becomes regular expressions, and each wildcard can double their states.
pub fn path_filter(filter: &str, threads: usize) -> usize {
    let mut bytes: usize = 0;
    for term in filter.split_whitespace() {
        let len = term.len() + GLOB_EXTRA_LEN;
        let wildcards = term.matches(['*', '?', '[', '{']).count();
        let states = len.saturating_mul(2_usize.saturating_pow(wildcards as u32));
        let caches = states.saturating_mul(GLOB_STATE + len).min(GLOB_CACHES);
        bytes = bytes.saturating_add(2 * REGEX_BYTE * len + cache_sets(threads) * caches);
    }
    bytes
}

fn cache_sets(threads: usize) -> usize {
    if threads > 1 { threads + IDLE_CACHE_SETS } else { 1 }
}
