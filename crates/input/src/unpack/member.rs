//! What the readers of tar and zip files give.

use std::io::{self, Read};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// One entry of an archive.
pub(crate) struct Member {
    /// Its place among the archive's members, from 0. Of two with one path, the higher number is the later.
    pub(crate) number: usize,
    pub(crate) path: Vec<u8>,
    pub(crate) kind: Kind,
    /// For a hard link the path of an earlier member, and for a symbolic link its text. Otherwise empty.
    pub(crate) link_target: Vec<u8>,
    pub(crate) modified: Option<SystemTime>,
    pub(crate) mode: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    File,
    Folder,
    HardLink,
    Symlink,
    /// A device or a named pipe.
    Special,
}

pub(crate) enum Found<'f> {
    /// With its data, which need not be read, or with the reason why that cannot be had.
    Member(&'f Member, io::Result<&'f mut dyn Read>),
    /// Some member cannot even be named. The others can still be read.
    Damage(io::Error),
}

pub(crate) type VisitFound<'v, E> = dyn FnMut(Found) -> Result<(), E> + 'v;

/// The time so many `seconds` after the start of 1970, or before it.
pub(super) fn unix_time(seconds: i64) -> Option<SystemTime> {
    let distance = Duration::from_secs(seconds.unsigned_abs());
    if seconds < 0 { UNIX_EPOCH.checked_sub(distance) } else { UNIX_EPOCH.checked_add(distance) }
}
