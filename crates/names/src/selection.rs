//! Which documents a caller means.

use crate::globs::BadGlob;

/// Which documents are meant: those that one of the names stands for, and that pass the globs and types. With
/// no names, those choose from all documents.
///
/// A glob or type that matches a file also chooses the records or members that came from it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Selection {
    pub(crate) names: Vec<Vec<u8>>,
    pub(crate) globs: Vec<String>,
    pub(crate) caseless_globs: Vec<String>,
    pub(crate) types: Vec<String>,
    pub(crate) excluded_types: Vec<String>,
    pub(crate) terms: Vec<String>,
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

    /// A glob that ignores case. These count as given after the others.
    pub fn caseless_glob(mut self, glob: impl Into<String>) -> Self {
        self.caseless_globs.push(glob.into());
        self
    }

    /// Keeps to the files of this type, such as `rust`, and of any others that are given. A glob that matches
    /// overrides the types.
    pub fn file_type(mut self, name: impl Into<String>) -> Self {
        self.types.push(name.into());
        self
    }

    /// Leaves out the files of this type.
    pub fn not_file_type(mut self, name: impl Into<String>) -> Self {
        self.excluded_types.push(name.into());
        self
    }

    /// Keeps to the names that pass a *path filter*, as typed into a search page: terms with spaces between
    /// them. A term is a part of the name, or a glob that matches at any depth. A leading `!` excludes.
    pub fn path_filter(mut self, text: &str) -> Self {
        // A lone `!` is a term that somebody has only begun to type.
        self.terms.extend(text.split_whitespace().filter(|&term| term != "!").map(String::from));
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
    #[error("there is no file type '{name}'; `lzindex query --type-list` shows them all")]
    UnknownType {
        /// The name.
        name: String,
    },
    /// A path filter has too many terms.
    #[error("the path has more than {limit} terms")]
    TooManyTerms {
        /// The limit.
        limit: usize,
    },
    /// The globs and types leave no document.
    #[error("no document matches the globs or types")]
    NoMatch,
}

impl From<BadGlob> for SelectionError {
    fn from(BadGlob { glob, reason }: BadGlob) -> Self {
        SelectionError::Glob { glob, reason }
    }
}
