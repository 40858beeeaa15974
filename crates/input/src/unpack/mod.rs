//! The members of tar and zip files.

mod choice;
mod replay;
mod sparse;
pub(crate) mod tar;
pub(crate) mod zip;

use std::io::{self, Read};
use std::time::SystemTime;

pub(crate) use choice::{Choice, member_name};
pub(crate) use replay::{Replay, spool};

/// One entry of an archive.
pub(crate) struct Member<'m> {
    pub(crate) path: Vec<u8>,
    pub(crate) modified: Option<SystemTime>,
    pub(crate) mode: Option<u32>,
    pub(crate) content: Content<'m>,
}

pub(crate) enum Content<'m> {
    File(&'m mut dyn Read),
    /// With the path of the earlier member that has its text.
    HardLink(Vec<u8>),
    Symlink,
    Special,
    /// It is encrypted, or compressed in an unknown way. The other members can still be read.
    Unreadable(io::Error),
}

pub(crate) type VisitMember<'v, E> = dyn FnMut(Member) -> Result<(), E> + 'v;
