//! The folders and links of an index being written.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::sync::Arc;

use lzindex_format::{
    BlockWriter, Entry, EntryKind, Origin, Structure, Tree, read_tree, tree_mentions, write_tree,
};
use lzindex_input::{InputFile, Shared};
use lzindex_names::{at_and_above, folder_key, path_key};

use crate::Result;
use crate::opened::OpenIndex;

#[derive(Default)]
pub(crate) struct Entries {
    /// The old index, until its entries are fetched. That would double the time of adding one file to the Linux tree.
    unfetched: Option<Arc<OpenIndex>>,
    pub(crate) tree: Tree,
    /// The names that each layer of the old index speaks of.
    by_layer: Vec<Vec<Vec<u8>>>,
    changed: BTreeSet<Vec<u8>>,
    /// Those that are known to be on disk.
    pub(crate) seen: HashSet<Vec<u8>>,
}

/// The key of the archive that `entry` is a member of.
pub(crate) fn archive_of(entry: &Entry) -> Option<Vec<u8>> {
    entry.origin.record_of.as_ref().map(|(_, file)| path_key(file).into_owned())
}

impl Entries {
    pub(crate) fn of(index: &OpenIndex) -> Result<Self> {
        let mut entries = Entries::default();
        for layer in index.layers() {
            entries
                .by_layer
                .push(read_tree(&layer.catalog.block, &mut entries.tree).map_err(index.failed())?);
        }
        Ok(entries)
    }

    /// Those of `index`, once they are fetched.
    pub(crate) fn awaiting(index: Arc<OpenIndex>) -> Self {
        Entries { unfetched: Some(index), ..Entries::default() }
    }

    pub(crate) fn fetch(&mut self) -> Result<()> {
        if let Some(index) = &self.unfetched {
            *self = Entries::of(index)?;
        }
        Ok(())
    }

    /// Fetches them if reading `file` may change any. The names of its members start with its own.
    pub(crate) fn fetch_for(&mut self, file: &InputFile) -> Result<()> {
        let Some(index) = &self.unfetched else { return Ok(()) };
        let mut are_needed = file.shared.is_some();
        for layer in index.layers() {
            are_needed |= tree_mentions(&layer.catalog.block, &key_of(file)).map_err(index.failed())?;
        }
        if are_needed { self.fetch() } else { Ok(()) }
    }

    /// Fetches them if any is in a layer above so many that are `kept`.
    pub(crate) fn fetch_above(&mut self, kept: usize) -> Result<()> {
        let Some(index) = &self.unfetched else { return Ok(()) };
        let are_needed = index.layers()[kept..].iter().any(|layer| layer.catalog.block.has(Structure::Tree));
        if are_needed { self.fetch() } else { Ok(()) }
    }

    pub(crate) fn have_changed(&self) -> bool {
        !self.changed.is_empty()
    }

    pub(crate) fn insert(&mut self, entry: Entry) {
        if self.tree.get(&entry.name) != Some(&entry) {
            self.changed.insert(entry.name.clone());
            self.tree.insert(entry.name.clone(), entry);
        }
    }

    pub(crate) fn remove(&mut self, name: &[u8]) {
        self.changed.extend(self.tree.remove(name).map(|entry| entry.name));
    }

    pub(crate) fn remove_if(&mut self, mut is_gone: impl FnMut(&Entry) -> bool) {
        let gone = self.tree.values().filter(|entry| is_gone(entry));
        for name in gone.map(|entry| entry.name.clone()).collect::<Vec<_>>() {
            self.remove(&name);
        }
    }

    /// For a document that is removed.
    pub(crate) fn unlink(&mut self, document: &[u8]) {
        let key = path_key(document);
        if self.tree.get(&key[..]).is_some_and(|entry| entry.kind == EntryKind::HardLink) {
            self.remove(&key);
        }
    }

    /// Takes the `entries` and the hard links among the `files` that a walk of `paths` has found.
    pub(crate) fn take_walk(&mut self, paths: &[PathBuf], entries: Vec<Entry>, files: &[InputFile]) {
        for entry in entries {
            self.seen.insert(entry.name.clone());
            self.insert(entry);
        }
        let mut groups: BTreeMap<Shared, Vec<Vec<u8>>> = BTreeMap::new();
        for file in files.iter().filter(|file| !file.is_only_for_members) {
            if let Some(shared) = file.shared {
                groups.entry(shared).or_default().push(key_of(file));
            }
        }
        for (shared, names) in groups {
            self.take_hard_links(names, shared.names);
        }

        // What has become a file of its own is no folder or link any more.
        let roots: HashSet<_> = paths.iter().map(|path| folder_key(path.as_os_str().as_bytes())).collect();
        let is_unseen = |entry: &&Entry| {
            entry.origin.record_of.is_none()
                && !self.seen.contains(&entry.name)
                && at_and_above(&entry.name).any(|above| roots.contains(above))
        };
        let unseen: HashSet<_> =
            self.tree.values().filter(is_unseen).map(|entry| entry.name.clone()).collect();
        if !unseen.is_empty() {
            for key in files.iter().map(key_of).filter(|key| unseen.contains(key)) {
                self.remove(&key);
            }
        }
    }

    /// `names` are of one file, which has so many in all.
    fn take_hard_links(&mut self, names: Vec<Vec<u8>>, in_all: u64) {
        let mut known = names.iter().filter_map(|name| self.tree.get(name));
        // The names that the walk has not met may be in the index too.
        let known = known.find(|entry| entry.kind == EntryKind::HardLink && (names.len() as u64) < in_all);
        let target = match (known, &names[..]) {
            (Some(entry), _) => entry.target.clone(),
            (None, [first, _, ..]) => first.clone(),
            (None, _) => return,
        };
        for name in names {
            self.seen.insert(name.clone());
            self.insert(Entry::new(name, EntryKind::HardLink, target.clone(), Origin::default()));
        }
    }

    /// Takes the entries that the file with this `key` now has as members. `is_gone` hears of the others that it had.
    pub(crate) fn take_members(&mut self, key: &[u8], found: Vec<Entry>, is_gone: impl Fn(&[u8]) -> bool) {
        let names: HashSet<_> = found.iter().map(|entry| &entry.name).collect();
        let mut gone = Vec::new();
        for (name, entry) in self.tree.range(key.to_vec()..).take_while(|(name, _)| name.starts_with(key)) {
            if archive_of(entry).as_deref() == Some(key) && !names.contains(name) && is_gone(name) {
                gone.push(name.clone());
            }
        }
        for name in gone {
            self.remove(&name);
        }
        for entry in found {
            self.insert(entry);
        }
    }

    /// Adds them to a `catalog` that stands on so many `kept` layers.
    pub(crate) fn write(&self, kept: usize, catalog: &mut BlockWriter) {
        let mut names = BTreeSet::new();
        if kept == 0 {
            names.extend(self.tree.keys());
        } else {
            names.extend(self.by_layer.iter().skip(kept).flatten().chain(&self.changed));
        }
        write_tree(catalog, &self.tree, &names.into_iter().map(Vec::as_slice).collect::<Vec<_>>());
    }
}

fn key_of(file: &InputFile) -> Vec<u8> {
    path_key(file.name().as_os_str().as_bytes()).into_owned()
}
