//! `-g`: which documents a walk of their names would reach.

use std::env;
use std::path::{Path, PathBuf};

use anyhow::Result;
use bstr::ByteSlice;
use ignore::overrides::{Override, OverrideBuilder};
use lzindex_query::{DocumentId, Index};

pub struct Globs<'a> {
    index: &'a Index,
    globs: Override,
    /// Globs are relative to it, which matters only for absolute names.
    current_folder: PathBuf,
}

impl<'a> Globs<'a> {
    pub fn new(index: &'a Index, globs: &[String]) -> Result<Self> {
        let mut builder = OverrideBuilder::new(".");
        for glob in globs {
            builder.add(glob)?;
        }
        Ok(Globs { index, globs: builder.build()?, current_folder: env::current_dir().unwrap_or_default() })
    }

    pub fn accept(&self, document: DocumentId) -> bool {
        if self.globs.is_empty() {
            return true;
        }
        // An unreadable name passes, so that printing it reports the damage.
        let name = self.index.document(document).and_then(|document| document.name());
        name.map_or(true, |name| self.reach(&name.to_path_lossy()))
    }

    fn reach(&self, path: &Path) -> bool {
        let path = path.strip_prefix(".").or(path.strip_prefix(&self.current_folder)).unwrap_or(path);
        // A walk never enters an excluded folder, whatever the globs say of the files in it.
        let mut folders = path.ancestors().skip(1).filter(|folder| folder.file_name().is_some());
        !self.globs.matched(path, false).is_ignore()
            && !folders.any(|folder| self.globs.matched(folder, true).is_ignore())
    }
}
