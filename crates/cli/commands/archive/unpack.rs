use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use lzindex_archive::Error;

use super::open::open;
use crate::Outcome;
use crate::common::parse_range;
use crate::output::Stdout;

/// Write the text to standard output
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lzindex archive unpack snapshots.lza > snapshots.tar
  lzindex archive unpack snapshots.lza --range 1000..2000")]
pub struct Args {
    /// An archive or a grammar
    archive: PathBuf,
    /// Write only these bytes; END is excluded, and either side may be left out
    #[arg(long, value_name = "START..END", value_parser = parse_range)]
    range: Option<(u64, Option<u64>)>,
    /// Make the text on at most N threads, while one more writes it [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<usize>,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let archive = open(&self.archive)?;
        let (start, end) = self.range.unwrap_or_default();
        let end = end.unwrap_or(archive.len().max(start));
        let mut out = Stdout::new();
        match archive.unpack_with_threads(start..end, &mut out, self.threads.unwrap_or(0)) {
            Ok(()) => {}
            // Unwrapped, so that a closed pipe is known for one.
            Err(Error::Io(error)) => return Err(error.into()),
            Err(error) => return Err(error.into()),
        }
        out.flush()?;
        Ok(Outcome::Success)
    }
}
