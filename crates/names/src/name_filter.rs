//! Globs and file types together, as ripgrep weighs them.

use ignore::types::{Types, TypesBuilder};

use crate::globs::{Globs, Verdict};
use crate::path::as_path;
use crate::selection::SelectionError;

/// Decides by a name alone. A glob that matches overrides the types.
pub struct NameFilter {
    globs: Globs,
    types: Types,
}

impl NameFilter {
    /// Passes what `globs` reach, is of one of the `wanted` types if there are any, and is of no `unwanted` one.
    pub fn new(globs: Globs, wanted: &[String], unwanted: &[String]) -> Result<Self, SelectionError> {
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
        let types = builder.build().map_err(|error| match error {
            ignore::Error::UnrecognizedFileType(name) => SelectionError::UnknownType { name },
            other => SelectionError::UnknownType { name: other.to_string() },
        })?;
        Ok(NameFilter { globs, types })
    }

    /// Whether every name passes.
    pub fn is_empty(&self) -> bool {
        self.globs.is_empty() && self.types.is_empty()
    }

    /// Whether a walk from the folder with the key `root` would take the file `name`.
    pub fn accepts(&self, root: &[u8], name: &[u8]) -> bool {
        match self.globs.judge_from(root, name) {
            Verdict::Unmatched => !self.types.matched(as_path(name), false).is_ignore(),
            verdict => verdict == Verdict::Included,
        }
    }
}

/// The name of each type of file, with its globs.
pub fn file_types() -> Vec<(String, Vec<String>)> {
    let definitions = TypesBuilder::new().add_defaults().definitions();
    definitions.iter().map(|definition| (definition.name().into(), definition.globs().into())).collect()
}
