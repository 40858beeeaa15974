//! Finding blocks by their tables, wherever they lie.

use std::fs::File;
use std::io;

use lzindex_format::{Block, HEADER_LEN, Map, Structure, map, map_padded};
use memchr::memmem;

/// What is left of a file is taken to be at least one part in so many. That bounds the work on a small
/// file whose header or tables claim a large one.
pub(super) const MAX_GROWTH: u64 = 256;

/// Every table starts with the entry of a manifest, an alphabet or frames. This is that entry from its second
/// byte on: part 0, required, width 8.
const FIRST_ENTRY: &[u8] = &[0, 0, 0, 1, 0, 8, 0];
const FIRST_ENTRY_AT: usize = Block::ROW + 1;

/// A block that no checksum has vouched for yet.
pub struct FoundBlock<'a> {
    /// Where it starts in the file. It need not be aligned.
    pub offset: u64,
    /// The block.
    pub block: Block<'a>,
    /// Its bytes before the first section that fails its checksum.
    pub(super) intact_len: u64,
}

impl<'a> FoundBlock<'a> {
    fn at(file: &'a [u8], offset: usize) -> Option<Block<'a>> {
        let block = Block::open_unchecked(file.get(offset..)?, 0).ok()?;
        let marks = [Structure::Manifest, Structure::LzTrie, Structure::Frames];
        marks.into_iter().any(|structure| block.has(structure)).then_some(block)
    }

    /// Where its table says that it ends.
    pub fn end(&self) -> u64 {
        self.offset + self.block.bytes().len() as u64
    }
}

/// The blocks of `file`, in order. One from which bytes were removed overlaps the next.
pub fn find_blocks(file: &[u8]) -> Vec<FoundBlock<'_>> {
    let mut blocks = Vec::new();
    let mut room = MAX_GROWTH * file.len() as u64;
    let mut search_from = 0;
    let mut expected = HEADER_LEN;
    loop {
        let open = |offset| Some((offset, FoundBlock::at(file, offset)?));
        // A table whose first entry is damaged can still be found after the block before it.
        let following = open(expected);
        let search_to = if following.is_some() { expected } else { file.len() };
        let searched = likely_starts(&file[..search_to], search_from).find_map(open);
        let Some((offset, block)) = searched.or(following) else { return blocks };
        let Some(room_left) = room.checked_sub(block.bytes().len() as u64) else { return blocks };
        room = room_left;

        let first_damaged = block.placed_sections(0).find(|(_, section)| !section.is_intact());
        let intact_len = first_damaged.map_or(block.bytes().len() as u64, |(bytes, _)| bytes.start);
        // What looks like a table within intact sections is of an index that this one holds as a document.
        search_from = offset + intact_len as usize;
        expected = offset + block.bytes().len();
        blocks.push(FoundBlock { offset: offset as u64, block, intact_len });
    }
}

/// Maps at least `len` bytes of `file`, and all of a block that is cut short. Zeros stand for what is missing.
pub(super) fn map_whole_blocks(file: &File, len: u64) -> io::Result<Map> {
    let bytes = map(file)?;
    let mut reach = len;
    for offset in likely_starts(&bytes, 0) {
        let end = Block::claimed_len(&bytes[offset..]).and_then(|len| len.checked_add(offset as u64));
        reach = reach.max(end.filter(|&end| end <= MAX_GROWTH * bytes.len() as u64).unwrap_or(0));
    }
    drop(bytes);
    map_padded(file, reach)
}

/// The offsets at which a table may start, from `first` on.
fn likely_starts(file: &[u8], first: usize) -> impl Iterator<Item = usize> {
    let rest = file.get(first + FIRST_ENTRY_AT..).unwrap_or_default();
    memmem::find_iter(rest, FIRST_ENTRY).map(move |distance| first + distance)
}
