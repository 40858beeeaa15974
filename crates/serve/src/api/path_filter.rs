//! The parameter `path`.

use lzindex_query::{Error, Index, Selection};

use crate::costs;
use crate::failure::{Failure, Kind};
use crate::searches::Search;

/// A handle that keeps to the documents that pass the path filter `text`.
pub fn filtered(search: &Search, text: &str) -> Result<Index, Failure> {
    search.share.charge(costs::path_filter(text, search.threads))?;
    search.index.filtered(&Selection::new().path_filter(text).into()).map_err(|error| match error {
        Error::Selection(error) => Failure::new(Kind::BadPath, error.to_string()),
        error => error.into(),
    })
}

/// The same for a search of lines, which may list all the documents that pass.
pub fn filtered_for_lines(search: &Search, text: &str) -> Result<Index, Failure> {
    let index = filtered(search, text)?;
    if !text.trim().is_empty() {
        search.share.charge(costs::FILTERED_DOCUMENT * index.documents().len())?;
    }
    Ok(index)
}
