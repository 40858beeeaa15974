//! Choosing documents by name, folder and glob.

use std::collections::HashMap;
use std::ops::Range;

use memchr::memmem::Finder;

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
    /// No type of file has this name.
    #[error("there is no file type '{name}'")]
    UnknownType {
        /// The name.
        name: String,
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
    /// Calls `visit` with the number and the name of each document.
    fn for_each_name(&self, visit: impl FnMut(usize, &[u8])) -> Result<(), Self::Error>;
    /// Calls `visit` with runs of records, and the file that each run came from.
    fn for_each_record_file(&self, visit: impl FnMut(Range<usize>, &[u8])) -> Result<(), Self::Error>;
}

/// The documents of `selection`, name by name. One that several names stand for is given each time.
pub fn select<N: Names>(selection: &Selection, documents: &N) -> Result<Vec<usize>, N::Error> {
    let globs = Globs::new(&selection.globs).map_err(SelectionError::from)?;
    let named = if selection.names.is_empty() {
        documents.numbers().collect()
    } else {
        resolve(&selection.names, documents)?.concat()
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

/// The documents that each of `names` stands for.
pub fn resolve<N: Names>(names: &[Vec<u8>], documents: &N) -> Result<Vec<Vec<usize>>, N::Error> {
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
            resolved.push(vec![document]);
            continue;
        }
        let choices = [same_path.get(&path_key(name)[..]), inside.get(&folder_key(name))];
        match choices.into_iter().flatten().find(|found| !found.is_empty()) {
            Some(found) if !name.is_empty() => resolved.push(found.clone()),
            _ => return Err(SelectionError::UnknownName { name: name.clone() }.into()),
        }
    }
    Ok(resolved)
}

/// Up to so many paths, a name is first searched for their last components, which is quicker than making its keys.
const MAX_SIEVED_PATHS: usize = 8;

fn search_all<N: Names>(documents: &N, same_path: &mut Found, inside: &mut Found) -> Result<(), N::Error> {
    let last_component =
        |key: &[u8]| Finder::new(key.rsplit(|&byte| byte == b'/').next().unwrap_or(key)).into_owned();
    let sieve: Vec<_> = inside.keys().map(|key| last_component(key)).collect();
    documents.for_each_name(|document, name| {
        if sieve.len() <= MAX_SIEVED_PATHS && sieve.iter().all(|component| component.find(name).is_none()) {
            return;
        }
        let key = path_key(name);
        list(same_path, &key, document..document + 1);
        for folder in folders_of(&key) {
            list(inside, folder, document..document + 1);
        }
    })?;
    documents.for_each_record_file(|records, file| {
        for holder in at_and_above(&path_key(file)) {
            list(inside, holder, records.clone());
        }
    })?;
    for listed in inside.values_mut() {
        listed.sort_unstable();
        listed.dedup();
    }
    Ok(())
}

fn list(found: &mut Found, key: &[u8], documents: Range<usize>) {
    if let Some(listed) = found.get_mut(key) {
        listed.extend(documents);
    }
}
