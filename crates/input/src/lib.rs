//! Turns files and folders into documents. **Internal:** this crate's API may change in any release.
//!
//! [`list_files`] walks the paths, and [`read_file`] takes each file through its steps: it is
//! decompressed, unpacked, decoded to UTF-8, and split into records. A file that needs none streams straight through.
//!
//! ```
//! use lzindex_input::{InputError, InputOptions, read_stream};
//!
//! let mut fasta = &b">chr1 the first\nACGT\nTTGA\n"[..];
//! let options = InputOptions::new().fasta();
//! read_stream::<InputError>(b"genome.fa", &mut fasta, &options, &mut |_| {}, &mut |document| {
//!     assert_eq!(document.name, b"chr1");
//!     assert_eq!(std::io::read_to_string(document.text).unwrap(), "ACGTTTGA");
//!     Ok(())
//! })?;
//! # Ok::<(), InputError>(())
//! ```
#![forbid(unsafe_code)]

mod cut;
mod decode;
mod decompress;
mod document;
mod error;
mod fasta;
mod fastq;
mod flags;
mod foreign;
mod guess;
mod input_file;
mod json_array;
mod json_field;
mod json_records;
mod jsonl;
pub mod limits;
mod line_ends;
mod logs;
mod lz4;
mod members;
mod note;
mod options;
mod pattern_files;
mod read;
mod rests;
mod round_trip;
mod signature;
mod source;
mod unpack;
mod walk;
mod whole;

pub use document::InputDocument;
pub use error::InputError;
pub use flags::{flags_of, from_flags, shaping_flags};
pub use input_file::{InputFile, Shared, Stat};
pub use json_records::line_name;
pub use logs::{check_logs, is_rotated_away, is_unfinished, reads_logs, removed_until, with_removed_until};
pub use note::Note;
pub use options::{
    InputOptions, folder_of, globs_of, numbers_repeats, record_format, skips_bad, splits, unpacks,
};
pub use read::{Coverage, read_file, read_stream};
pub use walk::{Listing, list_files, walk};
