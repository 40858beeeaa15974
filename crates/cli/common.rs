//! Arguments that several commands share.

use std::io;
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use lzindex_query::{Error, Index};

// The index to read.
#[derive(clap::Args)]
pub struct IndexArgs {
    /// The index file, or a folder of them named *.lzi
    #[arg(value_name = "INDEX")]
    pub path: PathBuf,
    /// Use at most N threads [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<usize>,
    /// Verify each part of the file when it is first read, so that damage is an error and never a wrong answer
    #[arg(long)]
    checked: bool,
}

impl IndexArgs {
    /// Opens the index and runs `work` on it. An error about the file gets its path.
    pub fn with_index<T>(&self, work: impl FnOnce(&Index) -> Result<T>) -> Result<T> {
        self.name_errors(self.open().and_then(|index| work(&index)))
    }

    fn open(&self) -> Result<Index> {
        let index = self.threaded(&Index::open(&self.path)?);
        Ok(if self.checked { index.checked()? } else { index })
    }

    /// What `-j` allows. 0 means one for each core.
    pub fn threads(&self) -> usize {
        self.threads.unwrap_or(0)
    }

    /// `index` with the threads that `-j` allows.
    pub fn threaded(&self, index: &Index) -> Index {
        index.with_threads(self.threads())
    }

    /// Adds the index's path to an error about it.
    pub fn name_errors<T>(&self, outcome: Result<T>) -> Result<T> {
        outcome.map_err(|error| {
            let Some(cause) = index_error(&error) else { return error };
            let is_in_some_shard = matches!(cause, Error::Format(_)) && self.path.is_dir();
            let advice = if is_in_some_shard { "; `lzindex verify` names the shard" } else { "" };
            anyhow!("{}{advice}", cause.with_path(&self.path))
        })
    }
}

fn index_error(error: &anyhow::Error) -> Option<&Error> {
    // A reader of a document wraps its errors in `io::Error`.
    match error.downcast_ref::<io::Error>() {
        Some(wrapper) => wrapper.get_ref()?.downcast_ref(),
        None => error.downcast_ref(),
    }
}

/// Parses `START..END`. Either side may be left out.
pub fn parse_range(text: &str) -> Result<(u64, Option<u64>), &'static str> {
    const EXPECTED: &str = "expected START..END in bytes, such as 100..200";
    let parse_offset = |text: &str| text.parse::<u64>().map_err(|_| EXPECTED);
    let (start, end) = text.split_once("..").ok_or(EXPECTED)?;
    let start = if start.is_empty() { 0 } else { parse_offset(start)? };
    if end.is_empty() {
        return Ok((start, None));
    }
    let end = parse_offset(end)?;
    if start > end {
        return Err("the range starts after it ends");
    }
    Ok((start, Some(end)))
}

/// Parses a number of bytes such as `4096`, `64K`, `64M` or `1G`. The units are powers of 1024.
pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a number of bytes, with K, M or G if you like";
    let unit_start = text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len());
    let (digits, unit) = text.split_at(unit_start);
    let unit_bytes = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => 1,
        "K" | "KB" | "KIB" => 1 << 10,
        "M" | "MB" | "MIB" => 1 << 20,
        "G" | "GB" | "GIB" => 1 << 30,
        _ => return Err(EXPECTED),
    };
    let number: u64 = digits.parse().map_err(|_| EXPECTED)?;
    number.checked_mul(unit_bytes).ok_or(EXPECTED)
}
