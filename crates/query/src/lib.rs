//! Searches an lzindex file in place, and gives its text back.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("fruit.lzi");
//! # let mut builder = lzindex_builder::BuildOptions::new().create(&path)?;
//! # builder.add_document("fruit.txt", &b"ananas\nbanana\n"[..])?;
//! # builder.finish()?;
//! let index = lzindex_query::Index::open(path)?;
//! assert_eq!(index.count(b"ana")?, 4);
//!
//! let last = index.locate(b"ana")?[3];
//! assert_eq!(index.document(last.document)?.name()?, b"fruit.txt");
//! assert_eq!(index.extract(last.document, last.offset - 3..last.offset + 3)?, b"banana");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![forbid(unsafe_code)]

mod control;
mod document;
mod error;
mod index;
mod info;
mod lines;
mod numbers;
mod pattern;
mod search;
mod segment;
mod store;
mod text;
mod verify;

pub use control::Plan;
pub use document::{Document, DocumentId};
pub use error::Error;
pub use index::Index;
pub use info::Info;
pub use lines::{Line, LineSearch};
pub use lzindex_format::{Compression, FormatError, Profile};
pub use pattern::{Case, MAX_PATTERN_LEN, Pattern, PatternBuilder};
pub use search::{AsNeedle, Needle, Occurrence};
pub use text::{Chunk, Context, DocumentReader};
pub use verify::{Fault, Report, Salvage};

type Result<T, E = Error> = std::result::Result<T, E>;
/// Whether the caller wants more results.
type Flow = std::ops::ControlFlow<()>;

const GO_ON: Flow = Flow::Continue(());
const STOP: Flow = Flow::Break(());
