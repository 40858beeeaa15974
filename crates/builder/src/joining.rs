//! Making one segment of the last few of an index. No position changes, so the copies stay as they are.

use std::path::Path;

use crate::assembly::Continued;
use crate::settings::Settings;
use crate::stored_text::SegmentWriter;
use crate::windows::WrittenText;
use crate::{Error, Result};

/// Joins the last `count` segments of a `text` that has none but those of `old`.
pub(crate) fn join(
    mut text: WrittenText,
    old: &mut Continued,
    count: usize,
    settings: &Settings,
    path: &Path,
) -> Result<WrittenText> {
    if count == 0 {
        return Ok(text);
    }
    old.segments -= count;
    // No text can be laid out before the new segment is.
    old.end = 0;
    let failed = |error| Error::write(path, error);
    let blocks = old.file.blocks()?;
    let joined = text.segments.split_off(old.segments);
    let mut writer = SegmentWriter::new(settings.clone(), text.output);
    writer.continue_from(text.segments);
    for segment in &joined {
        settings
            .check_wanted()
            .and_then(|()| settings.ensure_memory(2 * segment.text_len() as usize))
            .map_err(failed)?;
        let decoded = lzindex_query::decode_segment(blocks.checked(segment)?, segment);
        let (bytes, separators) = decoded.map_err(|error| Error::index(path, error))?;
        let mut start = 0;
        for separator in separators {
            writer.append(&bytes[start..separator]).and_then(|()| writer.separate()).map_err(failed)?;
            start = separator + 1;
        }
        writer.append(&bytes[start..]).map_err(failed)?;
    }
    let (output, segments) = writer.finish().map_err(failed)?;
    Ok(WrittenText { output, segments, ..text })
}
