use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use lzindex_common::thread_count;
use lzindex_format::{Block, Catalog, FormatError, Layer, Map, Version};
use lzindex_succinct::Guard;

use crate::base::Control;
use crate::scan::{Call, SharedTexts};
use crate::store::{Restriction, Store, shards};
use crate::{Error, MemoryBudget, Plan, Result};

/// A mapped file.
#[derive(Clone)]
struct MappedFile {
    map: Arc<Map>,
    /// Set if it is one of a collection.
    shard: Option<PathBuf>,
    contents: Contents,
    /// Set if its reads are checked.
    guard: Option<Arc<Guard>>,
    /// Whether there are mappings to spare for read-ahead in its catalog.
    reads_ahead: bool,
}

/// What of a file is open.
#[derive(Clone)]
enum Contents {
    /// It is kept, since an update changes the mapped commit sectors.
    Version(Version),
    /// The layer of a version with this number, as if nothing stood above or beneath it.
    Layer(Version, usize),
    /// A catalog to use in place of its own.
    Catalog(Arc<[u8]>),
}

self_cell::self_cell!(
    struct Mapped {
        owner: Vec<MappedFile>,
        #[covariant]
        dependent: Store,
    }
);

/// An open index, or a collection of them. It is `Send + Sync`, and a clone is another cheap handle on the
/// same mapping.
#[derive(Clone)]
pub struct Index {
    mapped: Arc<Mapped>,
    pub(crate) control: Control,
    /// Set if only some documents are searched.
    pub(super) restriction: Option<Arc<Restriction>>,
}

impl Index {
    /// Maps the index at `path`. This reads the header and each segment's table of sections, and no more.
    /// On a damaged file every call still returns, but an answer may be wrong: see [`Index::checked`].
    ///
    /// A folder is taken as [shards](Index::open_shards): its files named `*.lzi`, in order of name.
    ///
    /// The handle goes on answering from this version if the path is rebuilt, updated or deleted, since
    /// lzindex appends to a file or replaces it. No other program may write into it:
    /// reading a mapped file that has been truncated kills the process with `SIGBUS`.
    pub fn open(path: impl AsRef<Path>) -> Result<Index> {
        match path.as_ref() {
            folder if folder.is_dir() => Self::open_shards(shards::list(folder)?),
            file => Self::from_files(vec![MappedFile::open(file)?], &[]),
        }
    }

    /// The files that [`Index::open`] takes for `path`: that one, or the shards in that folder.
    pub fn files_at(path: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        let path = path.as_ref();
        if path.is_dir() { shards::list(path) } else { Ok(vec![path.into()]) }
    }

    /// Opens index files as one collection, with the documents of each after those of the one before.
    /// [Threads](Index::with_threads) share the segments of them all. Two files may use the same name.
    pub fn open_shards(paths: impl IntoIterator<Item: AsRef<Path>>) -> Result<Index> {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
        let too_many = Error::TooManyShards { shards: paths.len() };
        if shards::exceed_mapping_limit(paths.len()) {
            return Err(too_many);
        }
        let reads_ahead = shards::allow_read_ahead(paths.len(), paths.len());
        let mut files = Vec::new();
        for path in paths {
            match MappedFile::open(&path) {
                Ok(file) => files.push(MappedFile { shard: Some(path), reads_ahead, ..file }),
                Err(Error::Io(error)) if error.kind() == ErrorKind::OutOfMemory && !files.is_empty() => {
                    return Err(too_many);
                }
                Err(error) => return Err(in_shard(Some(&path), error)),
            }
        }
        Self::from_files(files, &[])
    }

    /// Opens the index and [verifies](Index::verify) it on all cores, for a file that cannot be trusted.
    /// The first fault is the error.
    pub fn open_verified(path: impl AsRef<Path>) -> Result<Index> {
        let index = Self::open(path)?;
        match index.with_threads(0).verify()?.faults.first() {
            Some(fault) => Err(in_shard(fault.shard.as_deref(), FormatError::Damaged(fault.problem).into())),
            None => Ok(index),
        }
    }

    /// A handle whose answers are right, or else [`FormatError::Damaged`], whatever accident has befallen the
    /// file. It verifies each sector of 4 KiB the first time that a call reads it, and it and its clones
    /// remember which have passed. In a file without parity, the unit is a whole section instead.
    ///
    /// Checksums do not show up a file that was made wrong on purpose: [`Index::open_verified`] does.
    pub fn checked(&self) -> Result<Index> {
        let mut files = self.mapped.borrow_owner().clone();
        for file in files.iter_mut().filter(|file| file.guard.is_none()) {
            let version = match file.contents {
                Contents::Version(version) | Contents::Layer(version, _) => Ok(version),
                Contents::Catalog(_) => Version::of(&file.map),
            };
            let guard = version.and_then(|version| lzindex_format::guard(&file.map, &version));
            file.guard = Some(guard.map_err(|error| in_shard(file.shard.as_deref(), error.into()))?.into());
        }
        Ok(Index { mapped: Self::from_files(files, &[])?.mapped, ..self.clone() })
    }

    /// The index that `catalog` makes of a mapped file.
    pub(crate) fn from_map(map: Arc<Map>, catalog: Arc<[u8]>, suspect_offsets: &[u64]) -> Result<Index> {
        Self::from_files(vec![MappedFile::new(map, Contents::Catalog(catalog))], suspect_offsets)
    }

    /// Each file as an unchecked index of its own, with its path if it is one of a collection.
    pub(crate) fn each_shard(&self) -> impl Iterator<Item = Result<(Index, Option<&Path>)>> {
        self.mapped.borrow_owner().iter().map(|file| {
            let index = Self::from_files(vec![MappedFile { guard: None, ..file.clone() }], &[])?;
            Ok((Index { control: self.control.clone(), ..index }, file.shard.as_deref()))
        })
    }

    /// The layer with this `number` as an index of its own, with the documents that it was written with. This
    /// index is of one file.
    pub(crate) fn layer_alone(&self, number: usize) -> Result<Index> {
        let mut file = self.mapped.borrow_owner()[0].clone();
        if let Contents::Version(version) = file.contents {
            file.contents = Contents::Layer(version, number);
        }
        Ok(Index { control: self.control.clone(), ..Self::from_files(vec![file], &[])? })
    }

    fn from_files(files: Vec<MappedFile>, suspect_offsets: &[u64]) -> Result<Index> {
        let mapped = Mapped::try_new(files, |files| {
            let mut store = Store::default();
            for file in files {
                file.add_to(&mut store).map_err(|error| in_shard(file.shard.as_deref(), error))?;
            }
            let first = store.shards.first().ok_or(Error::NoShards)?;
            for (segment, entry) in store.segments.iter_mut().zip(&first.catalog.segments) {
                segment.is_suspect = suspect_offsets.contains(&entry.offset);
            }
            Ok::<_, Error>(store)
        })?;
        Ok(Index { mapped: Arc::new(mapped), control: Control::default(), restriction: None })
    }

    /// A handle whose calls work on up to `threads` segments at once. 0 means one for each core.
    /// Without this, a call runs on the calling thread alone. Callbacks always do.
    #[must_use]
    pub fn with_threads(&self, threads: usize) -> Index {
        self.with(|control| control.threads = thread_count(threads))
    }

    /// A handle whose calls fail with [`Error::DeadlineExceeded`] soon
    /// after `deadline`.
    #[must_use]
    pub fn with_deadline(&self, deadline: Instant) -> Index {
        self.with(|control| control.deadline = Some(deadline))
    }

    /// A handle whose calls fail with [`Error::Cancelled`] soon after `flag` is set.
    #[must_use]
    pub fn with_cancel_flag(&self, flag: Arc<AtomicBool>) -> Index {
        self.with(|control| control.cancel_flags.push(flag))
    }

    /// A handle whose calls ask `budget` for the memory of decoded segments, sorted hits and lines, and fail
    /// with [`Error::OverBudget`] if it refuses. They do not ask for patterns, for the results that they return,
    /// or for about 4 MiB a thread. Neither do calls on lists, motifs and overlaps for their tables.
    #[must_use]
    pub fn with_memory_budget(&self, budget: Arc<dyn MemoryBudget>) -> Index {
        self.with(|control| control.memory = Some(budget))
    }

    /// A handle without this one's deadline and cancel flags.
    #[must_use]
    pub fn unbounded(&self) -> Index {
        self.with(|control| {
            control.deadline = None;
            control.cancel_flags.clear();
        })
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

    /// Fails as a search would if this handle's [deadline](Index::with_deadline) has passed or a
    /// [cancel flag](Index::with_cancel_flag) is set. Calls that only describe documents never look at those.
    pub fn check_limits(&self) -> Result<()> {
        self.control.check()
    }

    /// A call that reads on one thread.
    pub(crate) fn call(&self) -> Call<'_> {
        Call {
            store: self.store(),
            control: &self.control,
            all_threads: self.control.threads,
            restriction: self.restriction.as_deref(),
            texts: None,
        }
    }

    /// Runs a call that may read much text on several threads.
    pub(crate) fn run<R>(&self, work: impl FnOnce(Call) -> R) -> R {
        work(Call { texts: Some(&SharedTexts::default()), ..self.call() })
    }

    pub(crate) fn store(&self) -> &Store<'_> {
        self.mapped.borrow_dependent()
    }
}

impl MappedFile {
    fn new(map: Arc<Map>, contents: Contents) -> Self {
        MappedFile { map, shard: None, contents, guard: None, reads_ahead: true }
    }

    fn open(path: &Path) -> Result<Self> {
        let (map, version) =
            Version::map(&File::open(path)?, |map| lzindex_paging::set_read_ahead(map, false))?;
        Ok(Self::new(map.into(), Contents::Version(version?)))
    }

    fn add_to<'a>(&'a self, store: &mut Store<'a>) -> Result<()> {
        lzindex_paging::set_read_ahead(&self.map, false);
        let guard = self.guard.as_deref();
        let (layers, version) = match &self.contents {
            Contents::Version(version) => (Layer::open_all(&self.map, version, guard)?, Some(*version)),
            Contents::Layer(version, number) => {
                let layer = Layer::open_all(&self.map, version, guard)?.swap_remove(*number);
                (vec![Layer::alone(layer.catalog)], None)
            }
            Contents::Catalog(catalog) => {
                (vec![Layer::alone(Catalog::read(Block::open_unchecked(catalog, 0)?, &self.map)?)], None)
            }
        };
        // The bottom catalog is mostly read in order. Those above it are small.
        lzindex_paging::set_read_ahead(layers[0].catalog.block.bytes(), self.reads_ahead);
        let top = layers.len() - 1;
        for (number, layer) in layers.into_iter().enumerate() {
            store.push(&self.map, layer, version.filter(|_| number == top), guard)?;
        }
        Ok(())
    }
}

pub(crate) fn in_shard(path: Option<&Path>, error: Error) -> Error {
    match path {
        Some(path) => Error::Shard { path: path.into(), source: Box::new(error) },
        None => error,
    }
}

impl std::fmt::Debug for Index {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Index")
            .field("documents", &self.store().documents().len())
            .field("segments", &self.store().segments.len())
            .finish_non_exhaustive()
    }
}
