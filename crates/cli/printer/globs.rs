//! `-g`: which documents a walk of their names would reach.

use anyhow::Result;
use lzindex_query::{DocumentId, Index, SelectionError};

pub struct Globs<'a> {
    index: &'a Index,
    globs: lzindex_names::Globs,
}

impl<'a> Globs<'a> {
    pub fn new(index: &'a Index, globs: &[String]) -> Result<Self> {
        let globs = lzindex_names::Globs::new(globs).map_err(SelectionError::from)?;
        Ok(Globs { index, globs })
    }

    pub fn accept(&self, document: DocumentId) -> bool {
        if self.globs.is_empty() {
            return true;
        }
        match self.index.document(document).and_then(|document| document.name()) {
            Ok(name) => self.globs.reach(&name),
            // An unreadable name passes, so that printing it reports the damage.
            Err(_) => true,
        }
    }
}
