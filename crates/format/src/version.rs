//! Which extents of a file count.
//!
//! ```text
//! base, with two commit sectors | extent | extent | an unfinished update
//! ```
//!
//! A *commit sector* holds a copy of the header of the last extent that counts, and then zeros. An update
//! writes one and then the other, so a crash tears at most one, and damage to one loses no update.

use std::fs::File;
use std::io;

use lzindex_succinct::{Damaged, ensure};

use crate::{FormatError, HEADER_LEN, Header, Map, SECTOR, map};

/// The state of a file as of one commit. Later commits change none of the bytes that it leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Version {
    /// The file's first header.
    pub base: Header,
    /// That of its last extent, which may be the base.
    pub last: Header,
}

impl Version {
    /// The newest version of `file`, whose length is checked against it.
    pub fn of(file: &[u8]) -> Result<Self, FormatError> {
        let base = Header::of_base(file)?;
        let found = file.len() as u64;
        let reaches = |expected: u64| {
            if found < expected { Err(FormatError::Truncated { expected, found }) } else { Ok(()) }
        };
        reaches(base.file_len)?;
        if !base.has_commits() {
            ensure(found == base.file_len, "the file is longer than its header says")?;
            return Ok(Version { base, last: base });
        }
        let newest = commits(&base, file).max_by_key(|last| last.file_len);
        let last = newest.ok_or(Damaged("both commit sectors are damaged"))?;
        reaches(last.file_len)?;
        Ok(Version { base, last })
    }

    /// Maps `file`, and reads its newest version. `prepare` sees the bytes before any is read.
    pub fn map(file: &File, prepare: impl Fn(&[u8])) -> io::Result<(Map, Result<Self, FormatError>)> {
        loop {
            let map = map(file)?;
            prepare(&map);
            let version = Self::of(&map);
            // An update may have committed since the file's length was taken.
            let has_grown = || file.metadata().is_ok_and(|now| now.len() > map.len() as u64);
            if !matches!(version, Err(FormatError::Truncated { .. })) || !has_grown() {
                return Ok((map, version));
            }
        }
    }

    /// Whether extents can be appended to the file.
    pub fn has_commits(&self) -> bool {
        self.base.has_commits()
    }

    /// Whether a later version has been committed to `file`, which this one is of.
    pub fn is_outdated_in(&self, file: &[u8]) -> bool {
        commits(&self.base, file).any(|last| last.file_len > self.last.file_len)
    }

    /// Whether `file` still has this version's last header, which stands for all that it leads to.
    pub fn is_still_in(&self, file: &[u8]) -> bool {
        Header::read(&file[self.last.start() as usize..]) == Ok(self.last)
    }

    /// The offsets of the commit sectors of `file`, in the order in which to write them. One that does not
    /// hold this version comes first, so that a crash cannot tear the only one that does.
    pub fn commit_order(&self, file: &[u8]) -> Vec<u64> {
        let mut offsets: Vec<u64> = self.base.commit_offsets().collect();
        offsets.sort_by_key(|&offset| read_commit(&self.base, &file[offset as usize..]) == Some(self.last));
        offsets
    }
}

/// The commit sector that makes the extent with this header the last.
pub fn commit_sector(last: &Header) -> Vec<u8> {
    let mut sector = last.encode();
    sector.resize(SECTOR, 0);
    sector
}

/// The headers in the sound commit sectors of a `file` with this `base`.
fn commits(base: &Header, file: &[u8]) -> impl Iterator<Item = Header> {
    base.commit_offsets().filter_map(|offset| read_commit(base, &file[offset as usize..]))
}

/// The header in the commit `sector` of a file with this `base`, if it is sound.
pub fn read_commit(base: &Header, sector: &[u8]) -> Option<Header> {
    // An update may be writing it, so what is parsed must be the very bytes that are checked.
    let copy: [u8; HEADER_LEN] = *sector.first_chunk()?;
    Header::read(&copy).ok().filter(|last| last == base || last.start() >= base.file_len)
}
