use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use lzindex_archive::Error;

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
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let (archive, mut out) = (super::open(&self.archive)?, Stdout::new());
        let (start, end) = self.range.unwrap_or_default();
        match archive.unpack(start..end.unwrap_or(archive.len().max(start)), &mut out) {
            // Unwrapped, so that a closed pipe is known for one.
            Err(Error::Io(error)) => Err(error)?,
            outcome => outcome?,
        }
        out.flush()?;
        Ok(Outcome::Success)
    }
}
