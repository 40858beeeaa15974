//! Keeping searches to some of the documents.

use std::sync::Arc;

use lzindex_names::{Chooser, Selection};

use crate::base::GO_ON;
use crate::store::{Members, Restriction};
use crate::{DocumentId, Error, Index, Pattern, Result};

/// Which documents to search: see [`Index::filtered`]. Paths, globs and types mean what they mean to ripgrep.
/// A glob or type that matches a file also chooses the records or members that came from it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Filter {
    selection: Selection,
    /// Each text, and whether a document must have it or must not.
    contents: Vec<(Vec<u8>, bool)>,
}

impl Filter {
    /// All documents.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps to this document, folder or file of records, and any others that are given. A document that is
    /// named here is searched whatever the globs and types say.
    pub fn path(self, path: impl AsRef<[u8]>) -> Self {
        Self { selection: self.selection.name(path), ..self }
    }

    /// Keeps to the names that match, or with a leading `!` leaves those out. The last glob that matches
    /// decides, and overrides the types.
    pub fn glob(self, glob: impl Into<String>) -> Self {
        Self { selection: self.selection.glob(glob), ..self }
    }

    /// A glob that ignores case. These count as given after the others.
    pub fn caseless_glob(self, glob: impl Into<String>) -> Self {
        Self { selection: self.selection.caseless_glob(glob), ..self }
    }

    /// Keeps to the files of this [type](Filter::file_types), such as `rust`, and of any others that are given.
    pub fn file_type(self, name: impl Into<String>) -> Self {
        Self { selection: self.selection.file_type(name), ..self }
    }

    /// Leaves out the files of this type.
    pub fn not_file_type(self, name: impl Into<String>) -> Self {
        Self { selection: self.selection.not_file_type(name), ..self }
    }

    /// Keeps to the documents that have exactly these bytes somewhere.
    pub fn containing(mut self, text: impl AsRef<[u8]>) -> Self {
        self.contents.push((text.as_ref().into(), true));
        self
    }

    /// Leaves out the documents that have exactly these bytes somewhere.
    pub fn not_containing(mut self, text: impl AsRef<[u8]>) -> Self {
        self.contents.push((text.as_ref().into(), false));
        self
    }

    /// The name of each type of file, with its globs.
    pub fn file_types() -> Vec<(String, Vec<String>)> {
        lzindex_names::file_types()
    }
}

impl From<Selection> for Filter {
    fn from(selection: Selection) -> Self {
        Filter { selection, contents: Vec::new() }
    }
}

impl Index {
    /// A handle whose searches keep to the documents of `filter`, and to those that this handle searches.
    /// The fewer they are, the less a search costs. All documents can still be listed and extracted.
    ///
    /// It is an error if a path stands for no document, but not if the filter leaves none.
    pub fn filtered(&self, filter: &Filter) -> Result<Index> {
        let chooser = Chooser::for_search(&filter.selection)?;
        let mut index = if chooser.is_for_all() {
            self.clone()
        } else if chooser.has_names() || self.restriction.is_some() {
            let mut members = chooser.choose(self.store())?;
            members.retain(|&number| self.call().searches(number));
            members.sort_unstable();
            members.dedup();
            self.restricted(Members::Listed(members))
        } else {
            self.restricted(Members::Named(Box::new(chooser)))
        };
        for (text, is_wanted) in &filter.contents {
            let mut members = index.documents_containing(text)?;
            if !is_wanted {
                let others = index.searched_numbers().filter(|number| members.binary_search(number).is_err());
                members = others.collect();
            }
            index = index.restricted(Members::Listed(members));
        }
        Ok(index)
    }

    /// The documents that this handle searches, in order: all, unless it is [filtered](Index::filtered).
    pub fn searched_documents(&self) -> impl Iterator<Item = DocumentId> {
        self.searched_numbers().map(DocumentId::new)
    }

    /// Whether this handle searches `document`.
    pub fn searches(&self, document: DocumentId) -> bool {
        document.number() < self.store().documents().len() && self.call().searches(document.number())
    }

    fn searched_numbers(&self) -> impl Iterator<Item = usize> {
        let listed = self.restriction.as_ref().and_then(|restriction| restriction.listed());
        let untested = if listed.is_some() { 0 } else { self.store().documents().len() };
        let tested = (0..untested).filter(|&number| self.call().searches(number));
        listed.into_iter().flatten().copied().chain(tested)
    }

    fn restricted(&self, members: Members) -> Index {
        let mut index = self.clone();
        index.restriction = Some(Arc::new(Restriction::new(members)));
        index
    }

    /// The searched documents that have `text`, in order.
    fn documents_containing(&self, text: &[u8]) -> Result<Vec<usize>> {
        let mut members = Vec::new();
        let mut keep = |document: DocumentId| {
            if members.last() != Some(&document.number()) {
                members.push(document.number());
            }
            GO_ON
        };
        if text.is_empty() {
            return Err(Error::EmptyPattern);
        } else if text.contains(&b'\n') {
            self.for_each_occurrence_in_order(text, |occurrence| keep(occurrence.document))?;
        } else {
            // A search for lines leaves each document at its first match.
            self.lines(&Pattern::literal(text)?)
                .max_per_document(1)
                .for_each_count(|document, _| keep(document))?;
        }
        Ok(members)
    }
}
