//! What is refused as too large. A later release may raise any of these.

/// The longest text.
pub const MAX_TEXT_LEN: u64 = 1 << 63;
/// The most that can be packed at once: suffixes are numbered in 31 bits.
pub const MAX_PACK_LEN: u64 = i32::MAX as u64;
/// The largest grammar file.
pub const MAX_GRAMMAR_FILE_LEN: u64 = 1 << 28;
/// The most rules that balancing may make, at 17 bytes each.
pub const MAX_RULES: u64 = 1 << 28;
/// The longest pattern that is not compressed.
pub const MAX_PLAIN_PATTERN_LEN: u64 = 1 << 24;
/// The most holes, named holes and gaps in a pattern.
pub const MAX_UNKNOWNS: u64 = 1024;
/// The most holes in a text whose periods are asked for.
pub const MAX_PERIOD_HOLES: u64 = 64;
/// The most fingerprints that are listed.
pub const MAX_FINGERPRINTS: u64 = 1 << 22;
