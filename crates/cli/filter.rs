//! Which documents a search keeps to.

use std::ffi::OsString;

use anyhow::{Result, anyhow};
use lzindex_query::{Error, Filter, Index, SelectionError};

// ripgrep's filters, and two on content.
#[derive(clap::Args)]
pub struct FilterArgs {
    /// Search only the documents whose names match GLOB; a leading ! excludes. May be repeated
    #[arg(short, long = "glob", value_name = "GLOB", help_heading = "Selection")]
    globs: Vec<String>,
    /// The same, ignoring case
    #[arg(long = "iglob", value_name = "GLOB", help_heading = "Selection")]
    caseless_globs: Vec<String>,
    /// Search only files of this type, such as rust or py. May be repeated
    #[arg(short, long = "type", value_name = "TYPE", help_heading = "Selection")]
    types: Vec<String>,
    /// Leave out files of this type. May be repeated
    #[arg(short = 'T', long = "type-not", value_name = "TYPE", help_heading = "Selection")]
    excluded_types: Vec<String>,
    /// Search only the documents that contain exactly TEXT somewhere. May be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = "Selection")]
    with: Vec<OsString>,
    /// Leave out the documents that contain exactly TEXT somewhere. May be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = "Selection")]
    without: Vec<OsString>,
}

impl FilterArgs {
    /// A handle on `index` that keeps to `paths`, if there are any, and to these filters.
    pub fn apply(&self, index: &Index, paths: &[OsString]) -> Result<Index> {
        let mut filter = Filter::new();
        filter = paths.iter().map(|path| path.as_encoded_bytes()).fold(filter, Filter::path);
        filter = self.globs.iter().fold(filter, Filter::glob);
        filter = self.caseless_globs.iter().fold(filter, Filter::caseless_glob);
        filter = self.types.iter().fold(filter, Filter::file_type);
        filter = self.excluded_types.iter().fold(filter, Filter::not_file_type);
        filter = self.with.iter().map(|text| text.as_encoded_bytes()).fold(filter, Filter::containing);
        filter = self.without.iter().map(|text| text.as_encoded_bytes()).fold(filter, Filter::not_containing);
        index.filtered(&filter).map_err(|error| match error {
            Error::Selection(SelectionError::UnknownType { .. }) => {
                anyhow!("{error}; `lzindex query --type-list` shows them all")
            }
            Error::EmptyPattern => anyhow!("the text of --with or --without is empty"),
            _ => error.into(),
        })
    }
}
