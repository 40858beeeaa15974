//! Bounds on the memory that one input can claim.

/// The largest window that a zstd or xz file may ask for: that of `zstd --long=31`.
pub const MAX_WINDOW: u64 = 1 << 31;
/// The longest JSON record or line of FASTQ, in bytes of UTF-8 without its line feed.
pub const MAX_JSONL_LINE_LEN: usize = 1 << 30;
/// How far into a file the first zstd frame is looked for, past skippable frames.
pub const MAX_SKIPPABLE_PREFIX: usize = 16 << 20;
/// How much of a file to be transcoded is held in memory. A longer one goes to a temporary file.
pub const MAX_SPOOL_IN_MEMORY: usize = 16 << 20;
/// How much is read at a time where a step needs a buffer.
pub(crate) const BUFFER_LEN: usize = 64 << 10;
/// How many archives may lie within each other. One that is deeper is kept as bytes.
pub const MAX_NESTING: usize = 4;
/// The members of a file may have so many times its own length, and [`FREE_EXPANSION`] more.
pub const MAX_EXPANSION: u64 = 1000;
/// See [`MAX_EXPANSION`].
pub const FREE_EXPANSION: u64 = 4 << 30;
/// The most bytes between two members of a tar file, and in the map of a sparse one.
pub const MAX_TAR_HEADERS_LEN: u64 = 16 << 20;
/// So much of a tar file that cannot be read twice is copied, to find its hard links and replaced members.
pub const MAX_REPLAY_LEN: u64 = 1 << 30;
/// How far into a file that cannot be read twice the start of a zip file is looked for.
pub const MAX_ZIP_PREFIX: usize = 1 << 20;
