//! Getting the text back.

mod chunks;
mod dictionary;
mod document_reader;
mod extract;
pub(crate) mod newlines;
mod reader;
mod restore;
mod stored_reader;

pub use chunks::Chunk;
pub use document_reader::DocumentReader;
pub use extract::Context;
pub(crate) use reader::TextReader;
pub(crate) use stored_reader::{READ_SIZE, StoredReader};
