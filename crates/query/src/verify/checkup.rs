//! Checking files that may not even open.

use std::path::Path;

use lzindex_common::thread_count;
use lzindex_parity::{Checkup, Sectors};

use crate::index::in_shard;
use crate::store::shards;
use crate::{Index, Result};

impl Index {
    /// Checks the checksums of the index at `path`, or of each shard in that folder, at the speed of
    /// reading. `threads` is as for [`Index::with_threads`].
    ///
    /// Damage is a result and no error, also if the disk refuses a sector or the file does not open.
    pub fn check_files(path: impl AsRef<Path>, threads: usize) -> Result<Vec<Checkup>> {
        let path = path.as_ref();
        if !path.is_dir() {
            return Ok(vec![check_file(path, threads)?]);
        }
        let mut checkups = Vec::new();
        for shard in shards::list(path)? {
            checkups.push(check_file(&shard, threads).map_err(|error| in_shard(Some(&shard), error))?);
        }
        Ok(checkups)
    }
}

fn check_file(path: &Path, threads: usize) -> Result<Checkup> {
    Ok(Sectors::read(path, thread_count(threads))?.checkup(path)?)
}
