//! Finding the zip files within a file, by the records at their ends.
//!
//! A signature proves nothing, since a comment or a member may hold one. An end record counts if it leads to a
//! directory, and lies neither within a later zip file nor in the comment of an earlier one.

use std::io::{self, BufRead, BufReader};
use std::ops::Range;

use super::fields::Fields;
use super::headers::{CENTRAL_SIGNATURE, LOCAL_SIGNATURE};
use crate::limits::BUFFER_LEN;
use crate::unpack::account::is_zeros;
use crate::unpack::stored::Stored;

const END_SIGNATURE: &[u8] = b"PK\x05\x06";
const END_LEN: usize = 22;
/// With the longest comment.
const MAX_END_LEN: u64 = END_LEN as u64 + u16::MAX as u64;
const LOCATOR_SIGNATURE: &[u8] = b"PK\x06\x07";
const LOCATOR_LEN: usize = 20;
const ZIP64_END_SIGNATURE: &[u8] = b"PK\x06\x06";
const ZIP64_END_LEN: usize = 56;

/// Where the parts of one zip file are.
pub(crate) struct End {
    /// What its offsets count from.
    pub(super) base: u64,
    pub(super) directory: Range<u64>,
    /// The end records and the comment.
    pub(super) records: Range<u64>,
    /// How many members it says it has. Without zip64, the number may have wrapped.
    pub(super) count: u64,
    is_of_split_zip: bool,
}

pub(crate) enum Finding {
    /// One or more, in the order of the file.
    Zips(Vec<End>),
    /// It starts as a zip file does, and no directory lists that start.
    NoDirectory,
    /// The last part of a split zip file.
    LastPart,
    /// A zip file between other bytes, so that the whole is something else.
    Embedded,
    Nothing,
}

/// Whether `head` is the header of a member, or the end of an empty archive.
pub(crate) fn starts_zip_file(head: &[u8]) -> bool {
    head.starts_with(LOCAL_SIGNATURE) || head.starts_with(END_SIGNATURE)
}

pub(crate) fn find(file: &Stored) -> io::Result<Finding> {
    let starts_as_zip = starts_zip_file(&file.bytes(0, LOCAL_SIGNATURE.len())?);
    let ends = search_backwards(file, starts_as_zip)?;
    let (Some(first), Some(last)) = (ends.first(), ends.last()) else {
        return Ok(if starts_as_zip { Finding::NoDirectory } else { Finding::Nothing });
    };
    Ok(if last.is_of_split_zip {
        Finding::LastPart
    } else if starts_as_zip {
        // Otherwise these are members of a zip file that has lost its own end.
        if first.base == 0 { Finding::Zips(ends) } else { Finding::NoDirectory }
    } else if ends.iter().all(|end| end.directory.is_empty()) {
        Finding::Nothing
    } else if has_only_zeros_from(file, last.records.end)? {
        Finding::Zips(ends)
    } else {
        Finding::Embedded
    })
}

fn search_backwards(file: &Stored, starts_as_zip: bool) -> io::Result<Vec<End>> {
    let mut ends: Vec<End> = Vec::new();
    // The next end record starts before this.
    let mut limit = file.len();
    while limit > 0 && (starts_as_zip || !ends.is_empty() || file.len() - limit < MAX_END_LEN) {
        let start = limit.saturating_sub(MAX_END_LEN);
        let chunk = file.bytes(start, (limit - start) as usize + END_SIGNATURE.len() - 1)?;
        for place in memchr::memmem::rfind_iter(&chunk, END_SIGNATURE) {
            let offset = start + place as u64;
            if offset < limit
                && let Some(end) = End::at(file, offset)?
            {
                while ends.pop_if(|later| later.base < end.records.end).is_some() {}
                limit = end.base;
                ends.push(end);
            }
        }
        limit = limit.min(start);
    }
    ends.reverse();
    Ok(ends)
}

fn has_only_zeros_from(file: &Stored, offset: u64) -> io::Result<bool> {
    let mut rest = BufReader::with_capacity(BUFFER_LEN, file.window(offset..file.len()));
    loop {
        let chunk = rest.fill_buf()?;
        if chunk.is_empty() || !is_zeros(chunk) {
            return Ok(chunk.is_empty());
        }
        rest.consume(rest.buffer().len());
    }
}

/// What an end record says, with or without zip64.
struct Stated {
    disk: u32,
    count: u64,
    directory_len: u64,
    directory_offset: u64,
}

impl End {
    /// The zip file whose end record is at `offset`, if there is one.
    fn at(file: &Stored, offset: u64) -> io::Result<Option<End>> {
        let Some((stated, comment_len)) = parse_end(&file.bytes(offset, END_LEN)?) else { return Ok(None) };
        let (start, stated) = zip64_end_before(file, offset)?.unwrap_or((offset, stated));
        let comment_start = offset + END_LEN as u64;
        let stated_end = comment_start + u64::from(comment_len);
        // A comment that does not fit has a wrong length, and must not hide what follows.
        let records = start..if stated_end <= file.len() { stated_end } else { comment_start };
        let Stated { disk, count, directory_len, directory_offset } = stated;
        if disk > 0 {
            let end = End { base: start, directory: start..start, records, count, is_of_split_zip: true };
            return Ok((stated_end == file.len()).then_some(end));
        }

        let Some(latest_start) = start.checked_sub(directory_len) else { return Ok(None) };
        let Some(shift) = latest_start.checked_sub(directory_offset) else { return Ok(None) };
        let is_empty = (count, directory_len, directory_offset) == (0, 0, 0);
        let is_directory =
            |offset| Ok::<_, io::Error>(file.bytes(offset, CENTRAL_SIGNATURE.len())? == CENTRAL_SIGNATURE);
        let base = if shift == 0 || is_empty || is_directory(latest_start)? {
            shift
        } else if is_directory(directory_offset)? {
            // The extra bytes come after the directory, and not before the members.
            0
        } else {
            return Ok(None);
        };
        let directory = base + directory_offset..base + directory_offset + directory_len;
        Ok(Some(End { base, directory, records, count, is_of_split_zip: false }))
    }
}

/// With the length of the comment.
fn parse_end(record: &[u8]) -> Option<(Stated, u16)> {
    let mut fields = Fields::after(END_SIGNATURE, record)?;
    let disk = fields.u16()?.into();
    let _directory_disk = fields.u16()?;
    let _count_on_disk = fields.u16()?;
    let count = fields.u16()?.into();
    let directory_len = fields.u32()?.into();
    let directory_offset = fields.u32()?.into();
    Some((Stated { disk, count, directory_len, directory_offset }, fields.u16()?))
}

/// Where the zip64 record starts that goes with the end record at `offset`, and what it says.
fn zip64_end_before(file: &Stored, offset: u64) -> io::Result<Option<(u64, Stated)>> {
    let Some(locator_start) = offset.checked_sub(LOCATOR_LEN as u64) else { return Ok(None) };
    let Some(stated_start) = parse_locator(&file.bytes(locator_start, LOCATOR_LEN)?) else { return Ok(None) };
    // The locator is wrong if something was put before the zip file, so the usual place comes first.
    let usual_start = locator_start.saturating_sub(ZIP64_END_LEN as u64);
    for start in [usual_start, stated_start.min(usual_start)] {
        if let Some(stated) = parse_zip64_end(&file.bytes(start, ZIP64_END_LEN)?) {
            return Ok(Some((start, stated)));
        }
    }
    Ok(None)
}

fn parse_locator(record: &[u8]) -> Option<u64> {
    let mut fields = Fields::after(LOCATOR_SIGNATURE, record)?;
    let _disk = fields.u32()?;
    fields.u64()
}

fn parse_zip64_end(record: &[u8]) -> Option<Stated> {
    let mut fields = Fields::after(ZIP64_END_SIGNATURE, record)?;
    let _record_len = fields.u64()?;
    let _versions = fields.u32()?;
    let disk = fields.u32()?;
    let _directory_disk = fields.u32()?;
    let _count_on_disk = fields.u64()?;
    Some(Stated { disk, count: fields.u64()?, directory_len: fields.u64()?, directory_offset: fields.u64()? })
}
