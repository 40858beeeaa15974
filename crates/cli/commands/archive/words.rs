use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use lzindex_archive::{Dictionary, Error};
use serde_json::json;

use super::open::open;
use crate::Outcome;
use crate::output::Stdout;
use crate::patterns::read_lines;

/// Print each offset at which a word of a dictionary starts, with the longest such word
#[derive(clap::Args)]
#[command(after_help = "\
The exit status is 0 after a match, 1 after none and 2 after an error.

Example:
  lzindex archive words genomes.lza --dictionary primers.txt")]
pub struct Args {
    /// An archive or a grammar
    archive: PathBuf,
    /// A file with a word on each line; - is standard input
    #[arg(long, value_name = "WORDS")]
    dictionary: PathBuf,
    /// Match on at most N threads [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<usize>,
    /// Print a JSON object on each line, with the word's line in WORDS
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        ensure!(
            self.archive != Path::new("-") || self.dictionary != self.archive,
            "the archive and the words cannot both be standard input"
        );
        let archive = open(&self.archive)?;
        let words = read_lines(&self.dictionary)?;
        let dictionary = Dictionary::new(&words)?;
        let mut out = Stdout::new();
        let mut found = false;
        let matched =
            archive.for_each_longest_word(&dictionary, self.threads.unwrap_or(0), |start, number| {
                found = true;
                self.print(&mut out, start, number, &words[number as usize])
            });
        match matched {
            Ok(()) => {}
            // Unwrapped, so that a closed pipe is known for one.
            Err(Error::Io(error)) => return Err(error.into()),
            Err(error) => return Err(error.into()),
        }
        out.flush()?;
        Ok(Outcome::found(found))
    }

    fn print(&self, out: &mut Stdout, start: u64, number: u32, word: &[u8]) -> io::Result<()> {
        if self.json {
            let end = start + word.len() as u64;
            return writeln!(out, "{}", json!({"start": start, "end": end, "line": number + 1}));
        }
        out.write_all(itoa::Buffer::new().format(start).as_bytes())?;
        out.write_all(b"\t")?;
        out.write_terminal_safe(word)?;
        out.write_all(b"\n")?;
        out.flush_terminal()
    }
}
