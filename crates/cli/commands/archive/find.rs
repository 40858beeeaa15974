use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use lzindex_archive::Pattern;
use serde_json::{Value, json};

use crate::Outcome;
use crate::output::Stdout;
use crate::patterns::{parse_byte, read_file};

/// Print the offset of every match, overlapping ones included
#[derive(clap::Args)]
#[command(after_help = "\
With --gap a match is printed as START..END. What named holes took follows, each after a tab.
The exit status is 0 after a match, 1 after none and 2 after an error.

Examples:
  lzindex archive find --count genomes.lza GATTACA
  lzindex archive find --hole N genomes.lza ACGTNNACGT
  lzindex archive find --gap '*' --named-hole Q pages.lza 'href=Q*Q'
  lzindex archive find history.lza --pattern-archive release.lza")]
pub struct Args {
    /// An archive or a grammar
    archive: PathBuf,
    #[command(flatten)]
    source: Source,
    /// Print only the first match
    #[arg(long, group = "answer")]
    first: bool,
    /// Print only the number of matches
    #[arg(short, long, group = "answer")]
    count: bool,
    /// Print only the match that starts at OFFSET
    #[arg(long, value_name = "OFFSET", group = "answer")]
    at: Option<u64>,
    /// Make each CHAR in the pattern match any one byte
    #[arg(long, value_name = "CHAR", value_parser = parse_byte)]
    hole: Option<u8>,
    /// Make each CHAR in the pattern match any one byte, the same each time. May be repeated
    #[arg(long, value_name = "CHAR", value_parser = parse_byte)]
    named_hole: Vec<u8>,
    /// Make each CHAR in the pattern match any stretch, as short as it can be
    #[arg(long, value_name = "CHAR", value_parser = parse_byte)]
    gap: Option<u8>,
    /// Print a JSON object on each line
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct Source {
    /// The bytes to find
    pattern: Option<OsString>,
    /// Take the whole content of FILE as the pattern, with any final line break; - is standard input
    #[arg(long, value_name = "FILE")]
    pattern_file: Option<PathBuf>,
    /// Take the text of an archive or a grammar as the pattern, without expanding it
    #[arg(long, value_name = "ARCHIVE")]
    pattern_archive: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let archive = super::open(&self.archive)?;
        let mut out = if self.count { Stdout::for_verdict() } else { Stdout::new() };
        let compressed = self.source.pattern_archive.as_deref().map(super::open).transpose()?;
        let plain = match &self.source.pattern_file {
            Some(path) => read_file(path)?,
            None => self.source.pattern.clone().unwrap_or_default().into_encoded_bytes(),
        };
        let mut found = false;
        let mut print = |start: u64, end: u64, holes: &[(u8, u8)]| {
            found = true;
            self.print(&mut out, start, end, holes)
        };
        let has_unknowns = self.hole.is_some() || self.gap.is_some() || !self.named_hole.is_empty();
        if self.first && compressed.is_none() && !has_unknowns {
            archive
                .find_first(&plain)?
                .map_or(Ok(()), |start| print(start, start + plain.len() as u64, &[]))?;
        } else {
            let pattern = compressed.as_ref().map_or(Pattern::new(&plain), Pattern::compressed);
            let matches = archive.search(&self.with_unknowns(pattern))?;
            if self.count {
                let count = matches.count();
                writeln!(out, "{}", if self.json { json!({"count": count}) } else { count.into() })?;
                found = count > 0;
            } else if let Some(offset) = self.at {
                matches.at(offset).map_or(Ok(()), |one| print(one.start, one.end, &one.holes))?;
            } else {
                let mut wanted = matches.iter().take(if self.first { 1 } else { usize::MAX });
                wanted.try_for_each(|one| print(one.start, one.end, &one.holes))?;
            }
        }
        out.flush()?;
        Ok(Outcome::found(found))
    }

    fn with_unknowns<'a>(&self, pattern: Pattern<'a>) -> Pattern<'a> {
        let pattern = self.hole.into_iter().fold(pattern, Pattern::hole);
        let pattern = self.named_hole.iter().copied().fold(pattern, Pattern::named_hole);
        self.gap.into_iter().fold(pattern, Pattern::gap)
    }

    fn print(&self, out: &mut Stdout, start: u64, end: u64, holes: &[(u8, u8)]) -> io::Result<()> {
        if self.json {
            let holes: Value =
                holes.iter().map(|&(name, byte)| (char::from(name).to_string(), byte)).collect();
            return writeln!(out, "{}", json!({"start": start, "end": end, "holes": holes}));
        }
        write!(out, "{start}")?;
        if self.gap.is_some() {
            write!(out, "..{end}")?;
        }
        holes
            .iter()
            .try_for_each(|(name, byte)| write!(out, "\t{}={}", name.escape_ascii(), byte.escape_ascii()))?;
        writeln!(out)
    }
}
