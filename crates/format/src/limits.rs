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
/// The longest copy. It ties the length of the text, and so the work of any call, to the size of the file.
pub const MAX_COPY_LEN: u64 = 1 << 20;
/// The most entries in a table of copies.
pub const MAX_COPY_ENTRIES: usize = u32::MAX as usize;
/// The most copies that lie between a position and its stored text.
pub const MAX_COPY_DEPTH: u8 = 64;
/// The most bytes that are stored at each end of a copy.
pub const MAX_MARGIN: u64 = 255;
/// The longest description of a record.
pub const MAX_DESCRIPTION_LEN: usize = 1 << 20;
/// The most text in one frame of a packed segment.
pub const MAX_FRAME_LEN: usize = 1 << 20;
/// The longest dictionary of a packed segment.
pub const MAX_DICTIONARY_LEN: usize = 1 << 20;
/// The most catalogs that stand on each other.
pub const MAX_LAYERS: usize = 64;
/// The bits of a folder's mode that are kept: its permissions, and the set-id and sticky bits.
pub const FOLDER_MODE_BITS: u32 = 0o7777;
/// The most steps, and the most bytes, in a block of rests.
pub const MAX_RESTS_LEN: usize = 1 << 32;
