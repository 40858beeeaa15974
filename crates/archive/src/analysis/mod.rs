//! What a text's grammar tells about the whole of it (Lifshits, section IV).

mod byte_set;
mod covers;
mod fingerprints;
mod periods;

pub use byte_set::ByteSet;
