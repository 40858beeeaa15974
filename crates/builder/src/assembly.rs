//! Putting the texts of existing indexes and the new text into one file.

use std::path::Path;

use lzindex_atomic::Output;
use lzindex_common::Draining;
use lzindex_format::limits::MAX_COPY_ENTRIES;
use lzindex_format::{DocumentRecord, SegmentEntry};
use lzindex_layout::{Layout, OldText};
use lzindex_succinct::Damaged;

use crate::documents::{Entry, Source};
use crate::stored::{StoredFile, StoredIndex};
use crate::windows::WrittenText;
use crate::{Error, Result};

/// An extent that has its new segments, and a place for everything else.
pub(crate) struct Assembly {
    pub(crate) output: Output,
    pub(crate) layout: Layout,
    /// The segments that are to follow, by the file that has them.
    pub(crate) to_copy: Vec<(StoredFile, Vec<SegmentEntry>)>,
    /// Where those end in the extent.
    pub(crate) catalog_start: u64,
}

/// The index that is being updated.
pub(crate) struct Continued {
    pub(crate) file: StoredFile,
    /// Where in that file the extent starts, if it is appended. The segments then stay where they are.
    pub(crate) appended_at: Option<u64>,
}

/// Places the segments that `entries` need in the file for `path`.
pub(crate) fn assemble(
    path: &Path,
    WrittenText { output, segments, copies, old_part, .. }: WrittenText,
    continued: Option<Continued>,
    merged: Vec<StoredIndex>,
    entries: Vec<Entry>,
) -> Result<Assembly> {
    let mut own_records = Vec::new();
    let mut merged_records: Vec<Vec<DocumentRecord>> = vec![Vec::new(); merged.len()];
    for Entry { record, source, .. } in Draining::new(entries) {
        match source {
            Source::Merged(number) => merged_records[number as usize].push(record),
            Source::Updated | Source::New => own_records.push(record),
        }
    }
    let mut own_text = OldText::new(segments, copies, own_records);

    let mut assembly =
        Assembly { catalog_start: output.position(), output, layout: Layout::default(), to_copy: Vec::new() };
    let extent_start = continued.as_ref().and_then(|continued| continued.appended_at).unwrap_or(0);
    let (segments, end) = (old_part.segments, old_part.end.unwrap_or(0));
    match continued {
        Some(Continued { appended_at: Some(_), .. }) => {
            let stay =
                |segment: &SegmentEntry, is_needed: bool| Ok::<_, Error>(is_needed.then_some(segment.offset));
            assembly.layout.append_start(&mut own_text, segments, end, stay)?;
        }
        Some(Continued { file, .. }) => {
            assembly.copy(file, |layout, place| layout.append_start(&mut own_text, segments, end, place))?;
        }
        None => {}
    }
    // The merged texts go between the old and the new, if those can be parted.
    let mut others: Vec<_> = merged.into_iter().zip(merged_records).collect();
    if old_part.end.is_some() {
        assembly.merge(std::mem::take(&mut others))?;
    }
    assembly.layout.append(own_text, |segment, _| Ok::<_, Error>(Some(extent_start + segment.offset)))?;
    assembly.merge(others)?;
    if !assembly.layout.lost.is_empty() {
        return Err(Error::index(path, Damaged("a document has no text")));
    }
    if assembly.layout.copy_entries() > MAX_COPY_ENTRIES {
        return Err(Error::TooManyCopies);
    }
    Ok(assembly)
}

/// Hears whether a segment is needed, and says where it goes.
type Place<'a> = &'a mut dyn FnMut(&SegmentEntry, bool) -> Result<Option<u64>>;

impl Assembly {
    fn merge(&mut self, indexes: Vec<(StoredIndex, Vec<DocumentRecord>)>) -> Result<()> {
        for (StoredIndex { file, segments, copies }, records) in indexes {
            self.copy(file, |layout, place| layout.append(OldText::new(segments, copies, records), place))?;
        }
        Ok(())
    }

    /// Makes room for the segments of `file` that `lay_out` needs.
    fn copy(
        &mut self,
        file: StoredFile,
        lay_out: impl FnOnce(&mut Layout, Place) -> Result<()>,
    ) -> Result<()> {
        let blocks = file.blocks()?;
        let mut needed = Vec::new();
        lay_out(&mut self.layout, &mut |segment, is_needed| {
            if !is_needed {
                return Ok(None);
            }
            let offset = self.catalog_start;
            self.catalog_start += blocks.len_of(segment)?;
            needed.push(segment.clone());
            Ok(Some(offset))
        })?;
        self.to_copy.push((file, needed));
        Ok(())
    }
}
