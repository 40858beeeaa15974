//! Globs, file types and terms together: what a document's name, or a file that it came from, must be like.

use ignore::types::{Types, TypesBuilder};

use crate::globs::{Globs, Verdict};
use crate::path::{as_path, at_and_above, path_key};
use crate::selection::{Selection, SelectionError};
use crate::terms::Terms;

/// Globs and types are weighed as ripgrep weighs them: a glob that matches overrides the types.
pub(crate) struct Rules {
    globs: Globs,
    types: Types,
    asks_for_types: bool,
    terms: Terms,
}

impl Rules {
    pub(crate) fn new(selection: &Selection) -> Result<Self, SelectionError> {
        Ok(Rules {
            globs: Globs::new(&selection.globs)?.and_caseless(&selection.caseless_globs)?,
            types: types(&selection.types, &selection.excluded_types)?,
            asks_for_types: !selection.types.is_empty(),
            terms: Terms::new(&selection.terms)?,
        })
    }

    /// Whether every document passes.
    pub(crate) fn is_empty(&self) -> bool {
        self.globs.is_empty() && self.types.is_empty() && self.terms.is_empty()
    }

    /// Whether a walk from the folder with the key `root` would take the document `name`, which came from `files`.
    pub(crate) fn accept(&self, root: &[u8], name: &[u8], files: &[Vec<u8>]) -> bool {
        let paths = || files.iter().map(Vec::as_slice).chain([name]);
        if !self.terms.accept(paths()) {
            return false;
        }
        match self.judge_by_globs(root, name, files) {
            Verdict::Included => return true,
            Verdict::Excluded => return false,
            Verdict::Unmatched if self.globs.asks_for_some() => return false,
            Verdict::Unmatched => {}
        }
        let mut is_wanted = !self.asks_for_types;
        for path in paths() {
            let found = self.types.matched(as_path(path), false);
            is_wanted |= found.is_whitelist();
            // A path of no type that is asked for is "ignored" too, but by no definition.
            let is_unwanted =
                found.is_ignore() && found.inner().is_some_and(|glob| glob.file_type_def().is_some());
            if is_unwanted && !is_given(root, path) {
                return false;
            }
        }
        is_wanted
    }

    /// As in a build, a file that is left out takes all that is in it along.
    fn judge_by_globs(&self, root: &[u8], name: &[u8], files: &[Vec<u8>]) -> Verdict {
        if self.globs.is_empty() {
            return Verdict::Unmatched;
        }
        let mut verdict = Verdict::Unmatched;
        let mut container: Option<&[u8]> = None;
        for path in files.iter().map(Vec::as_slice).chain([name]) {
            let mut own = self.globs.judge_from(root, path);
            if let Some(member) =
                container.and_then(|container| path.strip_prefix(container)?.strip_prefix(b"/"))
            {
                own = own.and(self.globs.judge_from(b"", member));
            }
            if own != Verdict::Excluded || !is_given(root, path) {
                verdict = verdict.and(own);
            }
            container = Some(path);
        }
        verdict
    }
}

/// Whether a walk from `root` starts at or in the file `path`. Nothing then leaves that file out.
fn is_given(root: &[u8], path: &[u8]) -> bool {
    !root.is_empty() && at_and_above(root).any(|key| *key == *path_key(path))
}

fn types(wanted: &[String], unwanted: &[String]) -> Result<Types, SelectionError> {
    let mut builder = TypesBuilder::new();
    if !wanted.is_empty() || !unwanted.is_empty() {
        builder.add_defaults();
    }
    for name in wanted {
        builder.select(name);
    }
    for name in unwanted {
        builder.negate(name);
    }
    builder.build().map_err(|error| match error {
        ignore::Error::UnrecognizedFileType(name) => SelectionError::UnknownType { name },
        other => SelectionError::UnknownType { name: other.to_string() },
    })
}

/// The name of each type of file, with its globs.
pub fn file_types() -> Vec<(String, Vec<String>)> {
    let definitions = TypesBuilder::new().add_defaults().definitions();
    definitions.iter().map(|definition| (definition.name().into(), definition.globs().into())).collect()
}
