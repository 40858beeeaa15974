//! Prints the lines that the query crate finds, in ripgrep's formats.
//!
//! [`print()`] sets up the search and feeds a [`feed::Printer`] from [`lines`], [`summary`] or [`json`].
//! None of them holds more than a document's name, however many lines or matches there are.

mod binary;
mod feed;
mod flags;
mod globs;
mod json;
mod json_writer;
mod lines;
mod matcher;
mod summary;
mod text_writer;

use std::ops::ControlFlow;

use anyhow::Result;
use lzindex_query::{Index, LineSearch, Pattern};

use crate::output::Stdout;
use feed::feed;
pub use flags::Flags;
use flags::Mode;
use globs::Globs;
use json::JsonPrinter;
use lines::LinePrinter;
use matcher::Matcher;
use summary::MatchCounter;
use text_writer::TextWriter;

/// Searches `index` and prints the results. Says whether there were any.
pub fn print(index: &Index, pattern: &Pattern, flags: &Flags, inverted: bool) -> Result<bool> {
    let globs = Globs::new(index, &flags.globs)?;
    let limit = flags.max_count.unwrap_or(u64::MAX);
    if limit == 0 {
        return Ok(false);
    }
    let mut search = index.lines(pattern).max_per_document(limit);
    if !flags.globs.is_empty() {
        search = search.only_documents(|document| globs.accept(document));
    }
    let matcher = Matcher::new(pattern, flags.crlf);
    let names = flags.names(index.documents().len() > 1);
    let out = || TextWriter::new(Stdout::new(), flags);
    let mode = flags.mode(inverted);
    let search = match mode {
        Mode::Lines | Mode::Json => search.context(flags.lines_before(), flags.lines_after()),
        Mode::CountLines | Mode::CountMatches => search,
        Mode::NamesWithMatch | Mode::NamesWithoutMatch | Mode::Quiet => search.max_per_document(1),
    };
    match mode {
        Mode::Lines => feed(index, search, LinePrinter::new(out(), matcher, flags, names)),
        Mode::Json => feed(index, search, JsonPrinter::new(matcher, flags)),
        Mode::CountLines => summary::print_counts(index, search, out(), names),
        Mode::CountMatches => feed(index, search, MatchCounter::new(out(), matcher, names)),
        Mode::NamesWithMatch => summary::print_names_with_match(index, search, out()),
        Mode::NamesWithoutMatch => summary::print_names_without_match(index, search, out(), &globs),
        Mode::Quiet => has_match(search),
    }
}

fn has_match(search: LineSearch) -> Result<bool> {
    let mut found = false;
    search.for_each_count(|_, _| {
        found = true;
        ControlFlow::Break(())
    })?;
    Ok(found)
}
