//! Documents from files and folders.

mod offer;
mod update;

use std::fs::File;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use lzindex_atomic::is_foreign;
use lzindex_common::is_same_file;
use lzindex_format::MAGIC;
use lzindex_input::{InputOptions, Note, walk};
use lzindex_names::as_path;

use crate::{Builder, Error, Result};
use update::Update;

impl Builder {
    /// Adds the files at `paths`, walking folders; `-` is standard input. `note` hears of whatever is
    /// left out or stored in another form.
    ///
    /// A file that the index already has is read and compared, and indexed again only if its text has
    /// changed. Its old version then goes, with any records that the file no longer holds.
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
        if paths.iter().any(|path| is_only_copy(path, &self.path)) {
            return Err(Error::InputIsOutput { path: self.path.clone() });
        }
        let mut skipped = 0;
        let mut counting_note = |event: Note| {
            if matches!(event, Note::SkippedBadFile { .. } | Note::SkippedBadRecord { .. }) {
                skipped += 1;
            }
            note(event);
        };
        let mut listing = walk(paths, options, &self.path, &mut counting_note)?;
        for file in &mut listing.files {
            self.settings.progress.announce(file.len);
            if let Some(known) = self.documents.other_spelling(file.name().as_os_str().as_bytes())
                && !file.is_unnamed_pipe()
            {
                file.renamed = Some(as_path(known).into());
            }
        }

        let mut update = Update::new(self, options, &mut counting_note);
        for file in &listing.files {
            update.read(file)?;
        }
        update.finish(prunes.then_some(paths))?;
        self.summary.ignored += listing.ignored;
        self.summary.skipped += skipped;

        let took_nothing = listing.files.is_empty() || skipped > 0;
        if self.guards_old_index && took_nothing && self.summary.added == 0 {
            return Err(Error::WouldEmpty { path: self.path.clone() });
        }
        Ok(())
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
