//! `--stats`.

use std::io::{self, Write};
use std::time::Instant;

use anyhow::Result;
use lzindex_query::{Document, Index, Line};

use super::binary::Binary;
use super::feed::Printer;
use super::flags::Flags;
use super::lines::LinePrinter;
use super::matcher::Matcher;
use super::tally::Tally;
use crate::output::Stdout;

#[derive(Default)]
pub struct Stats {
    matches: u64,
    matched_lines: u64,
    documents_with_match: u64,
    bytes_printed: u64,
    /// What `-m` and binary data left out of the documents with a match.
    bytes_left_out: u64,
}

impl Stats {
    pub fn print(&self, index: &Index, started: Instant) -> Result<()> {
        let searching = started.elapsed();
        let mut documents = 0;
        let mut bytes = 0;
        for id in index.searched_documents() {
            documents += 1;
            bytes += index.document(id)?.len();
        }
        let mut out = Stdout::for_verdict();
        writeln!(out)?;
        writeln!(out, "{} matches", self.matches)?;
        writeln!(out, "{} matched lines", self.matched_lines)?;
        writeln!(out, "{} files contained matches", self.documents_with_match)?;
        writeln!(out, "{documents} files searched")?;
        writeln!(out, "{} bytes printed", self.bytes_printed)?;
        writeln!(out, "{} bytes searched", bytes.saturating_sub(self.bytes_left_out))?;
        writeln!(out, "{:.6} seconds spent searching", searching.as_secs_f64())?;
        writeln!(out, "{:.6} seconds", started.elapsed().as_secs_f64())?;
        Ok(out.flush()?)
    }
}

/// Counts lines on their way to a printer, if there is one.
pub struct Counted<'a> {
    printer: Option<LinePrinter<'a>>,
    matcher: Matcher<'a>,
    flags: &'a Flags,
    stats: &'a mut Stats,
    tally: Tally,
}

impl<'a> Counted<'a> {
    pub fn new(
        printer: Option<LinePrinter<'a>>,
        matcher: Matcher<'a>,
        flags: &'a Flags,
        stats: &'a mut Stats,
    ) -> Self {
        Counted { printer, matcher, flags, stats, tally: Tally::new(0, Binary::No) }
    }
}

impl Printer for Counted<'_> {
    fn begin_document(&mut self, document: &Document) -> Result<()> {
        self.tally = Tally::new(document.len(), Binary::of(document, self.flags.text)?);
        self.printer.as_mut().map_or(Ok(()), |printer| printer.begin_document(document))
    }

    fn line(&mut self, line: &Line) -> io::Result<()> {
        self.tally.add(line, self.matcher.matches(line.text).count() as u64, self.flags);
        self.printer.as_mut().map_or(Ok(()), |printer| printer.line(line))
    }

    fn end_document(&mut self) -> io::Result<()> {
        self.stats.matches += self.tally.matches;
        self.stats.matched_lines += self.tally.matched_lines;
        self.stats.documents_with_match += 1;
        self.stats.bytes_left_out += self.tally.len - self.tally.bytes_searched(self.flags);
        self.printer.as_mut().map_or(Ok(()), LinePrinter::end_document)
    }

    fn finish(self) -> Result<bool> {
        let Some(printer) = self.printer else { return Ok(self.stats.documents_with_match > 0) };
        self.stats.bytes_printed = printer.written();
        printer.finish()
    }
}
