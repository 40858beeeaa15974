//! One line for a document: its count or its name.

use std::io;

use anyhow::Result;
use lzindex_query::{Document, DocumentId, Index, Line, LineSearch};

use super::feed::Printer;
use super::matcher::Matcher;
use super::text_writer::TextWriter;
use crate::first_error::FirstError;

/// Gives `print` each document that has matching lines, with their number. Says whether there was one.
fn for_each_count(search: &LineSearch, mut print: impl FnMut(DocumentId, u64) -> Result<()>) -> Result<bool> {
    let mut found = false;
    let mut error = FirstError::new();
    search.for_each_count(|document, count| {
        found = true;
        error.watch(print(document, count))
    })?;
    error.finish()?;
    Ok(found)
}

fn write_count(out: &mut TextWriter, name: Option<&[u8]>, count: u64) -> io::Result<()> {
    if let Some(name) = name {
        out.name_field(name, b':')?;
    }
    out.number(count)?;
    out.end_line()
}

/// `-c`.
pub fn print_counts(index: &Index, search: LineSearch, mut out: TextWriter, names: bool) -> Result<bool> {
    let found = for_each_count(&search, |document, count| {
        let name = if names { Some(index.document(document)?.name()?) } else { None };
        Ok(write_count(&mut out, name.as_deref(), count)?)
    })?;
    out.flush()?;
    Ok(found)
}

/// `-l`.
pub fn print_names_with_match(index: &Index, search: LineSearch, mut out: TextWriter) -> Result<bool> {
    let found =
        for_each_count(&search, |document, _| Ok(out.name_line(&index.document(document)?.name()?)?))?;
    out.flush()?;
    Ok(found)
}

/// `--files-without-match`: the documents that the search passes over.
pub fn print_names_without_match(index: &Index, search: LineSearch, mut out: TextWriter) -> Result<bool> {
    let mut has_printed = false;
    let mut searched = index.searched_documents();
    // Takes the documents up to the one that has `matched`, and prints all but that.
    let mut print_until = |matched: Option<DocumentId>| -> Result<()> {
        for id in searched.by_ref().take_while(|&id| Some(id) != matched) {
            out.name_line(&index.document(id)?.name()?)?;
            has_printed = true;
        }
        Ok(())
    };
    for_each_count(&search, |document, _| print_until(Some(document)))?;
    print_until(None)?;
    out.flush()?;
    Ok(has_printed)
}

/// `--count-matches`.
pub struct MatchCounter<'a> {
    out: TextWriter,
    matcher: Matcher<'a>,
    names: bool,
    name: Option<Vec<u8>>,
    count: u64,
    found: bool,
}

impl<'a> MatchCounter<'a> {
    pub fn new(out: TextWriter, matcher: Matcher<'a>, names: bool) -> Self {
        MatchCounter { out, matcher, names, name: None, count: 0, found: false }
    }
}

impl Printer for MatchCounter<'_> {
    fn begin_document(&mut self, document: &Document) -> Result<()> {
        if self.names {
            self.name = Some(document.name()?);
        }
        self.count = 0;
        self.found = true;
        Ok(())
    }

    #[inline]
    fn line(&mut self, line: &Line) -> io::Result<()> {
        self.count += self.matcher.matches(line.text).count() as u64;
        Ok(())
    }

    fn end_document(&mut self) -> io::Result<()> {
        write_count(&mut self.out, self.name.as_deref(), self.count)
    }

    fn finish(mut self) -> Result<bool> {
        self.out.flush()?;
        Ok(self.found)
    }
}
