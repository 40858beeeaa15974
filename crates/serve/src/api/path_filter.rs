//! `path`: terms that a document's name must all pass.
//!
//! A visitor does not know the folder that the index was built in. So unlike the command's `-g`, a glob
//! with a slash matches at any depth.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use lzindex_query::{DocumentId, Index};

use crate::failure::{Failure, Kind};

const GLOB_CHARACTERS: [char; 4] = ['*', '?', '[', '{'];

/// Each is compiled, and tried on every name.
const MAX_TERMS: usize = 32;

pub struct PathFilter {
    terms: Vec<Term>,
}

struct Term {
    globs: GlobSet,
    excludes: bool,
}

impl PathFilter {
    pub fn new(text: &str) -> Result<Self, Failure> {
        let mut terms = Vec::new();
        for word in text.split_whitespace() {
            // Somebody has only begun to type this term.
            if word == "!" {
                continue;
            }
            if terms.len() == MAX_TERMS {
                return Err(Failure::new(Kind::BadPath, format!("the path has more than {MAX_TERMS} terms")));
            }
            match Term::new(word) {
                Ok(term) => terms.push(term),
                Err(error) => {
                    return Err(Failure::new(
                        Kind::BadPath,
                        format!("invalid glob '{word}': {}", error.kind()),
                    ));
                }
            }
        }
        Ok(PathFilter { terms })
    }

    pub fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn accepts(&self, index: &Index, document: DocumentId) -> bool {
        if self.is_empty() {
            return true;
        }
        // An unreadable name passes, so that showing it reports the damage.
        let Ok(name) = index.document(document).and_then(|document| document.name()) else { return true };
        let name = OsStr::from_bytes(&name);
        self.terms.iter().all(|term| term.globs.is_match(name) != term.excludes)
    }
}

impl Term {
    fn new(word: &str) -> Result<Self, globset::Error> {
        let excludes = word.starts_with('!');
        let word = word.strip_prefix('!').unwrap_or(word);
        let is_glob = word.contains(GLOB_CHARACTERS);
        let spellings = if is_glob {
            let glob = word.trim_matches('/');
            // The second is for everything in a folder that matches.
            vec![format!("**/{glob}"), format!("**/{glob}/**")]
        } else {
            vec![format!("*{}*", globset::escape(word))]
        };
        let mut globs = GlobSetBuilder::new();
        for spelling in spellings {
            let glob = GlobBuilder::new(&spelling)
                .literal_separator(is_glob)
                .backslash_escape(is_glob)
                .case_insensitive(!word.contains(char::is_uppercase))
                .build()?;
            globs.add(glob);
        }
        Ok(Term { globs: globs.build()?, excludes })
    }
}
