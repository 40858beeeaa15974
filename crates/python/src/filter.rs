//! Choices of documents, each taken from a `dict` with its keys.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Selection {
    paths: Vec<PyBackedBytes>,
    globs: Vec<String>,
    iglobs: Vec<String>,
    types: Vec<String>,
    not_types: Vec<String>,
}

impl From<Selection> for lzindex_query::Selection {
    fn from(given: Selection) -> Self {
        let mut selection = given.paths.iter().fold(Self::new(), Self::name);
        selection = given.globs.iter().fold(selection, Self::glob);
        selection = given.iglobs.iter().fold(selection, Self::caseless_glob);
        selection = given.types.iter().fold(selection, Self::file_type);
        given.not_types.iter().fold(selection, Self::not_file_type)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Contents {
    containing: Vec<PyBackedBytes>,
    not_containing: Vec<PyBackedBytes>,
}

/// `given` has the keys of a selection, and those of the contents.
pub fn filter_of(given: &Bound<PyAny>) -> PyResult<lzindex_query::Filter> {
    use lzindex_query::Filter;
    let selection: lzindex_query::Selection = given.extract::<Selection>()?.into();
    let Contents { containing, not_containing } = given.extract()?;
    let filter = containing.iter().fold(Filter::from(selection), Filter::containing);
    Ok(not_containing.iter().fold(filter, Filter::not_containing))
}
