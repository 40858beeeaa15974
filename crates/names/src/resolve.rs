//! From a name that a user gives to the documents that it stands for.

use std::collections::HashMap;
use std::ops::Range;

use memchr::memmem::Finder;

use crate::path::{at_and_above, folder_key, folders_of, path_key};
use crate::selection::SelectionError;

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
    /// The files that a record or a member came from, outermost first: one on disk, and then any members.
    fn files(&self, document: usize) -> Result<Vec<Vec<u8>>, Self::Error>;
    /// Calls `visit` with the number and the name of each document.
    fn for_each_name(&self, visit: impl FnMut(usize, &[u8])) -> Result<(), Self::Error>;
    /// Calls `visit` with runs of records or members in order, and the files that each run came from.
    fn for_each_record_file(&self, visit: impl FnMut(Range<usize>, Vec<Vec<u8>>)) -> Result<(), Self::Error>;
}

/// Documents by a key that is looked for.
type Found = HashMap<Vec<u8>, Vec<usize>>;

/// The documents that each of `names` stands for.
pub(crate) fn resolve<N: Names>(names: &[Vec<u8>], documents: &N) -> Result<Vec<Vec<usize>>, N::Error> {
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
    documents.for_each_record_file(|records, files| {
        let Some(innermost) = files.last() else { return };
        for holder in at_and_above(&path_key(innermost)) {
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
