#![doc = include_str!("tutorial.md")]
#![forbid(unsafe_code)]

mod automaton;
mod control;
mod cost;
mod decoded;
mod document;
mod error;
mod filter;
mod finder;
mod flow;
mod ids;
mod index;
mod info;
mod limits_check;
mod line_numbers;
mod lines;
mod memory;
mod normal_form;
mod numbers;
mod pattern;
mod region;
mod restriction;
mod search;
mod segment;
mod shards;
mod store;
mod strings;
mod text;
mod verify;

pub use control::Plan;
pub use document::Document;
pub use error::Error;
pub use filter::Filter;
pub use ids::{DocumentId, Occurrence};
pub use index::Index;
pub use info::Info;
pub use lines::{Line, LineSearch};
pub use lzindex_format::{Compression, Copies, FormatError, Profile, Recipe};
pub use lzindex_names::{Selection, SelectionError};
pub use lzindex_parity::Checkup;
pub use memory::MemoryBudget;
pub use normal_form::NormalForm;
pub use pattern::{Case, Pattern, PatternBuilder};
pub use search::{AsNeedle, Hit, Motif, Needle, Overlap, Strand, Stretch};
pub use strings::{MAX_PATTERN_LEN, PatternList};
pub use text::{Chunk, Context, DocumentReader};
pub use verify::{Fault, Report, Salvage};

type Result<T, E = Error> = std::result::Result<T, E>;
