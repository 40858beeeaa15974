//! The members of a zip file.
//!
//! ```text
//! local header, data, [descriptor]  ...  central header ...  [zip64 records] end record, comment
//!                                        \---directory----/
//! ```
//!
//! The end record leads to the directory, and that to each member. Then the file is read from its start, so
//! that whatever the directory does not lead to is met too.

mod attributes;
mod data;
mod directory;
mod end;
mod fields;
mod headers;

use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use super::account::Account;
use super::member::{Found, VisitFound};
use crate::InputError;
use crate::error::corrupt;
use data::MAX_DESCRIPTOR_LEN;
pub(crate) use directory::Directory;
use directory::Entry;
pub(crate) use end::{Finding, find, starts_zip_file};
pub(crate) use headers::LOCAL_SIGNATURE;

/// The first part of a split zip file starts with this, and so may one that needed no other part.
pub(crate) const SPLIT_MARK: &[u8] = b"PK\x07\x08";
const UNSPLIT_MARK: &[u8] = b"PK00";

/// Gives `visit` each member of the `directory`, in the order of the file.
pub(crate) fn read<E: From<InputError>>(
    path: &Path,
    directory: Directory,
    account: &mut Account,
    visit: &mut VisitFound<E>,
) -> Result<(), E> {
    let failed = |source| InputError::read(path, source);
    for damage in directory.damage {
        visit(Found::Damage(damage))?;
    }
    // Structure has no entry.
    let mut parts: Vec<(Range<u64>, Option<&Entry>)> = Vec::new();
    for entry in &directory.entries {
        match &entry.extent {
            Some(extent) => parts.push((extent.clone(), Some(entry))),
            None => visit(Found::Member(&entry.member, Err(corrupt("its header is corrupt"))))?,
        }
    }
    parts.extend(directory.structure.into_iter().map(|extent| (extent, None)));
    if [SPLIT_MARK, UNSPLIT_MARK].contains(&account.peek(SPLIT_MARK.len()).map_err(failed)?) {
        parts.push((0..SPLIT_MARK.len() as u64, None));
    }
    parts.sort_by_key(|(extent, _)| extent.start);

    for (place, (extent, entry)) in parts.iter().enumerate() {
        let next_start = parts.get(place + 1).map_or(0, |(next, _)| next.start);
        account.pass_to(extent.start).map_err(failed)?;
        match entry {
            None => account.claim(extent.end.saturating_sub(account.position())).map_err(failed)?,
            Some(entry) if extent.start < account.position() || extent.end > next_start => {
                let reason = corrupt("it overlaps another part of the zip file");
                visit(Found::Member(&entry.member, Err(reason)))?;
            }
            Some(entry) => {
                let header_len = extent.end - extent.start - entry.packing.packed_len;
                account.claim(header_len).map_err(failed)?;
                let is_whole = visit_data(entry, account, visit)?;
                finish_member(entry, is_whole, extent.end..next_start, account).map_err(failed)?;
            }
        }
    }
    Ok(())
}

/// Says whether the text was read to its end.
fn visit_data<E>(entry: &Entry, account: &mut Account, visit: &mut VisitFound<E>) -> Result<bool, E> {
    match entry.packing.open(&mut account.take(entry.packing.packed_len)) {
        Ok(mut text) => visit(Found::Member(&entry.member, Ok(&mut text))).map(|()| text.is_whole),
        Err(error) => visit(Found::Member(&entry.member, Err(error))).map(|()| false),
    }
}

/// Moves over the rest of the data, and over the descriptor if there is one in the `gap` after that.
fn finish_member(entry: &Entry, is_whole: bool, gap: Range<u64>, account: &mut Account) -> io::Result<()> {
    if is_whole {
        // The text had no need of it.
        account.pass_to(gap.start)?;
    }
    account.claim(gap.start - account.position())?;
    let after = account.peek((gap.end - gap.start).min(MAX_DESCRIPTOR_LEN as u64) as usize)?;
    let descriptor_len = entry.packing.descriptor_len(after);
    account.claim(descriptor_len as u64)
}
