//! Whether the files that an index was made from may be deleted.

mod difference;
mod holdings;

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fs::{self, File, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;

use lzindex_common::is_same_file;
use lzindex_format::limits::FOLDER_MODE_BITS;
use lzindex_format::{EntryKind, Origin};
use lzindex_input::{InputFile, InputOptions, Note, Shared, folder_of, read_file};
use lzindex_names::folder_key;
use lzindex_query::Index;
use rustix::process::{getegid, geteuid};

use crate::identity::is_record;
use crate::prune::Presence;
use crate::settings::Settings;
use crate::tally::Tally;
use crate::{Error, Result};
pub use difference::{Difference, Reason};
use holdings::{Held, Holdings};

const PERMISSION_BITS: u32 = 0o777;
/// The system gives every new file one.
const SECURITY_LABEL: &[u8] = b"security.selinux";
/// Linux allows no longer list of the names of a file's attributes.
const MAX_ATTRIBUTES_LEN: usize = 64 << 10;

/// Compares the index or the folder of shards at `path` with all that is under the paths that it remembers.
pub(crate) fn compare(
    path: &Path,
    settings: &Settings,
    note: &mut dyn FnMut(Note),
) -> Result<Vec<Difference>> {
    let mut holdings = Holdings::default();
    let prepare = |index: Index| {
        index
            .with_threads(settings.threads)
            .with_cancel_flag(settings.cancel_flag.clone().unwrap_or_default())
    };
    for file in Index::files_at(path).map_err(|error| Error::index(path, error))? {
        holdings.add(&file, prepare)?;
    }
    if holdings.roots.is_empty() {
        return Err(Error::NothingRemembered { path: path.into() });
    }
    let mut comparison = Comparison {
        holdings: &holdings,
        settings,
        met: HashSet::new(),
        shared: BTreeMap::new(),
        differences: BTreeSet::new(),
        attributes: vec![0; MAX_ATTRIBUTES_LEN],
    };
    for (root, options) in &holdings.roots {
        // As in a build, a link is followed only here.
        match folder_of(options).join(root).metadata() {
            Err(error) if Presence::of(Err(error.kind().into())) == Presence::Nothing => {
                note(Note::MissingPath { path: folder_of(options).join(root) });
            }
            metadata => {
                comparison.visit(root, metadata, options).map_err(|error| Error::write(path, error))?
            }
        }
    }
    if comparison.met.is_empty() {
        return Err(Error::NoOriginals { path: path.into() });
    }
    comparison.compare_hard_links();
    Ok(comparison.differences.into_iter().collect())
}

struct Comparison<'a> {
    holdings: &'a Holdings,
    settings: &'a Settings,
    /// Where each thing is that has been compared.
    met: HashSet<PathBuf>,
    /// The names that have been met of each file that has several.
    shared: BTreeMap<Shared, Vec<PathBuf>>,
    differences: BTreeSet<Difference>,
    /// Room to work in.
    attributes: Vec<u8>,
}

fn key_of(path: &Path) -> Vec<u8> {
    folder_key(path.as_os_str().as_bytes())
}

impl Comparison<'_> {
    fn tell(&mut self, path: &Path, reasons: impl IntoIterator<Item = Reason>) {
        self.differences.extend(reasons.into_iter().map(|reason| Difference { path: path.into(), reason }));
    }

    /// Fails only if it is cancelled. The system's limit on the length of a path bounds the recursion.
    fn visit(
        &mut self,
        path: &Path,
        metadata: io::Result<Metadata>,
        options: &InputOptions,
    ) -> io::Result<()> {
        self.settings.check_wanted()?;
        let on_disk = folder_of(options).join(path);
        if !self.met.insert(on_disk.clone()) {
            return Ok(());
        }
        let Ok(metadata) = metadata else {
            self.tell(path, [Reason::Unreadable]);
            return Ok(());
        };
        if self.holdings.index_files.iter().any(|index| is_same_file(index, &metadata)) {
            return Ok(());
        }
        let mut reasons =
            self.reasons(path, &on_disk, &metadata, options).unwrap_or_else(|_| vec![Reason::Unreadable]);
        if !reasons.iter().any(|reason| matches!(reason, Reason::NeverTaken | Reason::Device)) {
            let is_own = (metadata.uid(), metadata.gid()) == (geteuid().as_raw(), getegid().as_raw());
            reasons.extend((!is_own).then_some(Reason::Owner));
            reasons.extend(self.has_attributes(&on_disk, &metadata).then_some(Reason::Attributes));
        }
        self.tell(path, reasons);
        if metadata.is_dir() {
            let Ok(children) = fs::read_dir(&on_disk).and_then(Iterator::collect::<io::Result<Vec<_>>>)
            else {
                self.tell(path, [Reason::Unreadable]);
                return Ok(());
            };
            for child in children {
                self.visit(&path.join(child.file_name()), child.metadata(), options)?;
            }
        }
        Ok(())
    }

    fn reasons(
        &mut self,
        path: &Path,
        on_disk: &Path,
        metadata: &Metadata,
        options: &InputOptions,
    ) -> io::Result<Vec<Reason>> {
        let key = key_of(path);
        if metadata.is_file() {
            let Some(held) = self.holdings.files.get(&key) else { return Ok(vec![Reason::NeverTaken]) };
            if let Some(shared) = Shared::of(metadata).filter(|_| held.origin.record_of.is_none()) {
                self.shared.entry(shared).or_default().push(path.into());
            }
            return compare_file(held, path, metadata, options);
        }
        let kind = match metadata.file_type() {
            kind if kind.is_dir() => EntryKind::Folder,
            kind if kind.is_symlink() => EntryKind::Symlink,
            _ => return Ok(vec![Reason::Device]),
        };
        let Some(entry) = self.holdings.tree.get(&key).filter(|entry| entry.kind == kind) else {
            // Records have no folders to come back in.
            return Ok(if kind == EntryKind::Folder && lzindex_input::splits(options) {
                Vec::new()
            } else {
                vec![Reason::NeverTaken]
            });
        };
        if kind == EntryKind::Symlink && fs::read_link(on_disk)?.as_os_str().as_bytes() != entry.target {
            return Ok(vec![Reason::Changed]);
        }
        Ok(compare_mode_and_time(&entry.origin, metadata, FOLDER_MODE_BITS))
    }

    fn has_attributes(&mut self, on_disk: &Path, metadata: &Metadata) -> bool {
        let room = &mut self.attributes[..];
        let listed = if metadata.is_symlink() {
            rustix::fs::llistxattr(on_disk, room)
        } else {
            rustix::fs::listxattr(on_disk, room)
        };
        // A file system that cannot list them has none.
        let mut names = self.attributes[..listed.unwrap_or(0)].split(|&byte| byte == 0);
        names.any(|name| !name.is_empty() && name != SECURITY_LABEL)
    }

    fn compare_hard_links(&mut self) {
        let holdings = self.holdings;
        let target = |path: &PathBuf| {
            let entry = holdings.tree.get(&key_of(path));
            entry.filter(|entry| entry.kind == EntryKind::HardLink).map(|entry| &entry.target)
        };
        for names in std::mem::take(&mut self.shared).into_values().filter(|names| names.len() > 1) {
            if names.iter().any(|name| target(name).is_none() || target(name) != target(&names[0])) {
                names.iter().for_each(|name| self.tell(name, [Reason::ChangedLinks]));
            }
        }
    }
}

fn compare_file(
    held: &Held,
    path: &Path,
    metadata: &Metadata,
    options: &InputOptions,
) -> io::Result<Vec<Reason>> {
    let origin = &*held.origin;
    if origin.compression.is_none() && held.bytes.is_some() {
        let mut tally = Tally::default();
        io::copy(&mut io::BufReader::new(File::open(folder_of(options).join(path))?), &mut tally)?;
        match (held.bytes == Some(tally.digest()), origin.record_of.is_some()) {
            (true, true) => return Ok(Vec::new()),
            (true, false) => {
                let mut reasons = compare_mode_and_time(origin, metadata, PERMISSION_BITS);
                reasons
                    .extend((metadata.mode() & FOLDER_MODE_BITS > PERMISSION_BITS).then_some(Reason::SetId));
                return Ok(reasons);
            }
            (false, false) => return Ok(vec![Reason::Changed]),
            (false, true) => {}
        }
    }
    let form = match &origin.record_of {
        None => Reason::Decompressed,
        Some(_) if !is_record(origin) || !origin.members.is_empty() => Reason::Unpacked,
        Some(_) if held.bytes.is_some() && origin.compression.is_some() => Reason::Decompressed,
        Some(_) => Reason::Split,
    };
    Ok(if has_all_texts(held, path, metadata, options)? { vec![form] } else { vec![Reason::Changed, form] })
}

/// Whether the index has each document that the file gives now.
fn has_all_texts(held: &Held, path: &Path, metadata: &Metadata, options: &InputOptions) -> io::Result<bool> {
    let mut has_all = true;
    let file = InputFile::new(path.into(), metadata, false);
    let read = read_file(&file, options, &AtomicU64::new(0), &mut drop, &mut |document| {
        let mut tally = Tally::default();
        io::copy(document.text, &mut tally)
            .map_err(|error| Error::read(document.name, &document.origin, error))?;
        has_all &= held.texts.contains(&tally.digest());
        Ok::<_, Error>(())
    });
    read.map(|_| has_all).map_err(io::Error::other)
}

/// `bits` are those of the mode that are restored.
fn compare_mode_and_time(origin: &Origin, metadata: &Metadata, bits: u32) -> Vec<Reason> {
    let mut reasons = Vec::new();
    if origin.mode.is_some_and(|mode| mode != metadata.mode() & bits) {
        reasons.push(Reason::ChangedMode);
    }
    if origin.modified.is_some() && origin.modified != metadata.modified().ok() {
        reasons.push(Reason::ChangedTime);
    }
    reasons
}
