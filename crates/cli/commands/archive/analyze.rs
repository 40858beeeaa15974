use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use lzindex_archive::Progression;
use serde_json::{Value, json};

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
        let (archive, mut out) = (super::open(&self.archive)?, Stdout::new());
        let totals = [("length", archive.len()), ("phrases", archive.phrases()), ("rules", archive.rules()?)];
        let periods = self.periods.then(|| archive.periods(self.hole)).transpose()?;
        let covers = self.covers.then(|| archive.covers()).transpose()?;
        let fingerprints = self.fingerprints.then(|| archive.fingerprints()).transpose()?;
        let lists = [("period", periods), ("cover", covers)]
            .into_iter()
            .filter_map(|(what, list)| Some((what, list?)));
        if self.json {
            let mut object: Value = totals.into_iter().collect();
            for (what, list) in lists {
                object[format!("shortest_{what}")] = list.first().map(|first| first.first).into();
                object[format!("{what}s")] = list
                    .iter()
                    .map(|p| json!({"first": p.first, "step": p.step, "count": p.count}))
                    .collect();
            }
            // There may be millions of sets, so they go into the object as they are written.
            write!(out, "{}", object.to_string().strip_suffix('}').unwrap_or_default())?;
            if let Some(sets) = fingerprints {
                write!(out, r#","fingerprints":["#)?;
                for (index, set) in sets.into_iter().enumerate() {
                    write!(out, "{}{}", if index == 0 { "" } else { "," }, Value::from_iter(set.iter()))?;
                }
                write!(out, "]")?;
            }
            writeln!(out, "}}")?;
        } else {
            totals.iter().try_for_each(|(what, total)| writeln!(out, "{what}: {total}"))?;
            for (what, list) in lists {
                let shortest = list.first().map_or("none".into(), |first| first.first.to_string());
                let all = if list.is_empty() {
                    "none".into()
                } else {
                    list.iter().map(spelled).collect::<Vec<_>>().join(", ")
                };
                writeln!(out, "shortest {what}: {shortest}\n{what}s: {all}")?;
            }
            if let Some(sets) = fingerprints {
                writeln!(out, "fingerprints: {}", sets.len())?;
                sets.into_iter()
                    .try_for_each(|set| writeln!(out, "\"{}\"", Vec::from_iter(set.iter()).escape_ascii()))?;
            }
        }
        out.flush()?;
        Ok(Outcome::Success)
    }
}

fn spelled(numbers: &Progression) -> String {
    match numbers.count {
        1 => numbers.first.to_string(),
        2 => format!("{}, {}", numbers.first, numbers.last()),
        _ => format!("{} to {} by {}", numbers.first, numbers.last(), numbers.step),
    }
}
