use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

/// Taken from a `dict` with these keys.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Filter {
    paths: Vec<PyBackedBytes>,
    globs: Vec<String>,
    iglobs: Vec<String>,
    types: Vec<String>,
    not_types: Vec<String>,
    containing: Vec<PyBackedBytes>,
    not_containing: Vec<PyBackedBytes>,
}

impl From<Filter> for lzindex_query::Filter {
    fn from(given: Filter) -> Self {
        let mut filter = given.paths.iter().fold(Self::new(), Self::path);
        filter = given.globs.iter().fold(filter, Self::glob);
        filter = given.iglobs.iter().fold(filter, Self::caseless_glob);
        filter = given.types.iter().fold(filter, Self::file_type);
        filter = given.not_types.iter().fold(filter, Self::not_file_type);
        filter = given.containing.iter().fold(filter, Self::containing);
        given.not_containing.iter().fold(filter, Self::not_containing)
    }
}
