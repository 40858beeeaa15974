use std::ffi::OsString;

use anyhow::{Result, ensure};
use lzindex_query::Pattern;

use crate::Outcome;
use crate::common::IndexArgs;
use crate::printer::{self, Flags};

const EXAMPLES: &str = "\
Examples:
  lzindex query src.lzi TODO                  every line with TODO
  lzindex query -n -C2 src.lzi 'fn main'      with line numbers and context
  lzindex query -l -g '*.rs' src.lzi unsafe   which Rust files have it
  lzindex query -c logs.lzi -- --verbose      count a pattern that starts with -
  lzindex query --json logs.lzi timeout       ripgrep's JSON, for programs

The exit status is 0 after a match, 1 after none and 2 after an error.";

/// Print the lines that contain a pattern, as ripgrep does
#[derive(clap::Args)]
#[command(args_override_self = true, after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,
    #[command(flatten)]
    pattern: PatternArgs,
    #[command(flatten)]
    flags: Flags,
}

/// What a line must contain.
#[derive(clap::Args)]
struct PatternArgs {
    /// The text to find
    pattern: OsString,
    /// Take the pattern literally; this is the default
    #[arg(short = 'F', long)]
    fixed_strings: bool,
}

impl PatternArgs {
    fn compile(&self, crlf: bool) -> Result<Pattern> {
        let bytes = self.pattern.as_encoded_bytes();
        let pattern = Pattern::literal(bytes)?;
        ensure!(!(crlf && bytes.contains(&b'\r')), "with --crlf a pattern cannot hold a carriage return");
        Ok(pattern)
    }
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let pattern = self.pattern.compile(self.flags.crlf)?;
        self.index.with_index(|index| printer::print(index, &pattern, &self.flags)).map(Outcome::found)
    }
}
