use anyhow::Result;

use crate::common::IndexArgs;
use crate::outcome::Outcome;
use crate::output::note;
use crate::patterns::LinePatternArgs;
use crate::printer::{self, Flags};

const EXAMPLES: &str = "\
Examples:
  lzindex query src.lzi TODO                  every line with TODO
  lzindex query -n -C2 src.lzi 'fn main'      with line numbers and context
  lzindex query -l -g '*.rs' src.lzi unsafe   which Rust files have it
  lzindex query -c logs.lzi -- --verbose      count a pattern that starts with -
  lzindex query -iw src.lzi mutex             a word, in any case
  lzindex query -E src.lzi '[A-Z]+_MAX\\b'     a regular expression
  lzindex query -f ids.txt logs.lzi           any pattern of a list
  lzindex query --json logs.lzi timeout       ripgrep's JSON, for programs

The exit status is 0 after a match, 1 after none and 2 after an error.";

/// Print the lines that match a pattern, as ripgrep does
#[derive(clap::Args)]
#[command(args_override_self = true, after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,
    #[command(flatten)]
    pattern: LinePatternArgs,
    #[command(flatten)]
    flags: Flags,
    /// Say on standard error how each segment is searched, with the literals and their counts
    #[arg(long)]
    explain: bool,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let pattern = self.pattern.compile(self.flags.crlf)?;
        self.index.with_index(|index| {
            if self.explain {
                for line in index.lines(&pattern).explain()? {
                    note(format_args!("{line}"));
                }
            }
            let found = printer::print(index, &pattern, &self.flags, self.pattern.invert_match)?;
            Ok(Outcome::found(found))
        })
    }
}
