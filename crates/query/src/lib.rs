#![doc = include_str!("../docs/tutorial.md")]
#![forbid(unsafe_code)]

// The layers, from the bottom up, are base, pattern, plan, segment, store, scan, search, index and verify.
// Each imports only those before it.
mod base;
mod index;
mod pattern;
mod plan;
mod scan;
mod search;
mod segment;
mod store;
mod verify;

use base::Result;
pub use base::{DocumentId, Error, MemoryBudget, Occurrence, Plan};
pub use index::{Chunk, Context, Document, DocumentReader, Filter, Index, Info, LineSearch};
pub use lzindex_format::{Compression, Copies, Entry, EntryKind, FormatError, Profile, Recipe};
pub use lzindex_names::{Selection, SelectionError};
pub use lzindex_parity::Checkup;
pub use pattern::{Case, MAX_PATTERN_LEN, NormalForm, Pattern, PatternBuilder, PatternList};
pub use search::{AsNeedle, Hit, Line, Motif, Needle, Overlap, Strand, Stretch, reverse_complement};
pub use segment::release_thread_cache;
#[doc(hidden)]
pub use segment::{decode_rests, decode_segment};
pub use verify::{Fault, Report, Salvage};
