//! Automata for lists of strings, in memory that is in proportion to the list.

use aho_corasick::{AhoCorasick, AhoCorasickBuilder, AhoCorasickKind};

/// A DFA takes up to 1 KiB for each byte of the list, and the crate would choose one for any short list.
const MAX_DFA_LIST_BYTES: usize = 16 << 10;

/// For strings of `list_bytes` in all.
pub(crate) fn builder(list_bytes: usize) -> AhoCorasickBuilder {
    let mut builder = AhoCorasick::builder();
    if list_bytes > MAX_DFA_LIST_BYTES {
        builder.kind(Some(AhoCorasickKind::ContiguousNFA));
    }
    builder
}
