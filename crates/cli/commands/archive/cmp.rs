use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;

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
        let (difference, mut out) =
            (super::open(&self.a)?.first_difference(&super::open(&self.b)?)?, Stdout::for_verdict());
        match difference {
            _ if self.json => {
                writeln!(out, "{}", json!({"equal": difference.is_none(), "offset": difference}))
            }
            Some(offset) => writeln!(out, "differ at offset {offset}"),
            None => writeln!(out, "equal"),
        }?;
        out.flush()?;
        Ok(Outcome::found(difference.is_none()))
    }
}
