//! Succinct structures for lzindex. **Internal:** this crate's API may change in any release.
//!
//! Each structure is a fixed list of packed integer arrays, its *parts*. `build` makes them as
//! [`IntVec`]s, and `new` views them as borrowed [`Ints`] without reading any of their content.
//! The bytes may be damaged: every read is checked, every loop ends, and failure is a [`Damaged`].
//!
//! The innermost loops take a batch of look-ups at once, and avoid branches on what they read. A cache
//! miss or a mispredicted branch costs more than all the arithmetic round it.
//!
//! ```
//! use lzindex_succinct::{EliasFano, IntVec};
//!
//! let parts = EliasFano::build(&[3, 3, 40, 1000]);
//! let sequence = EliasFano::new(parts.each_ref().map(IntVec::view))?;
//! assert_eq!(sequence.get(2)?, 40);
//! assert_eq!(sequence.count_below(41)?, 3);
//! # Ok::<(), lzindex_succinct::Damaged>(())
//! ```

#[cfg(not(all(target_pointer_width = "64", target_endian = "little")))]
compile_error!("lzindex needs a 64-bit little-endian target");

mod batch;
mod bits;
mod counting_sort;
mod cpu;
mod elias_fano;
mod error;
mod guard;
mod int_vec;
mod ints;
mod long_sequence;
mod pages;
mod parens;
mod permutation;
mod prefetch;
mod strings;
mod trie;
mod wavelet;

pub use batch::BATCH;
pub use bits::RankedBits;
pub use counting_sort::counts_to_starts;
pub use cpu::{is_portable_demanded, with_wide_vectors};
pub use elias_fano::EliasFano;
pub use error::{Damaged, Result, ensure};
pub use guard::Guard;
pub use int_vec::IntVec;
pub use ints::{Ints, bits_for, stored_len};
pub use long_sequence::LongSequence;
pub use pages::Pages;
pub use permutation::Permutation;
pub use prefetch::{PREFETCH_DISTANCE, prefetch, prefetch_at};
pub use strings::{Strings, StringsBuilder};
pub use trie::{Descent, MAX_CROWN_SIZE, MAX_DEPTH, NodeRun, Spelled, Subtree, Trail, Trie, TrieNode};
pub use wavelet::{Rectangle, WaveletRange};
