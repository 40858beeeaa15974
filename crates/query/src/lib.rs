#![doc = include_str!("tutorial.md")]
#![forbid(unsafe_code)]

mod automaton;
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
mod shards;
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
pub use lzindex_names::{Selection, SelectionError};
pub use pattern::{Case, MAX_PATTERN_LEN, Pattern, PatternBuilder};
pub use search::{AsNeedle, Needle, Occurrence};
pub use text::{Chunk, Context, DocumentReader};
pub use verify::{Fault, Report, Salvage};

type Result<T, E = Error> = std::result::Result<T, E>;
/// Whether the caller wants more results.
type Flow = std::ops::ControlFlow<()>;

const GO_ON: Flow = Flow::Continue(());
const STOP: Flow = Flow::Break(());
