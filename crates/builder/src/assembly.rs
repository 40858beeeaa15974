//! Putting the texts of existing indexes and the new text into one file.

use std::mem::take;
use std::path::Path;

use lzindex_atomic::Output;
use lzindex_common::Draining;
use lzindex_format::limits::MAX_COPY_ENTRIES;
use lzindex_format::{DocumentRecord, SegmentEntry};
use lzindex_layout::{Layout, OldText};
use lzindex_succinct::Damaged;

use crate::documents::{Entry, Source};
use crate::stored::StoredIndex;
use crate::windows::WrittenText;
use crate::{Error, Result};

/// A file that has its new segments, and a place for everything else.
pub(crate) struct Assembly {
    pub(crate) output: Output,
    pub(crate) layout: Layout,
    /// The segments that are to follow, by the index that has them.
    pub(crate) to_copy: Vec<(StoredIndex, Vec<SegmentEntry>)>,
    /// Where those end.
    pub(crate) catalog_offset: u64,
}

/// Places the segments of `indexes` that `entries` need in the file for `path`. If the new text continues
/// the first of them, that one's positions end at `continued_to`, and the others still go between the two.
pub(crate) fn assemble(
    path: &Path,
    WrittenText { output, segments, copies, .. }: WrittenText,
    indexes: Vec<StoredIndex>,
    continued_to: Option<u64>,
    entries: Vec<Entry>,
) -> Result<Assembly> {
    let mut own_records = Vec::new();
    let mut records_by_index: Vec<Vec<DocumentRecord>> = vec![Vec::new(); indexes.len()];
    for Entry { record, source, .. } in Draining::new(entries) {
        match source {
            Source::Index(number) if number > 0 || continued_to.is_none() => {
                records_by_index[number as usize].push(record)
            }
            _ => own_records.push(record),
        }
    }
    let mut own_text = OldText::new(segments, copies, own_records);

    let mut layout = Layout::default();
    let mut to_copy = Vec::new();
    let mut free_from = output.position();
    for (number, (mut index, records)) in indexes.into_iter().zip(records_by_index).enumerate() {
        let blocks = index.blocks()?;
        let mut needed_segments = Vec::new();
        let place = |segment: &SegmentEntry, is_needed: bool| {
            if !is_needed {
                return Ok(None);
            }
            let offset = free_from;
            free_from += blocks.len_of(segment)?;
            needed_segments.push(segment.clone());
            Ok::<_, Error>(Some(offset))
        };
        match continued_to {
            Some(end) if number == 0 => {
                layout.append_start(&mut own_text, index.segments.len(), end, place)?
            }
            _ => layout
                .append(OldText::new(take(&mut index.segments), take(&mut index.copies), records), place)?,
        }
        to_copy.push((index, needed_segments));
    }
    layout.append(own_text, |segment, _| Ok::<_, Error>(Some(segment.offset)))?;
    if !layout.lost.is_empty() {
        return Err(Error::index(path, Damaged("a document has no text")));
    }
    if layout.copy_entries() > MAX_COPY_ENTRIES {
        return Err(Error::TooManyCopies);
    }
    Ok(Assembly { output, layout, to_copy, catalog_offset: free_from })
}
