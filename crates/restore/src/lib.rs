//! Restores the documents of an index as files in a folder, and never outside it.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let (path, target) = (folder.path().join("fruit.lzi"), folder.path().join("restored"));
//! # let mut builder = lzindex_builder::BuildOptions::new().create(&path)?;
//! # builder.add_document("fruit/first", &b"ananas"[..])?;
//! # builder.finish()?;
//! use lzindex_restore::RestoreOptions;
//!
//! let index = lzindex_query::Index::open(path)?;
//! RestoreOptions::new().restore(&index, index.documents(), &target, |note| eprintln!("{note}"))?;
//! assert_eq!(std::fs::read(target.join("fruit/first"))?, b"ananas");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![forbid(unsafe_code)]

mod error;
mod folder;
mod note;
mod targets;

use std::collections::BTreeSet;
use std::path::Path;

use lzindex_query::{DocumentId, Index};

pub use error::Error;
use folder::Folder;
pub use note::Note;

type Result<T, E = Error> = std::result::Result<T, E>;

/// How to restore documents.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct RestoreOptions {
    overwrite: bool,
}

impl RestoreOptions {
    /// The defaults: no existing file is replaced.
    pub fn new() -> Self {
        Self::default()
    }

    /// Allows replacing files that exist.
    pub fn overwrite(self, overwrite: bool) -> Self {
        Self { overwrite }
    }

    /// Writes `documents` under `folder`, with their modification times and permissions. Each appears
    /// whole or not at all. If an existing file is in the way of one, nothing is written.
    ///
    /// `note` hears of the documents that cannot have their own names as paths.
    pub fn restore(
        &self,
        index: &Index,
        documents: impl IntoIterator<Item = DocumentId>,
        folder: impl AsRef<Path>,
        mut note: impl FnMut(Note),
    ) -> Result<()> {
        let folder = Folder::open(folder.as_ref(), self.overwrite)?;
        let documents = Vec::from_iter(BTreeSet::from_iter(documents));
        let mut names = Vec::with_capacity(documents.len());
        for &document in &documents {
            names.push(index.document(document)?.name()?);
        }
        let (targets, notes) = targets::assign(&names, &folder)?;
        for event in notes {
            note(event);
        }
        folder.write_all(index, &documents, &targets)
    }
}
