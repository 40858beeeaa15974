//! The path filter of a search page: terms that a document must all pass.
//!
//! A visitor does not know the folder that the index was built in. So unlike the command's `-g`, a glob
//! with a slash matches at any depth.

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};

use crate::path::as_path;
use crate::selection::SelectionError;

const GLOB_CHARACTERS: [char; 4] = ['*', '?', '[', '{'];

/// Each is compiled, and tried on every name.
const MAX_TERMS: usize = 32;

pub(crate) struct Terms(Vec<Term>);

struct Term {
    globs: GlobSet,
    excludes: bool,
}

impl Terms {
    pub(crate) fn new(words: &[String]) -> Result<Self, SelectionError> {
        if words.len() > MAX_TERMS {
            return Err(SelectionError::TooManyTerms { limit: MAX_TERMS });
        }
        let mut terms = Vec::new();
        for word in words {
            match Term::new(word) {
                Ok(term) => terms.push(term),
                Err(error) => {
                    return Err(SelectionError::Glob {
                        glob: word.clone(),
                        reason: error.kind().to_string(),
                    });
                }
            }
        }
        Ok(Terms(terms))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether a document passes that goes by these `paths`. A term matches it if it matches one of them.
    pub(crate) fn accept<'p>(&self, paths: impl Iterator<Item = &'p [u8]> + Clone) -> bool {
        let matches = |term: &Term| paths.clone().any(|path| term.globs.is_match(as_path(path)));
        self.0.iter().all(|term| matches(term) != term.excludes)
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
