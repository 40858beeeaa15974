use std::fs::File;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use lzindex_format::{Block, Catalog, FormatError, Map};

use crate::control::Control;
use crate::store::Store;
use crate::{Plan, Result};

type Stored = (Map, Option<Vec<u8>>);

self_cell::self_cell!(
    struct Mapped {
        // The file, and a catalog to use in place of its own.
        owner: Stored,
        #[covariant]
        dependent: Store,
    }
);

/// An open index. It is `Send + Sync`, and a clone is another cheap handle on the same mapping.
#[derive(Clone)]
pub struct Index {
    mapped: Arc<Mapped>,
    pub(crate) control: Control,
}

impl Index {
    /// Maps the index at `path`. This reads the header and each segment's table of sections, and no more.
    /// On a damaged file every call still returns, but an answer may be wrong: see [`Index::open_verified`].
    ///
    /// The handle goes on answering from this file if the path is rebuilt, updated or deleted, since
    /// lzindex replaces a file and never writes into one. No other program may write into it either:
    /// reading a mapped file that has been truncated kills the process with `SIGBUS`.
    pub fn open(path: impl AsRef<Path>) -> Result<Index> {
        Self::from_map(lzindex_format::map(&File::open(path)?)?, None, &[])
    }

    /// Opens the index and [verifies](Index::verify) it on all cores, for a file that cannot be trusted.
    /// The first fault is the error.
    pub fn open_verified(path: impl AsRef<Path>) -> Result<Index> {
        let index = Self::open(path)?;
        match index.with_threads(0).verify()?.faults.first() {
            Some(fault) => Err(FormatError::Damaged(fault.problem).into()),
            None => Ok(index),
        }
    }

    pub(crate) fn from_map(map: Map, catalog: Option<Vec<u8>>, suspect_offsets: &[u64]) -> Result<Index> {
        let mapped = Mapped::try_new((map, catalog), |(file, catalog)| match catalog {
            Some(catalog) => {
                let mut store =
                    Store::new(file, Catalog::read(Block::open_unchecked(catalog, 0)?, file.len())?)?;
                for (segment, entry) in store.segments.iter_mut().zip(&store.catalog.segments) {
                    segment.is_suspect = suspect_offsets.contains(&entry.offset);
                }
                Ok(store)
            }
            None => Store::new(file, Catalog::open(file)?),
        })?;
        Ok(Index { mapped: Arc::new(mapped), control: Control::default() })
    }

    /// A handle whose calls work on up to `threads` segments at once. 0 means one for each core.
    /// Without this, a call runs on the calling thread alone. Callbacks always do.
    #[must_use]
    pub fn with_threads(&self, threads: usize) -> Index {
        let threads = NonZeroUsize::new(threads).or_else(|| std::thread::available_parallelism().ok());
        self.with(|control| control.threads = threads.map_or(1, NonZeroUsize::get))
    }

    /// A handle whose calls fail with [`Error::DeadlineExceeded`](crate::Error::DeadlineExceeded) soon
    /// after `deadline`.
    #[must_use]
    pub fn with_deadline(&self, deadline: Instant) -> Index {
        self.with(|control| control.deadline = Some(deadline))
    }

    /// A handle whose calls fail with [`Error::Cancelled`](crate::Error::Cancelled) soon after `flag` is set.
    #[must_use]
    pub fn with_cancel_flag(&self, flag: Arc<AtomicBool>) -> Index {
        self.with(|control| control.cancel_flags.push(flag))
    }

    /// A handle whose searches follow `plan`.
    #[must_use]
    pub fn with_plan(&self, plan: Plan) -> Index {
        self.with(|control| control.plan = plan)
    }

    fn with(&self, change: impl FnOnce(&mut Control)) -> Index {
        let mut index = self.clone();
        change(&mut index.control);
        index
    }

    pub(crate) fn store(&self) -> &Store<'_> {
        self.mapped.borrow_dependent()
    }
}

impl std::fmt::Debug for Index {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (documents, segments) = (self.documents().len(), self.store().segments.len());
        f.debug_struct("Index")
            .field("documents", &documents)
            .field("segments", &segments)
            .finish_non_exhaustive()
    }
}
