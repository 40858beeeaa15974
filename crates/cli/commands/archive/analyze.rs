use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use lzindex_archive::{ByteSet, Progression};
use serde_json::{Value, json};

use super::open::open;
use crate::Outcome;
use crate::output::Stdout;
use crate::patterns::parse_byte;

/// Print a text's length, phrases and rules, and if asked its periods, covers and fingerprints
#[derive(clap::Args)]
#[command(after_help = "\
Periods and covers are lengths. Evenly spaced ones are printed as `FIRST to LAST by STEP`.

Examples:
  lzindex archive analyze snapshots.lza
  lzindex archive analyze --periods --hole N --json repeat.slp")]
pub struct Args {
    /// An archive or a grammar
    archive: PathBuf,
    /// List each P such that bytes a multiple of P apart are equal
    #[arg(long)]
    periods: bool,
    /// For the periods, take each CHAR in the text as equal to any byte
    #[arg(long, value_name = "CHAR", value_parser = parse_byte, requires = "periods")]
    hole: Option<u8>,
    /// List the prefixes whose occurrences leave no byte out
    #[arg(long)]
    covers: bool,
    /// List the sets of bytes that substrings use
    #[arg(long)]
    fingerprints: bool,
    /// Print a JSON object
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let analysis = self.analyze()?;
        let mut out = Stdout::new();
        if self.json {
            analysis.print_json(&mut out)?;
        } else {
            analysis.print(&mut out)?;
        }
        out.flush()?;
        Ok(Outcome::Success)
    }

    fn analyze(&self) -> Result<Analysis> {
        let archive = open(&self.archive)?;
        let mut analysis = Analysis {
            length: archive.len(),
            phrases: archive.phrases(),
            rules: archive.rules()?,
            lists: Vec::new(),
            fingerprints: None,
        };
        if self.periods {
            analysis.lists.push(List { noun: "period", lengths: archive.periods(self.hole)? });
        }
        if self.covers {
            analysis.lists.push(List { noun: "cover", lengths: archive.covers()? });
        }
        if self.fingerprints {
            analysis.fingerprints = Some(archive.fingerprints()?);
        }
        Ok(analysis)
    }
}

struct Analysis {
    length: u64,
    phrases: u64,
    rules: u64,
    lists: Vec<List>,
    fingerprints: Option<Vec<ByteSet>>,
}

/// The periods, or the covers.
struct List {
    noun: &'static str,
    lengths: Vec<Progression>,
}

impl Analysis {
    fn print(&self, out: &mut Stdout) -> io::Result<()> {
        writeln!(out, "length: {}", self.length)?;
        writeln!(out, "phrases: {}", self.phrases)?;
        writeln!(out, "rules: {}", self.rules)?;
        for List { noun, lengths } in &self.lists {
            if let Some(shortest) = lengths.first() {
                let all: Vec<String> = lengths.iter().map(spelled).collect();
                writeln!(out, "shortest {noun}: {}", shortest.first)?;
                writeln!(out, "{noun}s: {}", all.join(", "))?;
            } else {
                writeln!(out, "shortest {noun}: none")?;
                writeln!(out, "{noun}s: none")?;
            }
        }
        if let Some(sets) = &self.fingerprints {
            writeln!(out, "fingerprints: {}", sets.len())?;
            for set in sets {
                let bytes: Vec<u8> = set.iter().collect();
                writeln!(out, "\"{}\"", bytes.escape_ascii())?;
            }
        }
        Ok(())
    }

    fn print_json(&self, out: &mut Stdout) -> io::Result<()> {
        let mut object = json!({"length": self.length, "phrases": self.phrases, "rules": self.rules});
        for List { noun, lengths } in &self.lists {
            object[format!("shortest_{noun}")] = lengths.first().map(|shortest| shortest.first).into();
            object[format!("{noun}s")] = lengths.iter().map(as_json).collect();
        }
        let Some(sets) = &self.fingerprints else { return writeln!(out, "{object}") };

        // There may be millions of sets, so they go into the object as they are written.
        let object = object.to_string();
        let unclosed = object.strip_suffix('}').unwrap_or_default();
        write!(out, r#"{unclosed},"fingerprints":["#)?;
        for (index, set) in sets.iter().enumerate() {
            if index > 0 {
                write!(out, ",")?;
            }
            write!(out, "{}", Value::from_iter(set.iter()))?;
        }
        writeln!(out, "]}}")
    }
}

fn as_json(numbers: &Progression) -> Value {
    json!({"first": numbers.first, "step": numbers.step, "count": numbers.count})
}

fn spelled(numbers: &Progression) -> String {
    match numbers.count {
        1 => numbers.first.to_string(),
        2 => format!("{}, {}", numbers.first, numbers.last()),
        _ => format!("{} to {} by {}", numbers.first, numbers.last(), numbers.step),
    }
}
