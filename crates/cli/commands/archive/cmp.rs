use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;

use super::open::open;
use crate::Outcome;
use crate::output::Stdout;

/// Say whether two texts are equal, or where they first differ
#[derive(clap::Args)]
#[command(after_help = "\
The exit status is 0 if they are equal, 1 if they differ and 2 after an error.

Example:
  lzindex archive cmp monday.lza tuesday.lza")]
pub struct Args {
    /// An archive or a grammar
    a: PathBuf,
    /// Another
    b: PathBuf,
    /// Print a JSON object
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let a = open(&self.a)?;
        let b = open(&self.b)?;
        let difference = a.first_difference(&b)?;
        let mut out = Stdout::for_verdict();
        if self.json {
            writeln!(out, "{}", json!({"equal": difference.is_none(), "offset": difference}))?;
        } else if let Some(offset) = difference {
            writeln!(out, "differ at offset {offset}")?;
        } else {
            writeln!(out, "equal")?;
        }
        out.flush()?;
        Ok(Outcome::found(difference.is_none()))
    }
}
