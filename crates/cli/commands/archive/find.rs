use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use lzindex_archive::{Match, Matches, Pattern};
use serde_json::{Value, json};

use super::open::open;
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
        let archive = open(&self.archive)?;
        let mut out = if self.count { Stdout::for_verdict() } else { Stdout::new() };
        let compressed = self.source.pattern_archive.as_deref().map(open).transpose()?;
        let plain = match &self.source.pattern_file {
            Some(path) => read_file(path)?,
            None => self.source.pattern.clone().unwrap_or_default().into_encoded_bytes(),
        };
        let pattern = self.with_unknowns(match &compressed {
            Some(compressed) => Pattern::compressed(compressed),
            None => Pattern::new(&plain),
        });
        let found = if self.first {
            self.print_if_found(&mut out, archive.first_match(&pattern)?)?
        } else {
            self.print_matches(&mut out, &archive.search(&pattern)?)?
        };
        out.flush()?;
        Ok(Outcome::found(found))
    }

    fn with_unknowns<'a>(&self, mut pattern: Pattern<'a>) -> Pattern<'a> {
        if let Some(hole) = self.hole {
            pattern = pattern.hole(hole);
        }
        for &name in &self.named_hole {
            pattern = pattern.named_hole(name);
        }
        if let Some(gap) = self.gap {
            pattern = pattern.gap(gap);
        }
        pattern
    }

    /// Says whether there was a match to print.
    fn print_if_found(&self, out: &mut Stdout, found: Option<Match>) -> io::Result<bool> {
        let Some(found) = found else { return Ok(false) };
        self.print(out, &found)?;
        Ok(true)
    }

    /// Prints what was asked of `matches`, and says whether that found any.
    fn print_matches(&self, out: &mut Stdout, matches: &Matches) -> io::Result<bool> {
        if self.count {
            let count = matches.count();
            if self.json {
                writeln!(out, "{}", json!({"count": count}))?;
            } else {
                writeln!(out, "{count}")?;
            }
            return Ok(count > 0);
        }
        if let Some(offset) = self.at {
            return self.print_if_found(out, matches.at(offset));
        }
        for found in matches.iter() {
            self.print(out, &found)?;
        }
        Ok(matches.count() > 0)
    }

    fn print(&self, out: &mut Stdout, found: &Match) -> io::Result<()> {
        let Match { start, end, holes, .. } = found;
        if self.json {
            let holes: Value =
                holes.iter().map(|&(name, byte)| (char::from(name).to_string(), byte)).collect();
            return writeln!(out, "{}", json!({"start": start, "end": end, "holes": holes}));
        }
        write!(out, "{start}")?;
        if self.gap.is_some() {
            write!(out, "..{end}")?;
        }
        for (name, byte) in holes {
            write!(out, "\t{}={}", name.escape_ascii(), byte.escape_ascii())?;
        }
        writeln!(out)
    }
}
