//! The entries of a tar file, as a stream.

use std::cell::Cell;
use std::io::{self, Read};
use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use tar::{Archive, Entry, EntryType};

use super::sparse::SparseHeader;
use super::{Content, Member, VisitMember};
use crate::InputError;
use crate::limits::MAX_TAR_HEADERS_LEN;
use crate::signature::TAR_BLOCK_LEN;

/// GNU tar's label of a volume, and its listing of a folder.
const GNU_LABEL: u8 = b'V';
const GNU_FOLDER: u8 = b'D';

/// Counts what is read, and refuses to go past a limit: the tar crate holds each header in memory.
struct Counted<'a> {
    input: &'a mut dyn Read,
    position: &'a Cell<u64>,
    limit: &'a Cell<u64>,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position.get() > self.limit.get() {
            return Err(io::Error::other(format!(
                "a member's headers have more than {MAX_TAR_HEADERS_LEN} bytes"
            )));
        }
        let len = self.input.read(buffer)?;
        self.position.set(self.position.get() + len as u64);
        Ok(len)
    }
}

/// Gives `visit` each entry but the folders. It has to read each file to its end.
pub(crate) fn read<E: From<InputError>>(
    path: &Path,
    input: &mut dyn Read,
    visit: &mut VisitMember<E>,
) -> Result<(), E> {
    let position = Cell::new(0);
    let limit = Cell::new(MAX_TAR_HEADERS_LEN);
    let failed = |error: io::Error| {
        let message = format!("tar data is truncated or corrupt before byte {} ({error})", position.get());
        InputError::read(path, io::Error::new(error.kind(), message))
    };
    let mut archive = Archive::new(Counted { input, position: &position, limit: &limit });
    // Reading on past the end mark finds archives that were joined, and checks the compression's checksum.
    archive.set_ignore_zeros(true);
    let mut last_end = 0;
    for entry in archive.entries().map_err(failed)? {
        let mut entry = entry.map_err(failed)?;
        limit.set(u64::MAX);
        let (sparse, modified) = pax_fields(&mut entry).map_err(failed)?;
        let header = entry.header();
        let kind = header.entry_type();
        let mut member = Member {
            path: sparse.name.clone().unwrap_or_else(|| entry.path_bytes().into()),
            modified: modified.or_else(|| after_epoch(header.mtime().ok()? as i64, 0)),
            mode: header.mode().ok(),
            content: Content::Special,
        };
        let is_folder = kind.is_dir() || kind.as_byte() == GNU_FOLDER || member.path.ends_with(b"/");
        match kind {
            _ if is_folder || kind.is_pax_global_extensions() || kind.as_byte() == GNU_LABEL => {}
            EntryType::Regular | EntryType::Continuous | EntryType::GNUSparse => {
                let len = entry.size();
                let mut text = sparse.expand(&mut entry, len).map_err(failed)?;
                visit(Member { content: Content::File(&mut text), ..member })?;
            }
            _ => {
                if kind.is_hard_link() {
                    member.content = Content::HardLink(entry.link_name_bytes().unwrap_or_default().into());
                } else if kind.is_symlink() {
                    member.content = Content::Symlink;
                }
                visit(member)?;
            }
        }
        if kind != EntryType::GNUSparse {
            io::copy(&mut entry, &mut io::sink()).map_err(failed)?;
        }
        last_end = position.get().next_multiple_of(TAR_BLOCK_LEN as u64);
        limit.set(last_end + MAX_TAR_HEADERS_LEN);
    }
    if position.get() <= last_end {
        return Err(failed(io::Error::new(io::ErrorKind::InvalidData, "its end mark is missing")).into());
    }
    Ok(())
}

fn pax_fields(entry: &mut Entry<impl Read>) -> io::Result<(SparseHeader, Option<SystemTime>)> {
    let mut sparse = SparseHeader::default();
    let mut modified = None;
    // Asked about a global header, the crate would read all its data.
    let kind = entry.header().entry_type();
    if !kind.is_pax_global_extensions()
        && !kind.is_pax_local_extensions()
        && let Some(fields) = entry.pax_extensions()?
    {
        // Extended attributes can be binary, and need not parse.
        for field in fields.flatten() {
            sparse.add(field.key_bytes(), field.value_bytes())?;
            if field.key_bytes() == b"mtime" {
                modified = field.value().ok().and_then(decimal_time);
            }
        }
    }
    Ok((sparse, modified))
}

/// Seconds since 1970, perhaps with a fraction.
fn decimal_time(text: &str) -> Option<SystemTime> {
    let (seconds, fraction) = text.split_once('.').unwrap_or((text, ""));
    after_epoch(seconds.parse().ok()?, format!("{fraction:0<9.9}").parse().ok()?)
}

fn after_epoch(seconds: i64, nanos: u32) -> Option<SystemTime> {
    let distance =
        Duration::from_secs(seconds.unsigned_abs()).checked_add(Duration::from_nanos(nanos.into()))?;
    if seconds < 0 { UNIX_EPOCH.checked_sub(distance) } else { UNIX_EPOCH.checked_add(distance) }
}
