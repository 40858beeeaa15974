//! The one place where documents are chosen, for searching, listing, extracting and removing.

use crate::path::{folder_key, path_key};
use crate::resolve::{Names, resolve};
use crate::rules::Rules;
use crate::selection::{Selection, SelectionError};

/// A compiled [`Selection`].
pub struct Chooser {
    names: Vec<Vec<u8>>,
    rules: Rules,
    is_for_search: bool,
}

/// The documents of `selection`, name by name. It is an error if its globs and types leave none.
pub fn select<N: Names>(selection: &Selection, documents: &N) -> Result<Vec<usize>, N::Error> {
    let chooser =
        Chooser { names: selection.names.clone(), rules: Rules::new(selection)?, is_for_search: false };
    let chosen = chooser.choose(documents)?;
    if chosen.is_empty() && !chooser.rules.is_empty() {
        Err(SelectionError::NoMatch.into())
    } else {
        Ok(chosen)
    }
}

impl Chooser {
    /// As in ripgrep, globs and types then apply only below the names, and never to a document that is named.
    pub fn for_search(selection: &Selection) -> Result<Self, SelectionError> {
        Ok(Chooser { names: selection.names.clone(), rules: Rules::new(selection)?, is_for_search: true })
    }

    /// Whether all documents are chosen.
    pub fn is_for_all(&self) -> bool {
        self.names.is_empty() && self.rules.is_empty()
    }

    /// Whether it has names, without which [`Chooser::accepts`] can tell of each document alone.
    pub fn has_names(&self) -> bool {
        !self.names.is_empty()
    }

    /// Whether one document passes the globs, types and terms.
    pub fn accepts<N: Names>(&self, documents: &N, document: usize) -> Result<bool, N::Error> {
        Ok(self.rules.accept(b"", &documents.name(document)?, &documents.files(document)?))
    }

    /// The documents, name by name. One that several names stand for is given each time.
    pub fn choose<N: Names>(&self, documents: &N) -> Result<Vec<usize>, N::Error> {
        if self.names.is_empty() {
            return self.choose_from_all(documents);
        }
        let mut chosen = Vec::new();
        for (given, named) in self.names.iter().zip(resolve(&self.names, documents)?) {
            if self.rules.is_empty() {
                chosen.extend(named);
                continue;
            }
            let root = if self.is_for_search { folder_key(given) } else { Vec::new() };
            for document in named {
                let name = documents.name(document)?;
                let is_named = self.is_for_search && path_key(&name) == path_key(given);
                if is_named || self.rules.accept(&root, &name, &documents.files(document)?) {
                    chosen.push(document);
                }
            }
        }
        Ok(chosen)
    }

    /// Names are much quicker to read in a row than one by one.
    fn choose_from_all<N: Names>(&self, documents: &N) -> Result<Vec<usize>, N::Error> {
        if self.rules.is_empty() {
            return Ok(documents.numbers().collect());
        }
        let mut runs = Vec::new();
        documents.for_each_record_file(|records, files| runs.push((records, files)))?;
        let mut runs = runs.iter().peekable();
        let mut chosen = Vec::new();
        documents.for_each_name(|document, name| {
            while runs.next_if(|(records, _)| records.end <= document).is_some() {}
            let files = match runs.peek() {
                Some((records, files)) if records.contains(&document) => &files[..],
                _ => &[],
            };
            if self.rules.accept(b"", name, files) {
                chosen.push(document);
            }
        })?;
        Ok(chosen)
    }
}
