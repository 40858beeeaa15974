//! What makes two documents the same. `add`, `merge` and pruning all decide it here.
//!
//! A document is known by its name, and a file by the key of its path. A file that is offered under a
//! second spelling is first given the spelling that the index knows, so names then compare exactly.

use lzindex_format::{DocumentRecord, Origin, RecordFormat};
use lzindex_names::{is_descriptor, path_key};

/// How an offered document relates to the known one of the same name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    /// Both are whole files, or records of one file. The offered one is the newer version.
    Version,
    /// They come from different files, so one may have moved, or two may share an id.
    Rival,
}

pub(crate) fn relation(known: &Origin, offered: &Origin) -> Relation {
    let is_version = match (record_file(known), record_file(offered)) {
        (Some(known), Some(offered)) => path_key(known) == path_key(offered),
        _ => known.record_of.is_none() && offered.record_of.is_none(),
    };
    if is_version { Relation::Version } else { Relation::Rival }
}

/// The file that holds a record. A pipe without a name is no file: the next one has other data.
pub(crate) fn record_file(origin: &Origin) -> Option<&[u8]> {
    let (_, path) = origin.record_of.as_ref()?;
    if is_descriptor(path) { None } else { Some(path) }
}

/// Whether a document is a record from a pipe without a name.
pub(crate) fn is_piped_record(origin: &Origin) -> bool {
    origin.record_of.is_some() && record_file(origin).is_none()
}

/// The file that a document is a version of, or a record of.
pub(crate) fn file_of(record: &DocumentRecord) -> Option<&[u8]> {
    if record.origin.record_of.is_some() { record_file(&record.origin) } else { Some(&record.name) }
}

/// The same, if it was on disk. What has no time came from a pipe or a program.
pub(crate) fn disk_file_of(record: &DocumentRecord) -> Option<&[u8]> {
    let was_on_disk = record.origin.modified.is_some() && !record.origin.is_piped_member;
    file_of(record).filter(|path| was_on_disk && !is_descriptor(path))
}

/// Whether a document is a whole member of an archive.
pub(crate) fn is_member(origin: &Origin) -> bool {
    matches!(origin.record_of, Some((RecordFormat::Member, _)))
}

/// Whether a document is a part of a file or of a member, and has no path of its own.
pub(crate) fn is_record(origin: &Origin) -> bool {
    origin.record_of.is_some() && !is_member(origin)
}
