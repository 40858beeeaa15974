//! What a file may hold. Writers refuse more, and readers call more damage.

/// The most text in one segment, separators included.
pub const MAX_SEGMENT_SIZE: u64 = 1 << 30;
/// The most phrases in one segment, the empty one included.
pub const MAX_PHRASES: usize = 1 << 27;
/// The most ranks in a bucket of RevTrie.
pub const MAX_BUCKET: u32 = 256;
/// The reach of a RevTrie node that stands for this much or more.
pub const MAX_REACH: u64 = 15;
/// The most documents in one file.
pub const MAX_DOCUMENTS: usize = u32::MAX as usize;
/// The longest document name or path, in bytes.
pub const MAX_NAME_LEN: usize = u16::MAX as usize;
