//! Bounds on the memory that one input can claim.

/// The largest window that a zstd or xz file may ask for: that of `zstd --long=31`.
pub const MAX_WINDOW: u64 = 1 << 31;
/// The longest JSONL line, in bytes of UTF-8 without its line feed.
pub const MAX_JSONL_LINE_LEN: usize = 1 << 30;
/// How far into a file the first zstd frame is looked for, past skippable frames.
pub const MAX_SKIPPABLE_PREFIX: usize = 16 << 20;
/// How much of a file to be transcoded is held in memory. A longer one goes to a temporary file.
pub const MAX_SPOOL_IN_MEMORY: usize = 16 << 20;
/// How much is read at a time where a step needs a buffer.
pub(crate) const BUFFER_LEN: usize = 64 << 10;
