//! One line for a document: its count or its name.

use std::io;

use anyhow::Result;
use lzindex_query::{Document, DocumentId, Index, Line};

use super::feed::Printer;
use super::globs::Globs;
use super::matcher::Matcher;
use super::text_writer::TextWriter;

/// `-c` and `--count-matches`.
pub struct CountPrinter<'a> {
    out: TextWriter,
    /// Present if matches are counted rather than lines.
    matcher: Option<Matcher<'a>>,
    names: bool,
    name: Vec<u8>,
    count: u64,
    found: bool,
}

impl<'a> CountPrinter<'a> {
    pub fn new(out: TextWriter, matcher: Option<Matcher<'a>>, names: bool) -> Self {
        CountPrinter { out, matcher, names, name: Vec::new(), count: 0, found: false }
    }
}

impl Printer for CountPrinter<'_> {
    fn begin_document(&mut self, document: &Document) -> Result<()> {
        if self.names {
            self.name = document.name()?;
        }
        (self.count, self.found) = (0, true);
        Ok(())
    }

    #[inline]
    fn line(&mut self, line: &Line) -> io::Result<()> {
        self.count += self.matcher.map_or(1, |matcher| matcher.matches(line.text).count() as u64);
        Ok(())
    }

    fn end_document(&mut self) -> io::Result<()> {
        if self.names {
            self.out.name_field(&self.name, b':')?;
        }
        self.out.number(self.count)?;
        self.out.end_line()
    }

    fn finish(mut self) -> Result<bool> {
        self.out.flush()?;
        Ok(self.found)
    }
}

/// `-l` and `--files-without-match`.
pub struct NamePrinter<'a> {
    out: TextWriter,
    /// Present if the documents that the search passes over are the ones to print.
    passed_over: Option<PassedOver<'a>>,
    has_printed: bool,
}

struct PassedOver<'a> {
    index: &'a Index,
    globs: &'a Globs<'a>,
    next: usize,
}

impl<'a> NamePrinter<'a> {
    pub fn with_match(out: TextWriter) -> Self {
        NamePrinter { out, passed_over: None, has_printed: false }
    }

    pub fn without_match(out: TextWriter, index: &'a Index, globs: &'a Globs<'a>) -> Self {
        NamePrinter { out, passed_over: Some(PassedOver { index, globs, next: 0 }), has_printed: false }
    }

    /// Prints the documents between the last one with a match and number `end`.
    fn print_passed_over(&mut self, end: usize) -> Result<()> {
        let Some(PassedOver { index, globs, next }) = &mut self.passed_over else { return Ok(()) };
        let documents = (*next..end.min(index.documents().len())).map(DocumentId::new);
        for document in documents.filter(|&document| globs.accept(document)) {
            self.out.name_line(&index.document(document)?.name()?)?;
            self.has_printed = true;
        }
        *next = end.saturating_add(1);
        Ok(())
    }
}

impl Printer for NamePrinter<'_> {
    fn begin_document(&mut self, document: &Document) -> Result<()> {
        if self.passed_over.is_some() {
            return self.print_passed_over(document.id().number());
        }
        self.has_printed = true;
        Ok(self.out.name_line(&document.name()?)?)
    }

    fn finish(mut self) -> Result<bool> {
        self.print_passed_over(usize::MAX)?;
        self.out.flush()?;
        Ok(self.has_printed)
    }
}
