//! Documents from files and folders.

mod claims;
mod grown;
mod habits;
mod listener;
mod logs;
mod offer;
mod reach;
mod refresh;
mod repeats;
mod stamps;
mod update;

use std::fs::File;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use lzindex_atomic::is_foreign;
use lzindex_common::is_same_file;
use lzindex_format::MAGIC;
use lzindex_input::{
    InputFile, InputOptions, Note, check_logs, folder_of, reads_logs, splits, unpacks, walk,
};
use lzindex_names::{as_path, path_key};

use crate::prune::Pruning;
use crate::{Builder, Error, Result};
use claims::Batch;
use listener::{Listener, Scope};
use logs::Followed;
use update::{Removal, Update};

impl Builder {
    /// Adds the files at `paths`, walking folders; `-` is standard input. `note` hears of whatever is
    /// left out or stored in another form.
    ///
    /// A file whose size, times and inode are as the index has recorded them is not read, unless
    /// [`rescan`](crate::BuildOptions::rescan) is set. Any other is compared, and indexed again only if its
    /// text has changed. Its old version then goes, with any records that the file no longer holds. So do the
    /// documents that other options made of it: an index has a file whole, as members or as records.
    ///
    /// The index remembers `paths`, `options` and the working folder, for [`Builder::refresh`].
    pub fn add_paths(
        &mut self,
        paths: impl IntoIterator<Item: AsRef<Path>>,
        options: &InputOptions,
        mut note: impl FnMut(Note),
    ) -> Result<()> {
        self.update_from(&owned(paths), options, false, &mut note)
    }

    /// [`Builder::add_paths`] and [`Builder::prune`] as one step. A record may then change its text as
    /// it moves out of a file that is pruned, and a refusal to prune is returned at once.
    pub fn add_and_prune(
        &mut self,
        paths: impl IntoIterator<Item: AsRef<Path>>,
        options: &InputOptions,
        mut note: impl FnMut(Note),
    ) -> Result<()> {
        self.update_from(&owned(paths), options, true, &mut note)
    }

    fn update_from(
        &mut self,
        paths: &[PathBuf],
        options: &InputOptions,
        prunes: bool,
        note: &mut dyn FnMut(Note),
    ) -> Result<()> {
        check_logs(paths, options)?;
        let options = &self.with_expiry(paths, options);
        let removal = if prunes { Removal::AllGone(Pruning::under(paths)) } else { Removal::DroppedRecords };
        let files_before = self.summary.files;
        self.listening(Scope::Some, note, |builder, listener| {
            let logs = builder.add_logs(paths, options, listener)?;
            let files = builder.list_all_but(&logs, paths, options, listener)?;
            builder.read_batches(&[(files, options)], &removal, listener)
        })?;
        self.changed |= self.recipes.remember(paths, options);

        let took_nothing = self.summary.skipped > 0 || self.summary.files == files_before;
        if self.guards_old_index && took_nothing && self.summary.added == 0 {
            return Err(Error::WouldEmpty { path: self.path.clone() });
        }
        Ok(())
    }

    fn list_all_but(
        &mut self,
        logs: &Followed,
        paths: &[PathBuf],
        options: &InputOptions,
        listener: &mut Listener,
    ) -> Result<Vec<InputFile>> {
        let mut files = if reads_logs(options) { Vec::new() } else { self.list(paths, options, listener)? };
        if !logs.is_empty() {
            files.retain(|file| !logs.contains(&path_key(file.name().as_os_str().as_bytes())[..]));
        }
        Ok(files)
    }

    /// The files at `paths`, under the names that the index knows them by.
    fn list(
        &mut self,
        paths: &[PathBuf],
        options: &InputOptions,
        listener: &mut Listener,
    ) -> Result<Vec<InputFile>> {
        if paths.iter().any(|path| is_only_copy(&folder_of(options).join(path), &self.path)) {
            return Err(Error::InputIsOutput { path: self.path.clone() });
        }
        let mut note = |note| listener.tell_of_walk(folder_of(options), note);
        let mut listing = walk(paths, options, &self.path, self.settings.threads, &mut note)?;
        self.summary.ignored += listing.ignored;
        if !listing.entries.is_empty() || unpacks(options) {
            self.entries.fetch()?;
        }
        for file in &mut listing.files {
            self.entries.fetch_for(file)?;
            self.fetch_file(file.name().as_os_str().as_bytes())?;
            if let Some(known) = self.documents.other_spelling(file.name().as_os_str().as_bytes())
                && !file.is_unnamed_pipe()
            {
                file.renamed = Some(as_path(known).into());
            }
        }
        if !splits(options) {
            self.entries.take_walk(paths, listing.entries, &listing.files);
        }
        Ok(listing.files)
    }

    fn read_batches(&mut self, batches: &[Batch], removal: &Removal, listener: &mut Listener) -> Result<()> {
        for file in batches.iter().flat_map(|(files, _)| files) {
            self.settings.progress.announce(file.len);
        }
        let mut update = Update::new(self, listener, removal);
        for (number, batch) in batches.iter().enumerate() {
            update.read_batch(batch, &batches[number + 1..])?;
        }
        update.tell_of_lost_logs(batches);
        update.finish()
    }
}

fn owned(paths: impl IntoIterator<Item: AsRef<Path>>) -> Vec<PathBuf> {
    paths.into_iter().map(|path| path.as_ref().into()).collect()
}

/// Whether `input` is the file at `output`, and no index. The build would leave it out and then replace it.
fn is_only_copy(input: &Path, output: &Path) -> bool {
    let (Ok(input_file), Ok(output_file)) = (input.metadata(), output.metadata()) else { return false };
    is_same_file(&input_file, &output_file)
        && File::open(output).and_then(|file| is_foreign(&file, &MAGIC)).unwrap_or(true)
}
