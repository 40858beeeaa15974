//! Choosing documents by name, folder and glob.

use std::collections::HashMap;

use crate::globs::{BadGlob, Globs};
use crate::path::{at_and_above, folder_key, folders_of, path_key};

/// Which documents are meant: those that one of the names stands for, and that pass the globs. With
/// no names, the globs choose from all documents.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Selection {
    names: Vec<Vec<u8>>,
    globs: Vec<String>,
}

impl Selection {
    /// All documents.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the document with this name, or else the one with another spelling of this path. If there is
    /// neither, or the name ends in `/`, it stands for all documents and records in that folder or file.
    pub fn name(mut self, name: impl AsRef<[u8]>) -> Self {
        self.names.push(name.as_ref().into());
        self
    }

    /// Keeps to the names that match, or with a leading `!` leaves those out, as ripgrep's `-g` does.
    /// Of several globs, the last that matches decides.
    pub fn glob(mut self, glob: impl Into<String>) -> Self {
        self.globs.push(glob.into());
        self
    }
}

/// Why a [`Selection`] gives no documents.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SelectionError {
    /// A glob is malformed.
    #[error("invalid glob '{glob}': {reason}")]
    Glob {
        /// The glob.
        glob: String,
        /// What is wrong with it.
        reason: String,
    },
    /// A name stands for no document.
    #[error("the index has no document named {}, and no such folder", String::from_utf8_lossy(name))]
    UnknownName {
        /// The name.
        name: Vec<u8>,
    },
    /// The globs leave no document.
    #[error("no document matches the globs")]
    NoMatch,
}

impl From<BadGlob> for SelectionError {
    fn from(BadGlob { glob, reason }: BadGlob) -> Self {
        SelectionError::Glob { glob, reason }
    }
}

/// The numbered documents to select from.
pub trait Names {
    /// What reading them can fail with.
    type Error: From<SelectionError>;

    /// The numbers of all documents, in order.
    fn numbers(&self) -> impl Iterator<Item = usize>;
    /// The document with exactly this name.
    fn find(&self, name: &[u8]) -> Result<Option<usize>, Self::Error>;
    /// A document's name.
    fn name(&self, document: usize) -> Result<Vec<u8>, Self::Error>;
    /// The file that a record came from.
    fn record_file(&self, document: usize) -> Result<Option<Vec<u8>>, Self::Error>;
}

/// The documents of `selection`, name by name. One that several names stand for is given each time.
pub fn select<N: Names>(selection: &Selection, documents: &N) -> Result<Vec<usize>, N::Error> {
    let globs = Globs::new(&selection.globs).map_err(SelectionError::from)?;
    let named = if selection.names.is_empty() {
        documents.numbers().collect()
    } else {
        resolve(&selection.names, documents)?
    };
    if globs.is_empty() {
        return Ok(named);
    }
    let mut selected = Vec::new();
    for document in named {
        if globs.reach(&documents.name(document)?) {
            selected.push(document);
        }
    }
    if selected.is_empty() { Err(SelectionError::NoMatch.into()) } else { Ok(selected) }
}

/// Documents by a key that is looked for.
type Found = HashMap<Vec<u8>, Vec<usize>>;

fn resolve<N: Names>(names: &[Vec<u8>], documents: &N) -> Result<Vec<usize>, N::Error> {
    let mut same_path = Found::new();
    let mut inside = Found::new();
    // An empty name, as from a shell variable that is not set, must not mean the working folder.
    for name in names.iter().filter(|name| !name.is_empty()) {
        if documents.find(name)?.is_none() {
            same_path.insert(path_key(name).into_owned(), Vec::new());
            inside.insert(folder_key(name), Vec::new());
        }
    }
    if !inside.is_empty() {
        search_all(documents, &mut same_path, &mut inside)?;
    }

    let mut resolved = Vec::new();
    for name in names {
        if let Some(document) = documents.find(name)? {
            resolved.push(document);
            continue;
        }
        let choices = [same_path.get(&path_key(name)[..]), inside.get(&folder_key(name))];
        match choices.into_iter().flatten().find(|found| !found.is_empty()) {
            Some(found) if !name.is_empty() => resolved.extend(found),
            _ => return Err(SelectionError::UnknownName { name: name.clone() }.into()),
        }
    }
    Ok(resolved)
}

fn search_all<N: Names>(documents: &N, same_path: &mut Found, inside: &mut Found) -> Result<(), N::Error> {
    for document in documents.numbers() {
        let list = |found: &mut Found, key: &[u8]| {
            if let Some(listed) = found.get_mut(key).filter(|listed| listed.last() != Some(&document)) {
                listed.push(document);
            }
        };
        let name = documents.name(document)?;
        let key = path_key(&name);
        list(same_path, &key);
        for folder in folders_of(&key) {
            list(inside, folder);
        }
        if let Some(file) = documents.record_file(document)? {
            let key = path_key(&file);
            for holder in at_and_above(&key) {
                list(inside, holder);
            }
        }
    }
    Ok(())
}
