use std::ffi::OsString;
use std::io::Write;

use anyhow::Result;
use lzindex_names::path_key;
use lzindex_query::{Filter, Index};

use crate::common::IndexArgs;
use crate::filter::FilterArgs;
use crate::outcome::Outcome;
use crate::output::{Stdout, note};
use crate::patterns::LinePatternArgs;
use crate::printer::{self, Flags};

const EXAMPLES: &str = "\
Examples:
  lzindex query src.lzi TODO                  every line with TODO
  lzindex query -n -C2 src.lzi 'fn main'      with line numbers and context
  lzindex query -l -t rust src.lzi unsafe     which Rust files have it
  lzindex query src.lzi malloc src/net        only in one folder
  lzindex query --with FAILED logs.lzi seed   only in the logs of failures
  lzindex query -c logs.lzi -- --verbose      count a pattern that starts with -
  lzindex query -iw src.lzi mutex             a word, in any case
  lzindex query -E src.lzi '[A-Z]+_MAX\\b'     a regular expression
  lzindex query -f ids.txt logs.lzi           any pattern of a list
  lzindex query --json logs.lzi timeout       ripgrep's JSON, for programs

The exit status is 0 after a match, 1 after none and 2 after an error.";

#[derive(clap::Args)]
#[command(args_override_self = true, after_help = EXAMPLES)]
#[command(mut_args(no_index_for_type_list))]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,
    #[command(flatten)]
    pattern: LinePatternArgs,
    #[command(flatten)]
    filter: FilterArgs,
    #[command(flatten)]
    flags: Flags,
    /// Say on standard error how each segment is searched, with the literals and their counts
    #[arg(long)]
    explain: bool,
    /// Print the types that -t knows, with their globs
    #[arg(long, help_heading = "Selection")]
    type_list: bool,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        if self.type_list {
            return list_types();
        }
        let (texts, pattern) = self.pattern.compile(self.flags.crlf)?;
        let paths = self.pattern.paths();
        self.index.with_index(|index| {
            let index = &self.filter.apply(index, &paths)?;
            if self.explain {
                for line in printer::explain(index, &pattern, &self.flags, self.pattern.invert_match)? {
                    note(format_args!("{line}"));
                }
            }
            let has_several = is_about_several(index, &paths)?;
            let found = printer::print(index, &pattern, &self.flags, self.pattern.invert_match, has_several)?;
            if !found && self.flags.reports_matches() {
                self.pattern.explain_miss(index, &texts, self.flags.crlf);
            }
            Ok(Outcome::found(found))
        })
    }
}

fn no_index_for_type_list(arg: clap::Arg) -> clap::Arg {
    if arg.get_id() != "path" {
        return arg;
    }
    // The field must have a value, though it is not used.
    arg.required(false).required_unless_present("type_list").default_value_if("type_list", "true", ".")
}

/// As for ripgrep, a folder counts as several documents even if it has only one.
fn is_about_several(index: &Index, paths: &[OsString]) -> Result<bool> {
    let [path] = paths else { return Ok(!paths.is_empty() || index.documents().len() > 1) };
    let mut searched = index.searched_documents();
    let (Some(only), None) = (searched.next(), searched.next()) else { return Ok(true) };
    Ok(path_key(&index.document(only)?.name()?) != path_key(path.as_encoded_bytes()))
}

fn list_types() -> Result<Outcome> {
    let mut out = Stdout::new();
    for (name, globs) in Filter::file_types() {
        writeln!(out, "{name}: {}", globs.join(", "))?;
    }
    out.flush()?;
    Ok(Outcome::Success)
}
