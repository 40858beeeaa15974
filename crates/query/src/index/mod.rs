//! The public face: [`Index`], whose methods check their arguments and hand over to the layers below.

mod chunks;
mod document;
mod document_reader;
mod entries;
mod extract;
mod filter;
mod handle;
mod info;
mod line_numbers;
mod lines;
mod records;
mod restore;
mod searches;

pub use chunks::Chunk;
pub use document::Document;
pub use document_reader::DocumentReader;
pub use extract::Context;
pub use filter::Filter;
pub use handle::Index;
pub(crate) use handle::in_shard;
pub use info::Info;
pub use lines::LineSearch;
pub(crate) use records::LastRests;
