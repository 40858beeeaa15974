use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lzindex_atomic::{Lock, is_foreign};
use lzindex_common::thread_count;
use lzindex_format::limits::MAX_SEGMENT_SIZE;
use lzindex_format::{Catalog, Copies, MAGIC, Map, Profile, Share};

use crate::destination::Destination;
use crate::opened::OpenIndex;
use crate::settings::Settings;
use crate::{
    Builder, Change, CopyTuning, Difference, Error, Note, Progress, Result, Summary, changes, originals,
};

/// How to build an index. A profile, segment size, choice of copies or parity that is not set is that of the
/// index being updated, compacted or first merged. A new index has the default profile, 128 MiB,
/// [`Copies::Auto`] and 1.5%.
#[derive(Clone, Debug, Default)]
pub struct BuildOptions {
    profile: Option<Profile>,
    declined_profiles: Vec<Profile>,
    segment_size: Option<u64>,
    copies: Option<Copies>,
    parity: Option<f64>,
    copy_tuning: CopyTuning,
    threads: usize,
    overwrite: bool,
    rescans: bool,
    gives_new_notes_only: bool,
    takes_memory_unchecked: bool,
    progress: Option<Arc<Progress>>,
    cancel_flag: Option<Arc<AtomicBool>>,
}

impl BuildOptions {
    /// The defaults, on all cores.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses between a smaller index and faster locating.
    #[must_use]
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile: Some(profile), ..self }
    }

    /// Takes the default profile where `profile` would be inherited from an index. Any other is still inherited.
    #[must_use]
    pub fn decline_profile(mut self, profile: Profile) -> Self {
        self.declined_profiles.push(profile);
        self
    }

    /// Sets the most text in one segment: 1 byte to 1 GiB. Every query visits every segment, and each
    /// thread needs about five times this much memory.
    #[must_use]
    pub fn segment_size(self, bytes: u64) -> Self {
        Self { segment_size: Some(bytes), ..self }
    }

    /// Chooses where repeated text is stored as a copy of its earlier occurrence. Unless that is
    /// [`Copies::Never`], the text is also kept in a temporary file beside the index, to be compared with.
    #[must_use]
    pub fn copies(self, copies: Copies) -> Self {
        Self { copies: Some(copies), ..self }
    }

    /// Sets how much larger the file may get for the checksums and parity by which it can be
    /// [repaired](crate::RepairOptions): 0 to 100 `percent`. 0 stores none. Any other value stores at least
    /// 32 KiB, and the checksums, which take 0.3%.
    #[must_use]
    pub fn parity(self, percent: f64) -> Self {
        Self { parity: Some(percent), ..self }
    }

    /// **Internal:** for tests.
    #[doc(hidden)]
    #[must_use]
    pub fn copy_tuning(self, copy_tuning: CopyTuning) -> Self {
        Self { copy_tuning, ..self }
    }

    /// Sets how many segments are built, or folders listed, at once. 0 means one for each core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Allows [`BuildOptions::create`] to replace a file that is not an index, and to replace an index
    /// when [`Builder::add_paths`] finds no files. Allows [`Builder::prune`] to remove all of a path's files.
    #[must_use]
    pub fn overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }

    /// Reads every file, even one whose size, times and inode are as the index has recorded them. It also records
    /// none anew, so the bytes of a new index depend only on the files' content, names, modes and modification times.
    #[must_use]
    pub fn rescan(self, yes: bool) -> Self {
        Self { rescans: yes, ..self }
    }

    /// Gives no [`Note`] that an earlier write of the index gave. An index remembers up to 65,536, and forgets
    /// those whose cause a [refresh](Builder::refresh) no longer finds.
    #[must_use]
    pub fn new_notes_only(self, yes: bool) -> Self {
        Self { gives_new_notes_only: yes, ..self }
    }

    /// Whether to ask, before each large step, if the system would grant the most memory that it can take. That is
    /// the default: fewer segments are then built at once, or the error is [`Error::Write`] with the kind
    /// [`io::ErrorKind::OutOfMemory`]. Without the check a tight limit may just do, or abort the process.
    #[must_use]
    pub fn check_memory(self, yes: bool) -> Self {
        Self { takes_memory_unchecked: !yes, ..self }
    }

    /// Reports the progress of [`Builder::add_paths`] and [`BuildOptions::compact`] to `progress`.
    #[must_use]
    pub fn progress(self, progress: Arc<Progress>) -> Self {
        Self { progress: Some(progress), ..self }
    }

    /// Makes the build fail with [`Error::Cancelled`] after `flag` is set, within the time of one segment.
    /// It also ends the wait for another writer of the index.
    #[must_use]
    pub fn cancel_flag(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel_flag: Some(flag), ..self }
    }

    /// Starts an empty index that will replace whatever index is at `path`.
    pub fn create(&self, path: impl AsRef<Path>) -> Result<Builder> {
        let path = path.as_ref();
        let settings = self.settings()?;
        let lock = settings.lock(path).map_err(|error| Error::write(path, error))?;
        let guarded = lock.as_deref().filter(|_| !self.overwrite);
        if let Some(file) = guarded
            && is_foreign(file, &MAGIC).map_err(|error| Error::write(path, error))?
        {
            return Err(Error::WouldOverwrite { path: path.into() });
        }
        let has_text = |map: Map| Catalog::open(&map).is_ok_and(|catalog| catalog.manifest.text_bytes > 0);
        let guards_old_index = guarded.is_some_and(|file| lzindex_format::map(file).is_ok_and(has_text));
        let mut builder = Builder::new(path, lock, settings)?;
        builder.guards_old_index = guards_old_index;
        Ok(builder)
    }

    /// Starts from the documents of the index at `path`. Their segments are taken over, not built
    /// again, and new text can be a copy of theirs. A small change is appended to the file.
    pub fn update(&self, path: impl AsRef<Path>) -> Result<Builder> {
        let path = path.as_ref();
        let settings = self.settings()?;
        let lock = lock_existing(path, &settings)?;
        Builder::continuing(OpenIndex::open(path)?, Some(lock), settings)
    }

    /// What [`Builder::refresh_and_prune`] would do to the index at `path`. This writes nothing and
    /// waits for no lock.
    pub fn pending_changes(&self, path: impl AsRef<Path>, mut note: impl FnMut(Note)) -> Result<Vec<Change>> {
        let settings = Settings { overwrite: true, ..self.settings()? };
        let mut builder = Builder::continuing(OpenIndex::open(path.as_ref())?, None, settings)?;
        builder.text = Destination::Discarded;
        builder.fetch_all()?;
        changes::rehearse(builder, &mut note)
    }

    /// Whatever is under the paths that the index at `path` remembers, and that extracting it would not give back
    /// exactly, in order. Globs and ignore rules hide nothing from this. It reads all the files and all the index's
    /// text, and writes nothing. `path` may be a folder of shards. `note` hears of paths that no longer exist.
    pub fn compare_originals(
        &self,
        path: impl AsRef<Path>,
        mut note: impl FnMut(Note),
    ) -> Result<Vec<Difference>> {
        originals::compare(path.as_ref(), &self.settings()?, &mut note)
    }

    /// Rebuilds the index at `path` from its own text, which purges removed text and joins small segments.
    pub fn compact(&self, path: impl AsRef<Path>) -> Result<Summary> {
        let path = path.as_ref();
        let settings = self.settings()?;
        let lock = lock_existing(path, &settings)?;
        Builder::compacting(&OpenIndex::open(path)?, lock, settings)?.finish()
    }

    fn settings(&self) -> Result<Settings> {
        if let Some(size) = self.segment_size.filter(|size| !(1..=MAX_SEGMENT_SIZE).contains(size)) {
            return Err(Error::SegmentSize { size });
        }
        let share = |percent| Share::from_percent(percent).ok_or(Error::Parity { percent });
        Ok(Settings {
            parity: self.parity.map(share).transpose()?,
            profile: self.profile,
            declined_profiles: self.declined_profiles.clone(),
            segment_size: self.segment_size,
            copies: self.copies,
            copy_tuning: self.copy_tuning,
            threads: thread_count(self.threads),
            progress: self.progress.clone().unwrap_or_default(),
            overwrite: self.overwrite,
            follows_logs: false,
            is_update: false,
            rescans: self.rescans,
            gives_new_notes_only: self.gives_new_notes_only,
            checks_memory: !self.takes_memory_unchecked,
            cancel_flag: self.cancel_flag.clone(),
        })
    }
}

fn lock_existing(path: &Path, settings: &Settings) -> Result<Lock> {
    let missing = || io::Error::new(io::ErrorKind::NotFound, "there is no such index");
    let lock = settings.lock(path).and_then(|lock| lock.ok_or_else(missing));
    lock.map_err(|error| error.downcast().unwrap_or_else(|error| Error::index(path, error)))
}
