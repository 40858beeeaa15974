//! The usual output: matching lines and their context.

use std::collections::VecDeque;
use std::io;
use std::iter::{from_fn, once};
use std::ops::Range;

use anyhow::Result;
use bstr::ByteSlice;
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
    columns: bool,
    /// Whether ripgrep would know where the matches are, which shows in its notes on long lines.
    finds_matches: bool,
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
            columns: flags.columns(),
            finds_matches: out.is_colored() || flags.columns() || flags.vimgrep || flags.stats,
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

    pub fn written(&self) -> u64 {
        self.out.written()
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

    /// What stands before the text, which starts `start` bytes into the line. `found` is where its match starts.
    #[inline]
    fn fields(&mut self, line: &Line, start: usize, found: Option<usize>) -> io::Result<()> {
        let separator = if line.is_match { b':' } else { b'-' };
        if self.names && !self.headings {
            self.out.name_field(&self.document.name, separator)?;
        }
        if self.line_numbers {
            self.out.number_field(line.number, LINE_NUMBER, separator)?;
        }
        if let Some(found) = found.filter(|_| self.columns) {
            self.out.number_field(found as u64 + 1, PLAIN, separator)?;
        }
        if self.flags.byte_offset {
            self.out.number_field(line.offset + start as u64, PLAIN, separator)?;
        }
        Ok(())
    }

    /// `-o` and `--vimgrep`. A line without a match, such as one of context, is printed whole.
    fn each_match(&mut self, line: &Line) -> io::Result<()> {
        let Some(matches) = self.matcher.matches_if_any(line.text) else { return self.whole_line(line) };
        for found in matches {
            self.fields(line, found.start, Some(found.start))?;
            if self.flags.only_matching {
                self.single_match(line, found)?;
            } else if line.text.len() <= self.max_line_len {
                self.text_of(line, Some(once(found)))?;
            } else if self.out.is_colored() {
                self.long_text(line, line.text, vec![found])?;
            } else {
                self.long_text(line, line.text, self.matcher.matches(line.text).collect())?;
            }
        }
        Ok(())
    }

    fn single_match(&mut self, line: &Line, found: Range<usize>) -> io::Result<()> {
        let text = &line.text[found];
        if text.len() > self.max_line_len {
            return self.long_text(line, text, once(0..text.len()).collect());
        }
        self.out.highlight(text, once(0..text.len()))?;
        self.out.end_line()
    }

    /// `--window`. Of a line without a match, the start is printed.
    fn windows(&mut self, line: &Line, around: usize) -> io::Result<()> {
        let mut windows = self.matcher.windows(line.text, around).peekable();
        if windows.peek().is_none() {
            let content = self.matcher.content(line.text);
            let ends = content.char_indices().map(|(_, end, _)| end);
            let len = ends.take_while(|&end| end <= around.saturating_mul(2)).last().unwrap_or(0);
            self.fields(line, 0, None)?;
            self.out.text(&content[..len])?;
            return self.out.end_line();
        }
        let mut matches = self.matcher.matches(line.text).peekable();
        // The matches that reach into the current window.
        let mut shown = VecDeque::new();
        for (window, found) in windows {
            shown.extend(from_fn(|| matches.next_if(|next| next.start < window.end)));
            while shown.front().is_some_and(|first| first.end <= window.start) {
                shown.pop_front();
            }
            self.fields(line, window.start, Some(found.start))?;
            let moved =
                shown.iter().map(|found| found.start.saturating_sub(window.start)..found.end - window.start);
            self.out.highlight(&line.text[window.clone()], moved)?;
            self.out.end_line()?;
        }
        Ok(())
    }

    #[inline]
    fn whole_line(&mut self, line: &Line) -> io::Result<()> {
        let mut matches = if self.finds_matches { self.matcher.matches_if_any(line.text) } else { None };
        let first = matches.as_mut().and_then(|matches| Some(matches.peek()?.start));
        self.fields(line, 0, first)?;
        if line.text.len() > self.max_line_len {
            return self.long_text(line, line.text, matches.into_iter().flatten().collect());
        }
        self.text_of(line, matches.filter(|_| self.out.is_colored()))
    }

    #[inline]
    fn text_of(
        &mut self,
        line: &Line,
        matches: Option<impl Iterator<Item = Range<usize>>>,
    ) -> io::Result<()> {
        // A terminal is sent this carriage return as it is, and any other as an escape.
        let content = match line.text {
            [content @ .., b'\r', b'\n'] if self.out.is_terminal() => content,
            text => self.matcher.content(text),
        };
        let own_terminator = &line.text[content.len()..];
        // With --crlf, ripgrep ends a highlighted line with CR LF even if it had only a line feed.
        let is_highlighted = matches.is_some() && self.out.is_colored();
        let replace_terminator = own_terminator.is_empty() || (self.flags.crlf && is_highlighted);
        match matches {
            Some(matches) => self.out.highlight(content, matches)?,
            None => self.out.text(content)?,
        }
        if replace_terminator { self.out.end_line() } else { self.out.end_line_with(own_terminator) }
    }

    /// Stands in for `text` of `line` that is too long, and has these known `matches`.
    fn long_text(&mut self, line: &Line, text: &[u8], matches: Vec<Range<usize>>) -> io::Result<()> {
        let note = if self.flags.max_columns_preview {
            let len = text.grapheme_indices().take(self.max_line_len).last().map_or(0, |(_, end, _)| end);
            self.out.highlight(self.matcher.content(&text[..len]), matches.iter().cloned())?;
            match matches.iter().filter(|found| found.start >= len).count() {
                _ if matches.is_empty() => " [... omitted end of long line]".into(),
                1 => " [... 1 more match]".into(),
                more => format!(" [... {more} more matches]"),
            }
        } else if !matches.is_empty() && !self.flags.only_matching {
            format!("[Omitted long line with {} matches]", self.matcher.matches(line.text).count())
        } else if line.is_match {
            "[Omitted long matching line]".into()
        } else {
            "[Omitted long context line]".into()
        };
        self.out.raw(note.as_bytes())?;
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
        if let Some(around) = self.flags.window {
            self.windows(line, around)
        } else if self.flags.only_matching || self.flags.vimgrep {
            self.each_match(line)
        } else {
            self.whole_line(line)
        }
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
