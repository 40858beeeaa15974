//! Several files as one collection: their texts lie end to end, and their documents are numbered on.

use std::ops::Range;
use std::path::{Path, PathBuf};

use lzindex_format::{Catalog, LiveDocuments, StoredPosition, Version};

use crate::{Error, Result};

/// One layer of one file of a collection. A single index is a collection of one.
pub(crate) struct Shard<'a> {
    pub(crate) file: &'a [u8],
    /// Only the top layer of a file has it, and that of a salvaged file may not.
    pub(crate) version: Option<Version>,
    /// As it was written. Its table still has the documents that were dropped, and its weights count them.
    pub(crate) catalog: Catalog<'a>,
    pub(crate) documents: LiveDocuments<'a>,
    /// The sum of their lengths.
    pub(crate) text_bytes: u64,
    pub(crate) first_position: u64,
    pub(crate) first_stored: StoredPosition,
    /// The line feeds before it, in the text and in the stored text.
    pub(crate) first_newline: u64,
    pub(crate) first_stored_newline: u64,
    pub(crate) first_document: usize,
    pub(crate) segments: Range<usize>,
    pub(crate) regions: Range<usize>,
}

impl Shard<'_> {
    pub(crate) fn positions(&self) -> Range<u64> {
        self.first_position..self.first_position + self.catalog.text_end()
    }

    pub(crate) fn stored_end(&self) -> StoredPosition {
        self.first_stored + self.catalog.stored_end().0
    }
}

/// The documents of all shards, by their numbers and positions in the collection.
#[derive(Clone, Copy)]
pub(crate) struct Documents<'s>(pub(crate) &'s [Shard<'s>]);

impl<'s> Documents<'s> {
    pub(crate) fn len(self) -> usize {
        self.0.last().map_or(0, |last| last.first_document + last.documents.len())
    }

    /// The last shard that `has_begun`. The first always has.
    #[inline]
    fn shard(self, has_begun: impl Fn(&Shard) -> bool) -> &'s Shard<'s> {
        &self.0[self.0[1..].partition_point(has_begun)]
    }

    /// The table that has `document`, and its entry there.
    pub(crate) fn entry(self, document: usize) -> (&'s LiveDocuments<'s>, usize) {
        let shard = self.shard(|shard| shard.first_document <= document);
        (&shard.documents, shard.documents.entry_of(document - shard.first_document))
    }

    #[inline]
    pub(crate) fn positions(self, document: usize) -> Result<Range<u64>> {
        let shard = self.shard(|shard| shard.first_document <= document);
        let own = shard.documents.positions(document - shard.first_document)?;
        Ok(shard.first_position + own.start..shard.first_position + own.end)
    }

    /// How many documents start at or before `position`.
    #[inline]
    pub(crate) fn count_started(self, position: u64) -> Result<usize> {
        let shard = self.shard(|shard| shard.first_position <= position);
        Ok(shard.first_document + shard.documents.count_started(position - shard.first_position)?)
    }

    pub(crate) fn find(self, name: &[u8]) -> Result<Option<usize>> {
        let mut found = None;
        for shard in self.0 {
            if let Some(document) = shard.documents.find(name)?
                && found.replace(shard.first_document + document).is_some()
            {
                return Err(Error::AmbiguousName { name: name.into() });
            }
        }
        Ok(found)
    }
}

/// The files in `folder` that are named `*.lzi` and are not hidden, in order of name.
pub(crate) fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let name = entry?.file_name();
        if name.as_encoded_bytes().ends_with(b".lzi") && !name.as_encoded_bytes().starts_with(b".") {
            paths.push(folder.join(name));
        }
    }
    paths.sort_unstable();
    if paths.is_empty() { Err(Error::NoShards) } else { Ok(paths) }
}

/// The mappings that shards leave to the program itself: half for what it has mapped already, and half
/// for its threads' stacks, its large allocations and the read-ahead of its passes.
const RESERVED_MAPPINGS: usize = 500;

/// Whether mapping so many files would leave the process too few mappings to run, on Linux.
pub(crate) fn exceed_mapping_limit(files: usize) -> bool {
    if files <= RESERVED_MAPPINGS {
        return false;
    }
    let listed = std::fs::read("/proc/self/maps").unwrap_or_default();
    let in_use = memchr::memchr_iter(b'\n', &listed).count();
    !allows_mappings(files + in_use.saturating_sub(RESERVED_MAPPINGS / 2))
}

/// Whether so many `stretches` of these `files` can have read-ahead at once. Each cuts a mapping in three.
pub(crate) fn allow_read_ahead(files: usize, stretches: usize) -> bool {
    // A server opens a replaced collection before it lets go of the old one.
    const OPEN_AT_ONCE: usize = 2;
    allows_mappings(OPEN_AT_ONCE * (files + 2 * stretches))
}

fn allows_mappings(mappings: usize) -> bool {
    if mappings <= RESERVED_MAPPINGS {
        return true;
    }
    let limit = std::fs::read_to_string("/proc/sys/vm/max_map_count").unwrap_or_default();
    limit.trim().parse().map_or(true, |limit: usize| mappings + RESERVED_MAPPINGS <= limit)
}
