//! The entries of a zip file, from the directory at its end.

use std::io::{self, BufReader, Read, Seek};
use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use zip::{ExtraField, ZipArchive};

use super::{Content, Member, VisitMember};
use crate::InputError;

/// Gives `visit` each entry but the folders.
pub(crate) fn read<E: From<InputError>>(
    path: &Path,
    input: impl Read + Seek,
    visit: &mut VisitMember<E>,
) -> Result<(), E> {
    let failed = |error| {
        let message = format!("zip data is truncated or corrupt ({error})");
        InputError::read(path, io::Error::new(io::ErrorKind::InvalidData, message))
    };
    let mut archive = ZipArchive::new(BufReader::new(input)).map_err(failed)?;
    for number in 0..archive.len() {
        let entry = archive.by_index_raw(number).map_err(failed)?;
        if entry.is_dir() {
            continue;
        }
        // Many tools write UTF-8 without saying so.
        let path = match entry.name() {
            Ok(name) if str::from_utf8(entry.name_raw()).is_err() => name.as_bytes().into(),
            _ => entry.name_raw().into(),
        };
        let exact_time = entry.extra_data_fields().find_map(|field| match field {
            ExtraField::ExtendedTimestamp(times) => {
                Some(UNIX_EPOCH + Duration::from_secs(times.mod_time()?.into()))
            }
            _ => None,
        });
        let modified = exact_time.or_else(|| as_utc(entry.last_modified()?));
        // A tool that knows no permissions leaves them all clear.
        let mode = entry.unix_mode().filter(|mode| mode & 0o777 != 0);
        let is_symlink = entry.is_symlink();
        drop(entry);
        match archive.by_index(number) {
            _ if is_symlink => visit(Member { path, modified, mode, content: Content::Symlink })?,
            Ok(mut text) => visit(Member { path, modified, mode, content: Content::File(&mut text) })?,
            Err(error) => visit(Member { path, modified, mode, content: Content::Unreadable(error.into()) })?,
        }
    }
    Ok(())
}

/// The time zone is not stored.
fn as_utc(time: zip::DateTime) -> Option<SystemTime> {
    Some(time::PrimitiveDateTime::try_from(time).ok()?.assume_utc().into())
}
