//! Which documents a command keeps to.

use std::ffi::OsString;

use anyhow::{Result, anyhow};
use lzindex_query::{Error, Filter, Index, Selection};

// ripgrep's filters.
#[derive(clap::Args)]
struct NameArgs {
    /// Take only the documents whose names or files match GLOB; a leading ! excludes. May be repeated
    #[arg(short, long = "glob", value_name = "GLOB", help_heading = "Selection")]
    globs: Vec<String>,
    /// The same, ignoring case
    #[arg(long = "iglob", value_name = "GLOB", help_heading = "Selection")]
    caseless_globs: Vec<String>,
    /// Take only files of this type, such as rust or py. May be repeated
    #[arg(short, long = "type", value_name = "TYPE", help_heading = "Selection")]
    types: Vec<String>,
    /// Leave out files of this type. May be repeated
    #[arg(short = 'T', long = "type-not", value_name = "TYPE", help_heading = "Selection")]
    excluded_types: Vec<String>,
}

impl NameArgs {
    fn selection(&self, names: &[OsString]) -> Selection {
        let mut selection = Selection::new();
        selection = names.iter().map(|name| name.as_encoded_bytes()).fold(selection, Selection::name);
        selection = self.globs.iter().fold(selection, Selection::glob);
        selection = self.caseless_globs.iter().fold(selection, Selection::caseless_glob);
        selection = self.types.iter().fold(selection, Selection::file_type);
        self.excluded_types.iter().fold(selection, Selection::not_file_type)
    }
}

// The documents to list, extract or remove.
#[derive(clap::Args)]
pub struct SelectionArgs {
    /// Documents as `lzindex list` names them, or folders of them
    #[arg(value_name = "NAME")]
    names: Vec<OsString>,
    #[command(flatten)]
    rules: NameArgs,
}

impl SelectionArgs {
    /// The ids of all its arguments.
    pub const IDS: [&str; 5] = ["names", "globs", "caseless_globs", "types", "excluded_types"];

    pub fn selection(&self) -> Selection {
        self.rules.selection(&self.names)
    }
}

// The documents to search.
#[derive(clap::Args)]
pub struct FilterArgs {
    #[command(flatten)]
    rules: NameArgs,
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
        let mut filter = Filter::from(self.rules.selection(paths));
        filter = self.with.iter().map(|text| text.as_encoded_bytes()).fold(filter, Filter::containing);
        filter = self.without.iter().map(|text| text.as_encoded_bytes()).fold(filter, Filter::not_containing);
        index.filtered(&filter).map_err(|error| match error {
            Error::EmptyPattern => anyhow!("the text of --with or --without is empty"),
            _ => error.into(),
        })
    }
}
