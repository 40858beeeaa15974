//! The most address space that each large step of a build takes.
//!
//! Rust aborts when it is refused memory, which a library must not do to its program. So before each step,
//! [`Settings::ensure_memory`](crate::settings::Settings::ensure_memory) asks whether so much is to be had.

const MIB: usize = 1 << 20;

/// For what is too small to be counted: buffers, and the stacks of threads.
pub(crate) const SLACK: usize = 16 * MIB;
/// A thread's stack, and the arena that glibc reserves for it.
pub(crate) const PER_THREAD: usize = 68 * MIB;
/// A document's entry, and as much again while the table of them grows or the catalog is laid out.
pub(crate) const PER_DOCUMENT: usize = 500;
/// The encoder holds twice the parity, and rounds that up to a power of two.
pub(crate) const PER_PARITY_BYTE: usize = 4;

/// The tables that find repeats, and the cache of the text that they are compared with.
const MOST_FOR_COPIES: usize = 160 * MIB;
const FOR_COPIES_PER_BYTE: usize = 5;
/// The dictionary and the parse have room for a phrase every three bytes, up to the cap on phrases.
const BYTES_PER_PHRASE: usize = 3;
const PER_PHRASE: usize = 40;

/// For finding copies in a text of this length.
pub(crate) fn for_copies(text_len: u64) -> usize {
    MOST_FOR_COPIES.min(FOR_COPIES_PER_BYTE.saturating_mul(text_len as usize))
}

/// For indexing a text of `len` bytes that is already held. Plain stretches take a second copy.
pub(crate) fn for_segment(len: usize, max_phrases: usize) -> usize {
    len + PER_PHRASE * max_phrases.min(len / BYTES_PER_PHRASE)
}
