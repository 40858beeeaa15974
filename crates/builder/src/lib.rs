//! Builds lzindex files. Read them with the `lzindex-query` crate.
//!
//! ```
//! use lzindex_builder::BuildOptions;
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("fruit.lzi");
//! let mut builder = BuildOptions::new().create(&path)?;
//! builder.add_document("first", &b"ananas"[..])?;
//! builder.add_document("second", &b"banana"[..])?;
//! let summary = builder.finish()?;
//! assert_eq!((summary.documents, summary.text_bytes), (2, 12));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Builder::add_paths`] takes files and folders. [`BuildOptions::update`] starts from an existing
//! index, to which documents can be added, [removed](Builder::remove) or [merged](Builder::merge).
//! [`Builder::refresh`] reads again the paths that an index was made from.
//! [`RepairOptions`] restores a damaged index from its parity.
//!
//! Input is streamed, so memory depends on the segment size and the threads and on the number of
//! documents and copies; the parity takes twice its own size. The same documents and options give the same
//! bytes at any number of threads; copies of the same files do so with [`BuildOptions::rescan`].
//! No reader sees a change until
//! [`Builder::finish`] has synced all of it.
#![forbid(unsafe_code)]

mod age;
mod assembly;
mod builder;
mod changes;
mod compact;
mod copies;
mod copy_tuning;
mod destination;
mod documents;
mod error;
mod fetching;
mod files;
mod finishing;
mod foldable;
mod growth;
mod held;
mod identity;
mod job;
mod layering;
mod memory;
mod merge;
mod opened;
mod options;
mod originals;
mod packed;
mod progress;
mod prune;
mod recipes;
mod reopened;
mod repair;
mod rests;
mod sealing;
mod segment;
mod settings;
mod shape;
mod stored;
mod stored_text;
mod summary;
mod tally;
mod text;
mod tree;
mod windows;
mod writing;

pub use builder::Builder;
pub use changes::{Change, ChangeKind};
#[doc(hidden)]
pub use copy_tuning::CopyTuning;
pub use error::Error;
pub use lzindex_atomic::abandon_builds;
pub use lzindex_format::{Compression, Copies, Profile};
pub use lzindex_input::{InputError, InputOptions, Note};
pub use lzindex_names::{MomentError, Selection, SelectionError, parse_moment};
pub use lzindex_parity::Checkup;
pub use merge::OnConflict;
pub use options::BuildOptions;
pub use originals::{Difference, Reason};
pub use progress::Progress;
pub use repair::{Repair, RepairOptions};
pub use summary::Summary;

type Result<T, E = Error> = std::result::Result<T, E>;
