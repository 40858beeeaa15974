//! Prints the lines that the query crate finds, in ripgrep's formats.
//!
//! [`print()`] sets up the search and feeds a [`feed::Printer`] from [`lines`], [`summary`] or [`json`].
//! None of them holds more than a document's name, however many lines or matches there are.

mod binary;
mod feed;
mod flags;
mod json;
mod json_writer;
mod lines;
mod matcher;
mod stats;
mod summary;
mod tally;
mod text_writer;

use std::io::Write;
use std::time::Instant;

use anyhow::Result;
use lzindex_query::{Index, LineSearch, Pattern};

use crate::first_error::FirstError;
use crate::hints::has_line;
use crate::output::Stdout;
use feed::feed;
pub use flags::Flags;
use flags::Mode;
use json::JsonPrinter;
use lines::LinePrinter;
use matcher::Matcher;
use stats::{Counted, Stats};
use summary::MatchCounter;
use text_writer::TextWriter;

/// How [`print()`] would search each segment.
pub fn explain(index: &Index, pattern: &Pattern, flags: &Flags, inverted: bool) -> Result<Vec<String>> {
    let search = index.lines(pattern).max_per_document(flags.max_count.unwrap_or(u64::MAX));
    Ok(match flags.mode(inverted) {
        Mode::Json | Mode::Lines | Mode::CountMatches => search.explain()?,
        Mode::CountLines => search.explain_counts()?,
        Mode::NamesWithMatch | Mode::NamesWithoutMatch | Mode::Records | Mode::Quiet => {
            search.max_per_document(1).explain_counts()?
        }
    })
}

/// Searches `index` and prints the results. Says whether there were any. Names are shown by default if
/// the search `has_several` documents.
pub fn print(
    index: &Index,
    pattern: &Pattern,
    flags: &Flags,
    inverted: bool,
    has_several: bool,
) -> Result<bool> {
    let limit = flags.max_count.unwrap_or(u64::MAX);
    if limit == 0 {
        return Ok(false);
    }
    let started = Instant::now();
    let search = || index.lines(pattern).max_per_document(limit);
    let with_context = || search().context(flags.lines_before(), flags.lines_after());
    let first_only = || search().max_per_document(1);
    let matcher = Matcher::new(pattern, flags.crlf);
    let names = flags.names(has_several);
    let out = || TextWriter::new(Stdout::new(), flags);
    let mode = flags.mode(inverted);
    let mut stats = Stats::default();
    let found = match mode {
        Mode::Json => return feed(index, with_context(), JsonPrinter::new(matcher, flags)),
        Mode::Lines if flags.stats => {
            let lines = LinePrinter::new(out(), matcher, flags, names);
            feed(index, with_context(), Counted::new(Some(lines), matcher, flags, &mut stats))?
        }
        Mode::Lines => feed(index, with_context(), LinePrinter::new(out(), matcher, flags, names))?,
        Mode::CountLines => summary::print_counts(index, search(), out(), names)?,
        Mode::CountMatches => feed(index, search(), MatchCounter::new(out(), matcher, names))?,
        Mode::NamesWithMatch => summary::print_names_with_match(index, first_only(), out())?,
        Mode::NamesWithoutMatch => summary::print_names_without_match(index, first_only(), out())?,
        Mode::Records => print_records(search())?,
        Mode::Quiet => has_line(index, pattern)?,
    };
    if flags.stats {
        if mode != Mode::Lines {
            // These modes have not seen the lines.
            feed(index, search(), Counted::new(None, matcher, flags, &mut stats))?;
        }
        stats.print(index, started)?;
    }
    Ok(found)
}

fn print_records(search: LineSearch) -> Result<bool> {
    let mut out = Stdout::new();
    let mut error = FirstError::new();
    search.for_each_record(|_, record| error.watch(out.write_all(record)))?;
    error.finish()?;
    out.flush()?;
    Ok(out.written() > 0)
}
