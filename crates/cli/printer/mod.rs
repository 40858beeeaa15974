//! Prints the lines that the query crate finds, in ripgrep's formats.
//!
//! [`print()`] sets up the search and feeds one of three [`Printer`]s: [`lines`], [`summary`] or [`json`].
//! None of them holds more than a document's name, however many lines or matches there are.

mod binary;
mod flags;
mod globs;
mod json;
mod json_writer;
mod lines;
mod matcher;
mod pen;
mod summary;

use std::io;
use std::ops::ControlFlow;

use anyhow::Result;
use lzindex_query::{Document, Index, Line, LineSearch, Pattern};

use crate::output::{FirstError, Stdout};
pub use flags::Flags;
use flags::Mode;
use globs::Globs;
use json::JsonPrinter;
use lines::LinePrinter;
use matcher::Matcher;
use pen::Pen;
use summary::{CountPrinter, NamePrinter};

/// One format of output. It hears only of the documents that have a matching line.
trait Printer {
    fn begin_document(&mut self, document: &Document) -> Result<()>;

    fn line(&mut self, _line: &Line) -> io::Result<()> {
        Ok(())
    }

    fn end_document(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// Flushes the output, and says whether the search succeeded.
    fn finish(self) -> Result<bool>;
}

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
    let (before, after) = flags.context();
    let names = flags.names(index.documents().len() > 1);
    let pen = || Pen::new(Stdout::new(), flags);
    match flags.mode(inverted) {
        Mode::Quiet => has_match(search.max_per_document(1)),
        Mode::Lines => {
            feed(index, search.context(before, after), LinePrinter::new(pen(), matcher, flags, names))
        }
        Mode::Json => feed(index, search.context(before, after), JsonPrinter::new(matcher, flags)),
        Mode::CountLines => feed(index, search, CountPrinter::new(pen(), None, names)),
        Mode::CountMatches => feed(index, search, CountPrinter::new(pen(), Some(matcher), names)),
        Mode::NamesWithMatch => feed(index, search.max_per_document(1), NamePrinter::with_match(pen())),
        Mode::NamesWithoutMatch => {
            feed(index, search.max_per_document(1), NamePrinter::without_match(pen(), index, &globs))
        }
    }
}

fn has_match(search: LineSearch) -> Result<bool> {
    let mut found = false;
    search.for_each(|_| {
        found = true;
        ControlFlow::Break(())
    })?;
    Ok(found)
}

fn feed(index: &Index, search: LineSearch, mut printer: impl Printer) -> Result<bool> {
    let (mut current, mut error) = (None, FirstError::new());
    let mut take = |line: Line| -> Result<()> {
        if current != Some(line.document) {
            if current.replace(line.document).is_some() {
                printer.end_document()?;
            }
            printer.begin_document(&index.document(line.document)?)?;
        }
        Ok(printer.line(&line)?)
    };
    search.for_each(|line| error.watch(take(line)))?;
    error.finish()?;
    if current.is_some() {
        printer.end_document()?;
    }
    printer.finish()
}
