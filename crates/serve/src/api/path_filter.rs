//! The parameter `path`.

use lzindex_query::{Error, Index, Selection};

use crate::failure::{Failure, Kind};

/// A handle that keeps to the documents that pass the path filter `text`.
pub fn filtered(index: &Index, text: &str) -> Result<Index, Failure> {
    index.filtered(&Selection::new().path_filter(text).into()).map_err(|error| match error {
        Error::Selection(error) => Failure::new(Kind::BadPath, error.to_string()),
        error => error.into(),
    })
}
