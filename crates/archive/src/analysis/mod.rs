//! What a text's grammar tells about the whole of it (Lifshits, section IV).

mod covers;
mod fingerprints;
mod periods;

pub use fingerprints::ByteSet;
