//! Putting the texts of existing indexes and the new text into one file.

use std::io::Write;
use std::path::Path;

use lzindex_atomic::Output;
use lzindex_format::limits::MAX_COPY_ENTRIES;
use lzindex_format::{DocumentRecord, Layout, OldText, SegmentEntry};
use lzindex_succinct::Damaged;

use crate::documents::{Entry, Source};
use crate::stored::{Blocks, StoredIndex};
use crate::windows::WrittenText;
use crate::{Error, Result};

/// Copies the segments of `indexes` that `entries` need into the file for `path`. If the new text continues
/// the first of them, that one's positions end at `continued_to`, and the others still go between the two.
pub(crate) fn assemble(
    path: &Path,
    WrittenText { mut output, segments, copies }: WrittenText,
    indexes: Vec<StoredIndex>,
    continued_to: Option<u64>,
    entries: Vec<Entry>,
) -> Result<(Output, Layout)> {
    let mut own_records = Vec::new();
    let mut records_by_index: Vec<Vec<DocumentRecord>> = vec![Vec::new(); indexes.len()];
    for Entry { record, source, .. } in entries {
        match source {
            Source::Index(number) if number > 0 || continued_to.is_none() => {
                records_by_index[number as usize].push(record)
            }
            _ => own_records.push(record),
        }
    }
    let mut own_text = OldText::new(segments, copies, own_records);

    let mut layout = Layout::default();
    for (number, (mut index, records)) in indexes.into_iter().zip(records_by_index).enumerate() {
        let blocks = index.blocks()?;
        let place = |segment: &SegmentEntry, needed| copy_if(needed, segment, &blocks, &mut output, path);
        match continued_to {
            Some(end) if number == 0 => {
                layout.append_start(&mut own_text, index.segments.len(), end, place)?
            }
            _ => layout.append(OldText::new(index.segments, index.copies, records), place)?,
        }
    }
    layout.append(own_text, |segment, _| Ok::<_, Error>(Some(segment.offset)))?;
    if !layout.lost.is_empty() {
        return Err(Error::index(path, Damaged("a document has no text")));
    }
    if layout.copy_entries() > MAX_COPY_ENTRIES {
        return Err(Error::TooManyCopies);
    }
    Ok((output, layout))
}

/// Copies a segment if it is `needed`, and says where it now is.
fn copy_if(
    needed: bool,
    segment: &SegmentEntry,
    blocks: &Blocks,
    output: &mut Output,
    path: &Path,
) -> Result<Option<u64>> {
    if !needed {
        return Ok(None);
    }
    let offset = output.position();
    output.write_all(blocks.checked(segment)?).map_err(|error| Error::write(path, error))?;
    Ok(Some(offset))
}
