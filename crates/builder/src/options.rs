use std::num::NonZeroUsize;
use std::path::Path;

use lzindex_format::Profile;
use lzindex_format::limits::MAX_SEGMENT_SIZE;

use crate::{Builder, Error, Result};

const DEFAULT_SEGMENT_SIZE: u64 = 128 << 20;

/// How to build an index.
#[derive(Clone, Debug, Default)]
pub struct BuildOptions {
    profile: Option<Profile>,
    segment_size: Option<u64>,
    threads: usize,
    pub(crate) overwrite: bool,
}

/// The options with their defaults filled in.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub(crate) profile: Profile,
    pub(crate) segment_size: usize,
    pub(crate) threads: usize,
}

impl BuildOptions {
    /// The default profile, segments of 128 MiB, and all cores.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses between a smaller index and faster locating.
    #[must_use]
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile: Some(profile), ..self }
    }

    /// Sets the most text in one segment: 1 byte to 1 GiB. Every query visits every segment, and each
    /// thread needs about five times this much memory.
    #[must_use]
    pub fn segment_size(self, bytes: u64) -> Self {
        Self { segment_size: Some(bytes), ..self }
    }

    /// Sets how many segments are built at once. 0 means one for each core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Allows replacing a file that is not an index.
    #[must_use]
    pub fn overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }

    /// Starts an empty index that will replace whatever index is at `path`.
    pub fn create(&self, path: impl AsRef<Path>) -> Result<Builder> {
        Builder::create(self, path.as_ref())
    }

    pub(crate) fn settings(&self) -> Result<Settings> {
        let size = self.segment_size.unwrap_or(DEFAULT_SEGMENT_SIZE);
        if !(1..=MAX_SEGMENT_SIZE).contains(&size) {
            return Err(Error::SegmentSize { size });
        }
        let threads = NonZeroUsize::new(self.threads).or_else(|| std::thread::available_parallelism().ok());
        let threads = threads.map_or(1, NonZeroUsize::get);
        Ok(Settings { profile: self.profile.unwrap_or_default(), segment_size: size as usize, threads })
    }
}
