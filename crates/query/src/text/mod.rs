//! Getting the text back.

mod chunks;
mod dictionary;
mod document_reader;
mod extract;
mod reader;
mod restore;

pub use chunks::Chunk;
pub use document_reader::DocumentReader;
pub use extract::Context;
pub(crate) use reader::{READ_SIZE, TextReader};
