//! The documents of some files, for a caller that builds no index.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;

use lzindex_names::as_path;

use crate::note::Notes;
use crate::read::Failure;
use crate::{InputError, InputOptions, Note, list_files, read_file};

impl InputOptions {
    /// Calls `visit` with the name and the whole text of each document that `paths` would give an index.
    pub fn for_each_document<E: From<InputError>>(
        &self,
        paths: impl IntoIterator<Item: AsRef<Path>>,
        mut note: impl FnMut(Note),
        mut visit: impl FnMut(Vec<u8>, Vec<u8>) -> Result<(), E>,
    ) -> Result<(), E> {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
        for file in list_files(&paths, self, Path::new(""), &mut note)? {
            let read = read_file(&file, self, &AtomicU64::new(0), &mut note, &mut |document| {
                let mut text = Vec::new();
                document
                    .text
                    .read_to_end(&mut text)
                    .map_err(|source| InputError::read(as_path(&document.name), source))?;
                visit(document.name, text).map_err(Failure::Visitor)
            });
            match read {
                Ok(_) => {}
                Err(Failure::Input(error)) => Notes::new(self, &mut note).skip_if_allowed(Err(error))?,
                Err(Failure::Visitor(error)) => return Err(error),
            }
        }
        Ok(())
    }
}
