//! Reading again what an index remembers.

use std::collections::HashSet;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use lzindex_input::{InputOptions, Note, folder_of, from_flags, reads_logs};
use lzindex_names::is_descriptor;

use super::listener::{Listener, Scope};
use super::update::Removal;
use crate::prune::{Presence, Pruning};
use crate::recipes::is_pipe;
use crate::{Builder, Error, Result};

impl Builder {
    /// Adds the new and changed files under the paths that the index remembers, from any working folder.
    /// Each is read with the options that it was last added with. Nothing that is gone is removed.
    pub fn refresh(&mut self, mut note: impl FnMut(Note)) -> Result<()> {
        self.refresh_with(&Removal::Nothing, &mut note)
    }

    /// [`Builder::refresh`], and then removes the files, records and members that are gone, as
    /// [`Builder::prune`] does. A path that no longer exists is forgotten.
    pub fn refresh_and_prune(&mut self, mut note: impl FnMut(Note)) -> Result<()> {
        let mut pruning = Pruning { allows_single_files: true, ..Pruning::default() };
        for recipe in &self.recipes.list {
            pruning.add(&self.recipes.folder_of(recipe), &recipe.paths);
        }
        self.refresh_with(&Removal::AllGone(pruning), &mut note)?;
        // A log is missing from its rotation until its next line.
        let logs: HashSet<_> = self.recipes.of_logs().into_iter().flat_map(|(paths, _)| paths).collect();
        self.changed |=
            self.recipes.forget(|folder, path| !logs.contains(path) && is_missing(&folder.join(path)));
        Ok(())
    }

    fn refresh_with(&mut self, removal: &Removal, note: &mut dyn FnMut(Note)) -> Result<()> {
        if self.recipes.list.is_empty() {
            return Err(Error::NothingRemembered { path: self.path.clone() });
        }
        self.fetch_all()?;
        // The newest comes first, since a file is read by the first batch that has it.
        let mut recipes = Vec::new();
        for recipe in self.recipes.list.iter().rev() {
            recipes.push((recipe.paths.clone(), from_flags(&recipe.flags, self.recipes.folder_of(recipe))?));
        }
        self.listening(Scope::All, note, |builder, listener| {
            let logs = builder.refresh_logs(listener)?;
            recipes.retain(|(_, options)| !reads_logs(options));
            let mut batches = Vec::new();
            for (paths, options) in &mut recipes {
                paths.retain(|path| can_be_read_again(path, options, listener));
                batches.push((builder.list_all_but(&logs, paths, options, listener)?, &*options));
            }
            builder.read_batches(&batches, removal, listener)
        })
    }
}

pub(super) fn can_be_read_again(path: &Path, options: &InputOptions, listener: &mut Listener) -> bool {
    let on_disk = folder_of(options).join(path);
    if is_missing(&on_disk) {
        listener.tell(Note::MissingPath { path: on_disk });
        return false;
    }
    if is_descriptor(path.as_os_str().as_bytes()) || is_pipe(&on_disk) {
        listener.tell(Note::SkippedSpecial { path: on_disk });
        return false;
    }
    true
}

fn is_missing(path: &Path) -> bool {
    Presence::of(path.metadata()) == Presence::Nothing
}
