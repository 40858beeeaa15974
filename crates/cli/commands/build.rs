use std::path::PathBuf;

use anyhow::{Result, anyhow};
use lzindex_builder::{BuildOptions, Error, Profile};

use crate::Outcome;
use crate::common::{open_input, parse_size};

/// Build an index of files
#[derive(clap::Args)]
pub struct Args {
    /// The index to write
    #[arg(short, long, value_name = "INDEX")]
    output: PathBuf,
    /// The files to index; - is standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Make an index about a quarter larger that locates several times faster
    #[arg(long)]
    fast: bool,
    /// The most text in one segment, up to 1G [default: 128M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    segment_size: Option<u64>,
    /// Use at most N threads [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<usize>,
    /// Replace the output even if it is not an index
    #[arg(long)]
    force: bool,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let mut options = BuildOptions::new().threads(self.threads.unwrap_or(0)).overwrite(self.force);
        if self.fast {
            options = options.profile(Profile::Fast);
        }
        if let Some(size) = self.segment_size {
            options = options.segment_size(size);
        }
        let mut builder = options.create(&self.output).map_err(|error| match error {
            Error::WouldOverwrite { .. } => anyhow!("{error}; --force replaces it"),
            _ => error.into(),
        })?;
        for path in &self.paths {
            let input =
                open_input(path).map_err(|error| anyhow!("cannot read {}: {error}", path.display()))?;
            builder.add_document(path.as_os_str().as_encoded_bytes(), input)?;
        }
        builder.finish()?;
        Ok(Outcome::Success)
    }
}
