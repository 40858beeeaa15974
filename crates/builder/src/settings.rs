use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lzindex_atomic::{Lock, lock, lock_while};
use lzindex_common::ensure_memory;
use lzindex_format::{Copies, Profile, Share, StoredOptions};

use crate::copy_tuning::CopyTuning;
use crate::{Error, Progress, memory};

const DEFAULT_SEGMENT_SIZE: u64 = 128 << 20;

/// Options that have been checked.
#[derive(Clone)]
pub(crate) struct Settings {
    pub(crate) profile: Option<Profile>,
    pub(crate) declined_profiles: Vec<Profile>,
    pub(crate) segment_size: Option<u64>,
    pub(crate) copies: Option<Copies>,
    pub(crate) parity: Option<Share>,
    pub(crate) copy_tuning: CopyTuning,
    pub(crate) threads: usize,
    pub(crate) progress: Arc<Progress>,
    pub(crate) overwrite: bool,
    pub(crate) follows_logs: bool,
    /// Whether the new text continues an index.
    pub(crate) is_update: bool,
    pub(crate) rescans: bool,
    pub(crate) gives_new_notes_only: bool,
    pub(crate) checks_memory: bool,
    pub(crate) cancel_flag: Option<Arc<AtomicBool>>,
}

impl Settings {
    pub(crate) fn profile(&self) -> Profile {
        self.profile.unwrap_or_default()
    }

    pub(crate) fn segment_size(&self) -> usize {
        self.segment_size.unwrap_or(DEFAULT_SEGMENT_SIZE) as usize
    }

    pub(crate) fn copies(&self) -> Copies {
        self.copies.unwrap_or_default()
    }

    /// An LZ-index of a log would get a copy for every few lines, and each update writes the table of them again.
    /// That took 4.8 MB for a web server's log of 30 MB.
    pub(crate) fn looks_for_copies(&self) -> bool {
        match self.copies() {
            Copies::Auto => !self.follows_logs || self.profile() == Profile::Small,
            choice => choice != Copies::Never,
        }
    }

    pub(crate) fn stored_options(&self) -> StoredOptions {
        StoredOptions {
            profile: self.profile(),
            segment_size: self.segment_size() as u64,
            copies: self.copies(),
            parity: self.parity.unwrap_or(Share::DEFAULT),
        }
    }

    /// Fails once the build is cancelled. [`Error::write`] knows the error again.
    pub(crate) fn check_wanted(&self) -> io::Result<()> {
        if self.cancel_flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(io::Error::other(Error::Cancelled))
        } else {
            Ok(())
        }
    }

    /// Fails if a step that takes so many `bytes` might be refused them.
    pub(crate) fn ensure_memory(&self, bytes: usize) -> io::Result<()> {
        if self.checks_memory { ensure_memory(bytes + memory::SLACK) } else { Ok(()) }
    }

    /// The same for so many more `documents` in the index at `path`.
    pub(crate) fn ensure_memory_for(&self, documents: usize, path: &Path) -> Result<(), Error> {
        self.ensure_memory(documents * memory::PER_DOCUMENT).map_err(|error| Error::write(path, error))
    }

    /// Waits for the lock on the file at `path`, if there is one, unless the build is cancelled meanwhile.
    pub(crate) fn lock(&self, path: &Path) -> io::Result<Option<Lock>> {
        if self.cancel_flag.is_some() { lock_while(path, || self.check_wanted()) } else { lock(path) }
    }

    /// Fills in what was not set from an existing index.
    pub(crate) fn inherit(&mut self, options: StoredOptions) {
        let is_declined = self.declined_profiles.contains(&options.profile);
        self.profile.get_or_insert(if is_declined { Profile::Default } else { options.profile });
        self.copies.get_or_insert(options.copies);
        self.parity.get_or_insert(options.parity);
        self.segment_size.get_or_insert(options.segment_size);
    }
}
