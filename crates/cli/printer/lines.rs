//! The usual output: matching lines and their context.

use std::io;
use std::iter::once;
use std::ops::Range;

use anyhow::Result;
use lzindex_query::{Document, Line};

use super::binary::Binary;
use super::feed::Printer;
use super::flags::Flags;
use super::matcher::Matcher;
use super::text_writer::{LINE_NUMBER, PLAIN, TextWriter};

pub struct LinePrinter<'a> {
    out: TextWriter,
    matcher: Matcher<'a>,
    flags: &'a Flags,
    names: bool,
    headings: bool,
    line_numbers: bool,
    has_context: bool,
    max_line_len: usize,
    has_printed: bool,
    found: bool,
    document: CurrentDocument,
}

struct CurrentDocument {
    name: Vec<u8>,
    binary: Binary,
    /// Whether a line was withheld as binary. Nothing after it is printed.
    is_cut_off: bool,
    has_match: bool,
    /// The number of the last line that was printed.
    last_printed: Option<u64>,
}

impl CurrentDocument {
    fn new(name: Vec<u8>, binary: Binary) -> Self {
        CurrentDocument { name, binary, is_cut_off: false, has_match: false, last_printed: None }
    }
}

impl<'a> LinePrinter<'a> {
    pub fn new(out: TextWriter, matcher: Matcher<'a>, flags: &'a Flags, names: bool) -> Self {
        LinePrinter {
            headings: flags.headings(out.is_terminal()),
            line_numbers: flags.line_numbers(out.is_terminal()),
            has_context: flags.lines_before() > 0 || flags.lines_after() > 0,
            max_line_len: flags.max_line_len(),
            has_printed: false,
            found: false,
            document: CurrentDocument::new(Vec::new(), Binary::No),
            out,
            matcher,
            flags,
            names,
        }
    }

    /// Marks a break between lines that are not neighbours.
    fn context_separator(&mut self) -> io::Result<()> {
        self.out.raw(b"--")?;
        self.out.end_line()
    }

    /// What stands above the first line of a document.
    fn preamble(&mut self) -> io::Result<()> {
        if self.has_printed && self.headings {
            self.out.end_line()?;
        } else if self.has_printed && self.has_context {
            self.context_separator()?;
        }
        self.has_printed = true;
        if self.headings && self.names {
            self.out.name_line(&self.document.name)?;
        }
        Ok(())
    }

    /// What stands before the text, which starts `start` bytes into the line.
    #[inline]
    fn fields(&mut self, line: &Line, start: usize) -> io::Result<()> {
        let separator = if line.is_match { b':' } else { b'-' };
        if self.names && !self.headings {
            self.out.name_field(&self.document.name, separator)?;
        }
        if self.line_numbers {
            self.out.number_field(line.number, LINE_NUMBER, separator)?;
        }
        if self.flags.byte_offset {
            self.out.number_field(line.offset + start as u64, PLAIN, separator)?;
        }
        Ok(())
    }

    /// `-o`. A line without a match, such as one of context, is printed whole.
    fn each_match(&mut self, line: &Line) -> io::Result<()> {
        let Some(matches) = self.matcher.matches_if_any(line.text) else { return self.whole_line(line) };
        for found in matches {
            self.single_match(line, found)?;
        }
        Ok(())
    }

    fn single_match(&mut self, line: &Line, found: Range<usize>) -> io::Result<()> {
        self.fields(line, found.start)?;
        if found.len() > self.max_line_len {
            return self.omission(line, 0);
        }
        let text = &line.text[found];
        self.out.highlight(text, once(0..text.len()))?;
        self.out.end_line()
    }

    #[inline]
    fn whole_line(&mut self, line: &Line) -> io::Result<()> {
        self.fields(line, 0)?;
        // Only colour needs to know where the matches are.
        let matches = if self.out.is_colored() { self.matcher.matches_if_any(line.text) } else { None };
        if line.text.len() > self.max_line_len {
            let known_matches = matches.map_or(0, Iterator::count);
            return self.omission(line, known_matches);
        }
        // A terminal is sent this carriage return as it is, and any other as an escape.
        let content = match line.text {
            [content @ .., b'\r', b'\n'] if self.out.is_terminal() => content,
            text => self.matcher.content(text),
        };
        let own_terminator = &line.text[content.len()..];
        // With --crlf, ripgrep ends a highlighted line with CR LF even if it had only a line feed.
        let replace_terminator = own_terminator.is_empty() || (self.flags.crlf && matches.is_some());
        match matches {
            Some(matches) => self.out.highlight(content, matches)?,
            None => self.out.text(content)?,
        }
        if replace_terminator { self.out.end_line() } else { self.out.end_line_with(own_terminator) }
    }

    /// Stands in for text that is too long.
    fn omission(&mut self, line: &Line, known_matches: usize) -> io::Result<()> {
        if known_matches > 0 {
            self.out.raw(b"[Omitted long line with ")?;
            self.out.number(known_matches as u64)?;
            self.out.raw(b" matches]")?;
        } else if line.is_match {
            self.out.raw(b"[Omitted long matching line]")?;
        } else {
            self.out.raw(b"[Omitted long context line]")?;
        }
        self.out.end_line()
    }
}

impl Printer for LinePrinter<'_> {
    fn begin_document(&mut self, document: &Document) -> Result<()> {
        let name = if self.names { document.name()? } else { Vec::new() };
        self.document = CurrentDocument::new(name, Binary::of(document, self.flags.text)?);
        Ok(())
    }

    #[inline]
    fn line(&mut self, line: &Line) -> io::Result<()> {
        // Context that is withheld must not hide the match that follows it.
        self.document.has_match |= line.is_match;
        if self.document.is_cut_off {
            return Ok(());
        }
        let follows_gap = self.document.last_printed.is_some_and(|last| last + 1 != line.number);
        if self.has_context && follows_gap {
            self.context_separator()?;
        }
        self.document.binary.inspect(line);
        if self.document.binary.offset().is_some() {
            self.document.is_cut_off = true;
            return Ok(());
        }
        if self.document.last_printed.is_none() {
            self.preamble()?;
        }
        self.document.last_printed = Some(line.number);
        if self.flags.only_matching { self.each_match(line) } else { self.whole_line(line) }
    }

    fn end_document(&mut self) -> io::Result<()> {
        if !self.document.has_match {
            return Ok(());
        }
        self.found = true;
        let Some(offset) = self.document.binary.offset() else { return Ok(()) };
        if self.names {
            self.out.name(&self.document.name)?;
            self.out.raw(b": ")?;
        }
        self.has_printed = true;
        self.out.raw(br#"binary file matches (found "\0" byte around offset "#)?;
        self.out.number(offset)?;
        self.out.end_line_with(b")\n")
    }

    fn finish(mut self) -> Result<bool> {
        self.out.flush()?;
        Ok(self.found)
    }
}
