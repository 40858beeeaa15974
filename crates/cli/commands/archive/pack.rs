use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, anyhow, ensure};
use indicatif::DecimalBytes;
use lzindex_archive::{Dictionary, Error, PackOptions, Summary};
use serde_json::json;

use crate::output::{Stdout, counted, note};
use crate::patterns::read_lines;
use crate::{Outcome, signals};

/// Pack a file of up to 2 GiB, with a little over 9 bytes of memory for each of its bytes
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lzindex archive pack snapshots.tar -o snapshots.lza
  git log -p | lzindex archive pack - -o history.lza")]
pub struct Args {
    /// The file to pack, as it is; - is standard input
    file: PathBuf,
    /// The archive to write
    #[arg(short, long, value_name = "ARCHIVE")]
    output: PathBuf,
    /// Cut the text into the fewest prefixes of the lines of WORDS, in place of the LZ77 parse
    #[arg(long, value_name = "WORDS")]
    dictionary: Option<PathBuf>,
    /// Replace the output even if it is not an archive
    #[arg(long)]
    force: bool,
    /// Use at most N threads [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<usize>,
    /// Leave out the closing line
    #[arg(short, long)]
    quiet: bool,
    /// Print the totals as a JSON object, in place of the closing line
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        signals::clean_up_on_interrupt()?;
        let start = Instant::now();
        let summary = self.pack()?;
        for warning in summary.warnings() {
            note(format_args!("{}: {warning}", self.output.display()));
        }
        let Summary { text_bytes, phrases, archive_bytes, .. } = summary;
        if self.json {
            let totals = json!({"length": text_bytes, "phrases": phrases, "archive_bytes": archive_bytes});
            let mut out = Stdout::new();
            writeln!(out, "{totals}")?;
            out.flush()?;
        } else if !self.quiet {
            let text = DecimalBytes(text_bytes);
            let archive = DecimalBytes(archive_bytes);
            let phrases = counted(phrases, "phrase");
            let seconds = start.elapsed().as_secs_f64();
            note(format_args!("{text} of text in {archive}, {phrases}, {seconds:.1} s"));
        }
        Ok(Outcome::Success)
    }

    fn pack(&self) -> Result<Summary> {
        let is_stdin = self.file == Path::new("-");
        ensure!(self.output != Path::new("-"), "an archive is written to a file, not to standard output");
        ensure!(
            !is_stdin || self.dictionary.as_ref() != Some(&self.file),
            "the text and the words cannot both be standard input"
        );
        let dictionary = match &self.dictionary {
            Some(path) => Some(Dictionary::new(read_lines(path)?)?),
            None => None,
        };
        let mut options = PackOptions::new().threads(self.threads.unwrap_or(0)).overwrite(self.force);
        if let Some(dictionary) = &dictionary {
            options = options.dictionary(dictionary);
        }
        let packed = if is_stdin {
            options.pack_to(io::stdin(), &self.output)
        } else {
            options.pack_file(&self.file, &self.output)
        };
        packed.map_err(|error| match error {
            Error::Io(_) => anyhow!("cannot read {}: {error}", self.file.display()),
            Error::WouldOverwrite { .. } => anyhow!("{error}; --force replaces it"),
            _ => error.into(),
        })
    }
}
