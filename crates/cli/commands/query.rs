use std::ffi::OsString;
use std::io::Write;

use anyhow::Result;
use lzindex_query::{Index, Line, Pattern};

use crate::Outcome;
use crate::common::IndexArgs;
use crate::output::{FirstError, Stdout};

/// Print the lines that contain a pattern
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// The text to find
    pattern: OsString,
    /// Show line numbers
    #[arg(short = 'n', long)]
    line_number: bool,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let pattern = Pattern::literal(self.pattern.as_encoded_bytes())?;
        self.index.with_index(|index| self.print(index, &pattern))
    }

    fn print(&self, index: &Index, pattern: &Pattern) -> Result<Outcome> {
        let (mut out, mut error, mut found) = (Stdout::new(), FirstError::new(), false);
        let mut print = |line: Line| -> Result<()> {
            found = true;
            if index.documents().len() > 1 {
                out.write_inert(&index.document(line.document)?.name()?)?;
                out.write_all(b":")?;
            }
            if self.line_number {
                write!(out, "{}:", line.number)?;
            }
            out.write_all(line.text.strip_suffix(b"\n").unwrap_or(line.text))?;
            Ok(out.write_all(b"\n")?)
        };
        index.lines(pattern).for_each(|line| error.watch(print(line)))?;
        error.finish()?;
        out.flush()?;
        Ok(Outcome::found(found))
    }
}
