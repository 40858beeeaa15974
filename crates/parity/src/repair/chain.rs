//! The extents of a file that may be damaged, up to the one that its commit sectors name.
//!
//! No parity covers a commit sector, since it changes. It is restored from the other one, or else from the header
//! of the extent with which the file ends. If it ends with none, nothing tells how many there were.

use std::io;
use std::ops::Range;

use lzindex_format::{Header, SECTOR, commit_sector};

use super::extent::Extent;
use super::source::Source;
use crate::disk::{Reading, read_sectors};

pub(super) struct Chain {
    /// The base comes first.
    pub(super) extents: Vec<Extent>,
    commits: Vec<Commit>,
}

/// A commit sector as it was found.
struct Commit {
    bytes: Range<u64>,
    header: Option<Header>,
    is_sound: bool,
    is_refused: bool,
}

impl Commit {
    fn read(source: &Source, number: usize, base: &Extent) -> Self {
        let mut sector = [0; SECTOR];
        let is_refused = read_sectors(source, number, &mut sector) == Reading::Refused;
        let header = Header::read(&sector).ok().filter(|header| header.file_len >= base.bytes.end);
        let is_sound = !is_refused && header.is_some_and(|header| commit_sector(&header) == sector);
        let start = (number * SECTOR) as u64;
        Commit { bytes: start..start + SECTOR as u64, header, is_sound, is_refused }
    }
}

impl Chain {
    pub(super) fn read(source: &mut Source, threads: usize) -> io::Result<Self> {
        let base = Extent::base(source, threads);
        let commits = base.commit_sectors().map(|number| Commit::read(source, number, &base)).collect();
        let mut chain = Chain { extents: vec![base], commits };
        if chain.commits.is_empty() {
            return Ok(chain);
        }
        // An update may have committed while the base was read.
        source.follow_growth()?;
        let end = chain.committed().map_or(source.len, |last| last.file_len);
        while chain.last().bytes.end < end.min(source.len) {
            chain.extents.push(Extent::appended(source, chain.last().bytes.end, end, threads));
        }
        for commit in &mut chain.commits {
            let contradicts = |header: &mut Header| {
                let mut named =
                    chain.extents.iter().filter(|extent| extent.bytes.contains(&(header.file_len - 1)));
                named.any(|extent| extent.header.is_some_and(|own| own != *header))
            };
            commit.is_sound &= commit.header.take_if(contradicts).is_none();
        }
        Ok(chain)
    }

    pub(super) fn last(&self) -> &Extent {
        self.extents.last().expect("there is a base")
    }

    /// The header that the commit sectors name.
    fn committed(&self) -> Option<Header> {
        self.commits.iter().filter_map(|commit| commit.header).max_by_key(|header| header.file_len)
    }

    /// The headers that are known, in order.
    pub(super) fn headers(&self) -> Vec<Header> {
        let mut headers: Vec<Header> = self.extents.iter().filter_map(|extent| extent.header).collect();
        headers.extend(self.committed());
        headers.dedup();
        headers
    }

    /// Where the last extent should end.
    fn end(&self) -> u64 {
        self.committed().map_or(0, |last| last.file_len).max(self.last().bytes.end)
    }

    /// Whether the end of the file is missing with some updates in it, or may be.
    pub(super) fn loses_updates(&self, source: &Source) -> bool {
        if self.commits.is_empty() {
            return false;
        }
        let last = self.last();
        if self.committed().is_none() {
            return source.moved(self.end()) != source.found_len || self.is_given_up(last, source);
        }
        last.bytes.end < self.end() || self.is_given_up(last, source)
    }

    /// Whether an `extent` is an update that the file ends too early for, or may be an unfinished one.
    fn is_given_up(&self, extent: &Extent, source: &Source) -> bool {
        let is_cut = source.moved(extent.bytes.end) > source.found_len;
        let is_unknown = extent.header.is_none() && self.committed().is_none();
        extent.bytes.start > 0 && !extent.lost.is_empty() && (is_cut || is_unknown)
    }

    /// The extents of the last version that the file has the end of.
    pub(super) fn reached(&self, source: &Source) -> &[Extent] {
        let given_up =
            self.extents.iter().rev().take_while(|extent| self.is_given_up(extent, source)).count();
        &self.extents[..self.extents.len() - given_up]
    }

    /// The damage that shows without a look into the blocks.
    pub(super) fn damaged(&self, source: &Source) -> Vec<Range<u64>> {
        let mut damaged: Vec<_> = self.extents.iter().flat_map(|extent| extent.damaged.clone()).collect();
        damaged
            .extend(self.commits.iter().filter(|commit| !commit.is_sound).map(|commit| commit.bytes.clone()));
        damaged.push(source.found_len..self.end());
        // After a commit, more bytes are an unfinished update.
        if self.commits.is_empty() {
            damaged.push(self.end()..source.found_len);
        }
        damaged
    }

    /// The damage that cannot be undone.
    pub(super) fn lost(&self, source: &Source) -> Vec<Range<u64>> {
        let mut lost: Vec<_> = self.extents.iter().flat_map(|extent| extent.lost.clone()).collect();
        lost.push(self.last().bytes.end..self.end());
        if self.committed().is_none() && self.loses_updates(source) {
            lost.extend(self.commits.iter().map(|commit| commit.bytes.clone()));
        }
        lost
    }

    pub(super) fn has_refused_sector(&self) -> bool {
        self.commits.iter().any(|commit| commit.is_refused)
            || self.extents.iter().any(|extent| extent.has_refused_sector)
    }

    /// The commit sectors as they were written. After a crash between the two, one names the version before.
    pub(super) fn original_commits(&self) -> Vec<u8> {
        let last = self.committed().or(self.last().header);
        self.commits.iter().flat_map(|commit| sector_for(commit.header.or(last))).collect()
    }

    /// Commit sectors that make this `extent` the last.
    pub(super) fn commits_to(&self, extent: &Extent) -> Vec<u8> {
        sector_for(extent.header).repeat(self.commits.len())
    }
}

fn sector_for(last: Option<Header>) -> Vec<u8> {
    last.map_or_else(|| vec![0; SECTOR], |last| commit_sector(&last))
}
