//! Searches highly repetitive text without unpacking it.
//!
//! An [`Archive`] is a text in compressed form: an LZ77 parse, or a *straight-line program*, which is a
//! grammar that spells one text. Work follows the compressed size, so the text may be far too long to store.
//!
//! ```
//! use lzindex_archive::{Archive, PackOptions, Pattern};
//!
//! let packed = PackOptions::new().pack(&b"tick tock ".repeat(1000))?;
//! assert_eq!(packed.first_match(&Pattern::new(b"tock t"))?.map(|found| found.start), Some(5));
//! assert_eq!(packed.search(&Pattern::new(b"t?ck").hole(b'?'))?.count(), 2000);
//!
//! let written = Archive::from_bytes(b"pair = \"ab\"\nfour = pair pair\ntext = four four \"a\"")?;
//! assert_eq!(written.len(), 9);
//! assert_eq!(written.periods(None)?[0].first, 2);
//! # Ok::<(), lzindex_archive::Error>(())
//! ```
//!
//! Long stretches are compared by hash, with a base that each process draws at random. One comparison of
//! `n` bytes errs with a probability below `n / 2^127`. Packing, unpacking, dictionary matching,
//! [`Archive::find_first`] and searches for up to 64 bytes use no hashes.
#![forbid(unsafe_code)]

mod analysis;
mod archive;
mod budget;
mod dictionary;
mod error;
mod grammar;
pub mod limits;
mod longest_words;
mod minima;
mod pack;
mod parallel;
mod parse;
mod progression;
mod search;
mod suffixes;
mod table;
mod verdicts;
mod winding;
mod word;

pub use analysis::ByteSet;
pub use archive::Archive;
pub use dictionary::Dictionary;
pub use error::Error;
pub use pack::{PackOptions, Summary};
pub use progression::Progression;
pub use search::{Match, Matches, Pattern};

type Result<T, E = Error> = std::result::Result<T, E>;
