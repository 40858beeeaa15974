//! The pieces of plain output: names, numbers and text, in colour if wanted and safe for a terminal.

use std::io::{self, Write};
use std::ops::Range;

use anstyle::{AnsiColor, Reset, Style};
use lzindex_common::Escaped;

use super::flags::Flags;
use crate::output::Stdout;

// ripgrep's default colours.
pub const PLAIN: Style = Style::new();
pub const LINE_NUMBER: Style = AnsiColor::Green.on_default();
const NAME: Style = AnsiColor::Magenta.on_default();
const MATCH: Style = AnsiColor::Red.on_default().bold();

pub struct TextWriter {
    out: Stdout,
    colored: bool,
    null_after_name: bool,
    terminator: &'static [u8],
}

impl TextWriter {
    pub fn new(out: Stdout, flags: &Flags) -> Self {
        TextWriter {
            colored: flags.colored(out.is_terminal()),
            null_after_name: flags.null,
            terminator: if flags.crlf { b"\r\n" } else { b"\n" },
            out,
        }
    }

    pub fn is_terminal(&self) -> bool {
        self.out.is_terminal()
    }

    pub fn written(&self) -> u64 {
        self.out.written()
    }

    pub fn is_colored(&self) -> bool {
        self.colored
    }

    /// Writes bytes that do not come from the index.
    #[inline]
    pub fn raw(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.out.write_all(bytes)
    }

    #[inline]
    fn switch_to(&mut self, style: Style) -> io::Result<()> {
        if self.colored {
            // ripgrep resets before every style.
            write!(self.out, "{Reset}{style}")?;
        }
        Ok(())
    }

    #[inline]
    pub fn name(&mut self, name: &[u8]) -> io::Result<()> {
        self.switch_to(NAME)?;
        self.out.write_terminal_safe(name)?;
        self.switch_to(PLAIN)
    }

    /// A name at the start of a line.
    #[inline]
    pub fn name_field(&mut self, name: &[u8], separator: u8) -> io::Result<()> {
        self.name(name)?;
        self.raw(&[if self.null_after_name { b'\0' } else { separator }])
    }

    /// A name on a line of its own.
    pub fn name_line(&mut self, name: &[u8]) -> io::Result<()> {
        self.name(name)?;
        self.end_line_with(if self.null_after_name { b"\0" } else { self.terminator })
    }

    #[inline]
    pub fn number(&mut self, number: u64) -> io::Result<()> {
        self.raw(itoa::Buffer::new().format(number).as_bytes())
    }

    #[inline]
    pub fn number_field(&mut self, number: u64, style: Style, separator: u8) -> io::Result<()> {
        self.switch_to(style)?;
        self.number(number)?;
        self.switch_to(PLAIN)?;
        self.raw(&[separator])
    }

    /// Text of a document, without a line terminator.
    #[inline]
    pub fn text(&mut self, text: &[u8]) -> io::Result<()> {
        if self.is_terminal() {
            write!(self.out, "{}", Escaped::new(text).keeping_tabs())
        } else {
            self.raw(text)
        }
    }

    /// Text with its matches in colour. Matches that touch are coloured as one.
    pub fn highlight(&mut self, text: &[u8], matches: impl Iterator<Item = Range<usize>>) -> io::Result<()> {
        let mut matches = matches
            .map(|found| found.start..found.end.min(text.len()))
            .filter(|found| !found.is_empty())
            .peekable();
        let mut written = 0;
        while let Some(mut joined) = matches.next() {
            while let Some(touching) = matches.next_if(|next| next.start == joined.end) {
                joined.end = touching.end;
            }
            self.text(&text[written..joined.start])?;
            written = joined.end;
            self.switch_to(MATCH)?;
            self.text(&text[joined])?;
            self.switch_to(PLAIN)?;
        }
        self.text(&text[written..])
    }

    #[inline]
    pub fn end_line(&mut self) -> io::Result<()> {
        self.end_line_with(self.terminator)
    }

    #[inline]
    pub fn end_line_with(&mut self, terminator: &[u8]) -> io::Result<()> {
        self.raw(terminator)?;
        self.out.flush_terminal()
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
