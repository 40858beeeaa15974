//! Remembering which paths an index was made from, and how.

use std::collections::HashSet;
use std::env;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use lzindex_atomic::real_path;
use lzindex_format::Recipe;
use lzindex_input::{InputOptions, flags_of, from_flags, reads_logs, with_removed_until};
use lzindex_names::{at_and_above, folder_key, is_descriptor, path_key};

/// The recipes of an index being written.
pub(crate) struct Recipes {
    /// Oldest first. Where two reach one document, the later one says how it is read.
    pub(crate) list: Vec<Recipe>,
    index_folder: PathBuf,
}

impl Recipes {
    pub(crate) fn new(index: &Path) -> Self {
        Recipes { list: Vec::new(), index_folder: real_folder_of(index) }
    }

    /// The working folder of `recipe`, as an absolute path.
    pub(crate) fn folder_of(&self, recipe: &Recipe) -> PathBuf {
        resolve(&self.index_folder, &recipe.folder)
    }

    /// Remembers those of `paths` that can be read again, and says whether that is a change.
    pub(crate) fn remember(&mut self, paths: &[PathBuf], options: &InputOptions) -> bool {
        let paths = paths.iter().filter(|path| !is_pipe(path)).cloned().collect();
        // Only absolute paths work from a folder that has been deleted, and any folder will do for them.
        let folder = env::current_dir().unwrap_or_else(|_| self.index_folder.clone());
        self.add(&folder, flags_of(options), paths)
    }

    /// The paths that are followed as logs, with their options, newest first.
    pub(crate) fn of_logs(&self) -> Vec<(Vec<PathBuf>, InputOptions)> {
        let newest_first = self.list.iter().rev();
        newest_first.filter_map(|recipe| Some((recipe.paths.clone(), self.log_options(recipe)?))).collect()
    }

    /// Remembers that the logs up to this `time` have been removed.
    pub(crate) fn expire_logs(&mut self, time: SystemTime) {
        for place in 0..self.list.len() {
            if let Some(options) = self.log_options(&self.list[place]) {
                self.list[place].flags = flags_of(&with_removed_until(options, time));
            }
        }
    }

    fn log_options(&self, recipe: &Recipe) -> Option<InputOptions> {
        from_flags(&recipe.flags, self.folder_of(recipe)).ok().filter(reads_logs)
    }

    /// Takes in the `recipes` of another index.
    pub(crate) fn merge(&mut self, index: &Path, recipes: &[Recipe]) {
        let index_folder = real_folder_of(index);
        for recipe in recipes {
            self.add(&resolve(&index_folder, &recipe.folder), recipe.flags.clone(), recipe.paths.clone());
        }
    }

    fn add(&mut self, folder: &Path, flags: Vec<String>, mut paths: Vec<PathBuf>) -> bool {
        let mut recipe = Recipe::default();
        recipe.folder = pathdiff::diff_paths(folder, &self.index_folder).unwrap_or_else(|| folder.into());
        if recipe.folder.as_os_str().is_empty() {
            recipe.folder = ".".into();
        }
        recipe.flags = flags;
        let is_alike = |other: &Recipe| other.folder == recipe.folder && other.flags == recipe.flags;
        let before = self.list.clone();
        if let Some(latest) = self.list.pop_if(|latest| is_alike(latest)) {
            recipe.paths = latest.paths;
        }
        let mut keys: HashSet<_> = recipe.paths.iter().map(|path| key_of(path)).collect();
        paths.retain(|path| keys.insert(key_of(path)));
        recipe.paths.extend(paths);
        for older in &mut self.list {
            if older.folder == recipe.folder && older.flags == recipe.flags {
                older.paths.retain(|path| !keys.contains(&key_of(path)));
            }
        }
        self.list.push(recipe);
        self.list.retain(|recipe| !recipe.paths.is_empty());
        self.list != before
    }

    /// Forgets the paths that are at or above one of the `removed` files, and none of those that `remain`.
    /// A refresh would otherwise bring back what was removed by name, or miss it for ever.
    pub(crate) fn forget_emptied<'f>(
        &mut self,
        removed: &HashSet<Vec<u8>>,
        remain: impl Iterator<Item = &'f [u8]>,
    ) {
        if removed.is_empty() || self.list.is_empty() {
            return;
        }
        let mut emptied: HashSet<&[u8]> = removed.iter().flat_map(|key| at_and_above(key)).collect();
        for file in remain {
            for key in at_and_above(&path_key(file)) {
                emptied.remove(key);
            }
        }
        self.forget(|_, path| emptied.contains(&key_of(path)[..]));
    }

    /// Forgets the paths for which `is_needless` holds, and says whether there were any. It is given a
    /// path's working folder too.
    pub(crate) fn forget(&mut self, is_needless: impl Fn(&Path, &Path) -> bool) -> bool {
        let mut has_forgotten = false;
        for recipe in &mut self.list {
            let folder = resolve(&self.index_folder, &recipe.folder);
            has_forgotten |= recipe.paths.extract_if(.., |path| is_needless(&folder, path)).count() > 0;
        }
        self.list.retain(|recipe| !recipe.paths.is_empty());
        has_forgotten
    }
}

pub(crate) fn key_of(path: &Path) -> Vec<u8> {
    folder_key(path.as_os_str().as_bytes())
}

/// Whether reading `path` again would give other data, or wait for some.
pub(crate) fn is_pipe(path: &Path) -> bool {
    is_descriptor(path.as_os_str().as_bytes())
        || path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// The folder that holds `index`, without links, so that `..` leads where it seems to.
fn real_folder_of(index: &Path) -> PathBuf {
    let mut folder = real_path(index).unwrap_or_else(|_| index.into());
    folder.pop();
    folder
}

fn resolve(real_folder: &Path, relative: &Path) -> PathBuf {
    let mut resolved = real_folder.to_owned();
    for component in relative.components() {
        match component {
            Component::ParentDir => drop(resolved.pop()),
            Component::CurDir => {}
            _ => resolved.push(component),
        }
    }
    resolved
}
