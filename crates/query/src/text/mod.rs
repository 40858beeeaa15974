//! Getting the text back.

mod block;
mod chunks;
mod decoder;
mod document_reader;
mod extract;
mod fetching;
pub(crate) mod newlines;
mod reader;
mod restore;
mod sharing;
mod spare;
mod spelling;
mod stored_reader;

pub use chunks::Chunk;
pub use document_reader::DocumentReader;
pub use extract::Context;
pub(crate) use fetching::{FETCHED_TOGETHER, fetch_lines};
pub(crate) use reader::TextReader;
pub(crate) use sharing::{SharedScan, Sharer, Task};
pub(crate) use stored_reader::{READ_SIZE, StoredReader};
