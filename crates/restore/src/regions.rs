//! Stretches of sequences, as samtools and BED files name them.

use std::ops::Range;

use lzindex_query::{DocumentId, Index};

use crate::{Error, Result};

/// A stretch that was asked for. It may reach beyond its sequence.
pub(crate) struct Region {
    pub(crate) document: DocumentId,
    pub(crate) range: Range<u64>,
}

/// The end of a region that names none.
pub(crate) const OPEN_END: u64 = u64::MAX;

impl Region {
    /// `ID`, `ID:START`, `ID:-END` or `ID:START-END`, counted from 1 with both ends. An id that holds a colon may be
    /// put in braces, and must be if the whole could be an id too.
    pub(crate) fn parse(index: &Index, text: &[u8]) -> Result<Self> {
        let bad = |reason| Error::Region { region: text.into(), reason };
        let mut parts = text
            .iter()
            .rposition(|&byte| byte == b':')
            .map(|colon| (&text[..colon], Some(&text[colon + 1..])));
        if let Some(braced) = text.strip_prefix(b"{")
            && let Some(end) = braced.iter().position(|&byte| byte == b'}')
        {
            let rest = &braced[end + 1..];
            if !rest.is_empty() && !rest.starts_with(b":") {
                return Err(bad("expected a colon after the braces"));
            }
            parts = Some((&braced[..end], rest.get(1..)));
        } else if index.find_document(text)?.is_some() {
            if let Some((id, _)) = parts
                && index.find_document(id)?.is_some()
            {
                return Err(bad("it is an id, and so is its start; put the id that you mean in braces"));
            }
            parts = None;
        }
        let (id, numbers) = parts.unwrap_or((text, None));
        let document = index.find_document(id)?.ok_or_else(|| bad("no sequence has that id"))?;
        let range = parse_range(numbers.unwrap_or_default())
            .ok_or_else(|| bad("expected ID:START-END, with START at most END"))?;
        Ok(Region { document, range })
    }
}

fn parse_range(text: &[u8]) -> Option<Range<u64>> {
    let text = str::from_utf8(text).ok()?.replace(',', "");
    let (start, end) = text.split_once('-').unwrap_or((&text, ""));
    let number =
        |digits: &str, if_none: u64| if digits.is_empty() { Some(if_none) } else { digits.parse().ok() };
    let range = number(start, 1)?.saturating_sub(1)..number(end, OPEN_END)?;
    (!range.is_empty()).then_some(range)
}

/// One line of a BED file.
pub(crate) struct Feature<'l> {
    pub(crate) id: &'l [u8],
    /// From 0, without its end.
    pub(crate) range: Range<u64>,
    /// Empty if there is no such column.
    pub(crate) strand: &'l [u8],
}

impl<'l> Feature<'l> {
    /// `None` for a line that is blank, a comment or a heading.
    pub(crate) fn parse(line: &'l [u8]) -> Result<Option<Self>, &'static str> {
        const STRAND_COLUMN: usize = 5;
        let line = line.trim_ascii_end();
        if line.contains(&b'\r') {
            return Err("its lines end in CR alone; convert them to LF");
        }
        let is_heading = |word: &&[u8]| {
            line.strip_prefix(*word).is_some_and(|rest| rest.first().is_none_or(|&next| next == b' '))
        };
        if line.is_empty() || line.starts_with(b"#") || [&b"track"[..], b"browser"].iter().any(is_heading) {
            return Ok(None);
        }
        let columns: Vec<_> = line.split(|&byte| byte == b'\t').collect();
        let [id, start, end, ..] = columns[..] else {
            return Err("expected an id, a start and an end, with tabs between");
        };
        let number = |digits| str::from_utf8(digits).ok()?.parse().ok();
        let (Some(start), Some(end)) = (number(start), number(end)) else {
            return Err("its start or end is no number");
        };
        if start > end {
            return Err("it starts after it ends");
        }
        Ok(Some(Feature {
            id,
            range: start..end,
            strand: columns.get(STRAND_COLUMN).copied().unwrap_or_default(),
        }))
    }
}
