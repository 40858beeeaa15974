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
    pub fn of_lines(out: TextWriter, names: bool) -> Self {
        CountPrinter { out, matcher: None, names, name: Vec::new(), count: 0, found: false }
    }

    pub fn of_matches(out: TextWriter, matcher: Matcher<'a>, names: bool) -> Self {
        CountPrinter { matcher: Some(matcher), ..Self::of_lines(out, names) }
    }
}

impl Printer for CountPrinter<'_> {
    fn begin_document(&mut self, document: &Document) -> Result<()> {
        if self.names {
            self.name = document.name()?;
        }
        self.count = 0;
        self.found = true;
        Ok(())
    }

    #[inline]
    fn line(&mut self, line: &Line) -> io::Result<()> {
        self.count += match self.matcher {
            Some(matcher) => matcher.matches(line.text).count() as u64,
            None => 1,
        };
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

/// `-l`.
pub struct NamesWithMatch {
    out: TextWriter,
    has_printed: bool,
}

impl NamesWithMatch {
    pub fn new(out: TextWriter) -> Self {
        NamesWithMatch { out, has_printed: false }
    }
}

impl Printer for NamesWithMatch {
    fn begin_document(&mut self, document: &Document) -> Result<()> {
        self.has_printed = true;
        Ok(self.out.name_line(&document.name()?)?)
    }

    fn finish(mut self) -> Result<bool> {
        self.out.flush()?;
        Ok(self.has_printed)
    }
}

/// `--files-without-match`: the documents that the search passes over.
pub struct NamesWithoutMatch<'a> {
    out: TextWriter,
    index: &'a Index,
    globs: &'a Globs<'a>,
    /// The number of the document after the last one with a match.
    next: usize,
    has_printed: bool,
}

impl<'a> NamesWithoutMatch<'a> {
    pub fn new(out: TextWriter, index: &'a Index, globs: &'a Globs<'a>) -> Self {
        NamesWithoutMatch { out, index, globs, next: 0, has_printed: false }
    }

    /// Prints the documents between the last one with a match and number `end`.
    fn print_until(&mut self, end: usize) -> Result<()> {
        for number in self.next..end {
            let id = DocumentId::new(number);
            if self.globs.accept(id) {
                self.out.name_line(&self.index.document(id)?.name()?)?;
                self.has_printed = true;
            }
        }
        self.next = end + 1;
        Ok(())
    }
}

impl Printer for NamesWithoutMatch<'_> {
    fn begin_document(&mut self, document: &Document) -> Result<()> {
        self.print_until(document.id().number())
    }

    fn finish(mut self) -> Result<bool> {
        self.print_until(self.index.documents().len())?;
        self.out.flush()?;
        Ok(self.has_printed)
    }
}
