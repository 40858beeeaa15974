//! Arguments that several commands share.

use std::ffi::OsString;
use std::io;
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use lzindex_query::{Error, Index, Selection};

/// The index to read.
#[derive(clap::Args)]
pub struct IndexArgs {
    /// The index file, or a folder of them named *.lzi
    #[arg(value_name = "INDEX")]
    pub path: PathBuf,
    /// Use at most N threads [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<usize>,
}

impl IndexArgs {
    /// Opens the index and runs `work` on it. An error about the file gets its path.
    pub fn with_index<T>(&self, work: impl FnOnce(&Index) -> Result<T>) -> Result<T> {
        self.name_errors(
            Index::open(&self.path).map_err(Into::into).and_then(|index| work(&self.threaded(&index))),
        )
    }

    pub fn threaded(&self, index: &Index) -> Index {
        index.with_threads(self.threads.unwrap_or(0))
    }

    pub fn name_errors<T>(&self, outcome: Result<T>) -> Result<T> {
        outcome.map_err(|error| {
            // A reader of a document wraps its errors in `io::Error`.
            let wrapped = error.downcast_ref::<io::Error>().and_then(|error| error.get_ref()?.downcast_ref());
            let Some(cause): Option<&Error> = wrapped.or(error.downcast_ref()) else { return error };
            let is_in_some_shard = matches!(cause, Error::Format(_)) && self.path.is_dir();
            let advice = if is_in_some_shard { "; `lzindex verify` names the shard" } else { "" };
            anyhow!("{}{advice}", cause.with_path(&self.path))
        })
    }
}

/// Some of an index's documents.
#[derive(clap::Args)]
pub struct SelectionArgs {
    /// Documents as `lzindex list` names them, or folders of them
    #[arg(value_name = "NAME")]
    names: Vec<OsString>,
    /// Take only the documents whose names match GLOB; a leading ! excludes. May be repeated
    #[arg(short, long = "glob", value_name = "GLOB")]
    globs: Vec<String>,
}

impl SelectionArgs {
    pub fn selection(&self) -> Selection {
        let mut selection = Selection::new();
        for name in &self.names {
            selection = selection.name(name.as_encoded_bytes());
        }
        for glob in &self.globs {
            selection = selection.glob(glob);
        }
        selection
    }
}

pub fn parse_range(text: &str) -> Result<(u64, Option<u64>), &'static str> {
    const EXPECTED: &str = "expected START..END in bytes, such as 100..200";
    let (start, end) = text.split_once("..").ok_or(EXPECTED)?;
    let offset = |text: &str| (!text.is_empty()).then(|| text.parse().map_err(|_| EXPECTED)).transpose();
    match (offset(start)?.unwrap_or(0), offset(end)?) {
        (start, Some(end)) if start > end => Err("the range starts after it ends"),
        range => Ok(range),
    }
}

/// Parses a number of bytes such as `4096`, `64K`, `64M` or `1G`. The units are powers of 1024.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        _ => None,
    };
    let size =
        digits.parse::<u64>().ok().zip(shift).and_then(|(number, shift)| number.checked_mul(1 << shift));
    size.ok_or_else(|| "expected a number of bytes, with K, M or G if you like".into())
}
