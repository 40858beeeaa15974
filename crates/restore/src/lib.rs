//! Restores the documents of an index as files in a folder, and never outside it. [`FastaOptions`] gives
//! sequences back as FASTA.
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
mod fasta;
mod folder;
mod folders;
mod holes;
mod note;
mod packing;
mod regions;
mod targets;

use std::collections::{BTreeSet, HashSet};
use std::io;
use std::path::Path;

use lzindex_query::{DocumentId, Entry, EntryKind, Index};

pub use error::Error;
pub use fasta::FastaOptions;
use folder::Folder;
pub use note::Note;
use packing::Packing;
use targets::Targets;

type Result<T, E = Error> = std::result::Result<T, E>;

/// How to restore documents.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct RestoreOptions {
    overwrite: bool,
    recompresses: bool,
}

impl RestoreOptions {
    /// The defaults: no existing file is replaced.
    pub fn new() -> Self {
        Self::default()
    }

    /// Allows replacing files that exist.
    pub fn overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }

    /// Packs each file that was decompressed in its old format again. Its content is then as it was, though its
    /// bytes may not be.
    pub fn recompress(self, yes: bool) -> Self {
        Self { recompresses: yes, ..self }
    }

    /// Writes `documents` under `folder`, with their modification times and permissions, and those of the folders
    /// that hold them. Hard links among them are made again, and long runs of zeros become holes. If they are all
    /// the documents of `index`, its symbolic links and empty folders come too.
    ///
    /// Each file appears whole or not at all. If an existing file is in the way of one, nothing is written.
    /// `note` hears of whatever does not come back as it was.
    pub fn restore(
        &self,
        index: &Index,
        documents: impl IntoIterator<Item = DocumentId>,
        folder: impl AsRef<Path>,
        note: impl FnMut(Note),
    ) -> Result<()> {
        let documents = BTreeSet::from_iter(documents);
        let entries = if documents.len() == index.documents().len() { index.entries()? } else { Vec::new() };
        self.restore_with_entries(index, documents, &entries, folder, note)
    }

    /// As [`RestoreOptions::restore`], with just these folders and symbolic links, such as
    /// [`Index::select_with_entries`] gives. The links are made last, and nothing is written through one.
    pub fn restore_with_entries(
        &self,
        index: &Index,
        documents: impl IntoIterator<Item = DocumentId>,
        entries: &[Entry],
        folder: impl AsRef<Path>,
        mut note: impl FnMut(Note),
    ) -> Result<()> {
        let stored = index.entries()?;
        let folder = Folder::open(folder.as_ref(), self.overwrite, self.recompresses)?;
        let documents = Vec::from_iter(BTreeSet::from_iter(documents));
        let links = of_kind(entries, EntryKind::Symlink);
        let mut names = Vec::with_capacity(documents.len() + links.len());
        let mut decompressed = 0;
        for &document in &documents {
            let document = index.document(document)?;
            names.push(document.name()?);
            decompressed += u64::from(!self.recompresses && Packing::of(&document)?.is_some());
        }
        names.extend(links.iter().map(|link| link.name.clone()));
        let [chosen, stored] = [entries, &stored].map(|entries| of_kind(entries, EntryKind::Folder));
        let Targets { paths, mut folders, notes } = targets::assign(&names, &chosen, &stored, &folder)?;
        for event in notes {
            note(event);
        }

        folders.make(&folder, &mut note)?;
        let (file_paths, link_paths) = paths.split_at(documents.len());
        write_files(index, &documents, file_paths, &folder, &mut note)?;
        for (link, path) in links.into_iter().zip(link_paths) {
            match folder.symlink(link, path) {
                // The file system has no links, or none with such a text.
                Err(error) if is_refusal(&error) => {
                    note(Note::NoLink { path: folder.shown(path), reason: error.to_string() });
                }
                made => made.map_err(folder.failed(path))?,
            }
        }
        if decompressed > 0 {
            note(Note::Decompressed { files: decompressed });
        }
        folders.finish(&folder)
    }
}

fn of_kind(entries: &[Entry], kind: EntryKind) -> Vec<&Entry> {
    entries.iter().filter(|entry| entry.kind == kind).collect()
}

fn is_refusal(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidFilename, InvalidInput, NotFound, PermissionDenied, Unsupported};
    matches!(error.kind(), InvalidFilename | InvalidInput | NotFound | PermissionDenied | Unsupported)
}

/// Writes each of `documents`, which are in order, to the path with its index in `paths`.
fn write_files(
    index: &Index,
    documents: &[DocumentId],
    paths: &[Vec<u8>],
    folder: &Folder,
    note: &mut dyn FnMut(Note),
) -> Result<()> {
    let path_of = |document| &paths[documents.partition_point(|&other| other < document)][..];
    let hard_links = index.hard_links(documents)?;
    let linked: HashSet<_> = hard_links.iter().map(|&(document, _)| document).collect();
    folder.write_all(
        index,
        documents.iter().copied().filter(|document| !linked.contains(document)),
        path_of,
    )?;
    let mut unlinked = Vec::new();
    for (document, first) in hard_links {
        if let Err(error) = folder.hard_link(path_of(first), path_of(document)) {
            note(Note::NoLink { path: folder.shown(path_of(document)), reason: error.to_string() });
            unlinked.push(document);
        }
    }
    folder.write_all(index, unlinked, path_of)
}
