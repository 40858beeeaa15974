//! Hands the lines of a search to a printer, document by document.

use std::io;

use anyhow::Result;
use lzindex_query::{Document, Index, Line, LineSearch};

use crate::first_error::FirstError;

/// One format of output. It hears only of the documents that have a matching line.
pub trait Printer {
    fn begin_document(&mut self, document: &Document) -> Result<()>;

    fn line(&mut self, line: &Line) -> io::Result<()>;

    fn end_document(&mut self) -> io::Result<()>;

    /// Flushes the output, and says whether the search succeeded.
    fn finish(self) -> Result<bool>;
}

/// Runs `search` through `printer`, and says whether it succeeded.
pub fn feed(index: &Index, search: LineSearch, mut printer: impl Printer) -> Result<bool> {
    let mut current_document = None;
    let mut print_line = |line: Line| -> Result<()> {
        if current_document != Some(line.document) {
            if current_document.is_some() {
                printer.end_document()?;
            }
            current_document = Some(line.document);
            printer.begin_document(&index.document(line.document)?)?;
        }
        Ok(printer.line(&line)?)
    };
    let mut error = FirstError::new();
    search.for_each(|line| error.watch(print_line(line)))?;
    error.finish()?;
    if current_document.is_some() {
        printer.end_document()?;
    }
    printer.finish()
}
