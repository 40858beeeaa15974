//! A document for each FASTA record. Only the header is ever held in memory.

use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, Read};

use lzindex_format::Rest;
use lzindex_format::limits::{MAX_DESCRIPTION_LEN, MAX_NAME_LEN};

use crate::cut::is_cut_short;
use crate::document::RecordSink;
use crate::error::copy_of;
use crate::limits::BUFFER_LEN;
use crate::rests::{Wrapping, add_header};
use crate::{InputError, Note};

/// Looking only so far for a line break keeps a long line with many blanks linear.
const SCAN_LEN: usize = 256;
/// No more of a header can be stored.
const MAX_HEADER_LEN: usize = MAX_NAME_LEN + 1 + MAX_DESCRIPTION_LEN;

/// With `keep_partial`, a sequence ends where the input is cut short, and the error comes after it.
pub(crate) fn read_records<E: From<InputError>>(
    input: &mut dyn Read,
    keep_partial: bool,
    sink: &mut RecordSink<E>,
) -> Result<(), E> {
    let path = sink.path;
    let mut fasta = Fasta {
        input: BufReader::with_capacity(BUFFER_LEN, input),
        keep_partial,
        line: 1,
        at_line_start: true,
        after_cr: false,
        stray_header: None,
        failure: None,
        kept: sink.kept,
        wrapping: Wrapping::default(),
    };
    let failed = |line, source| InputError::read_at_line(path, line, source);
    if fasta.seek_sequence().map_err(|source| failed(fasta.line, source))? {
        let reason = "expected a FASTA header, which starts with '>'";
        return Err(InputError::record(path, fasta.line, reason).into());
    }
    let mut header = Vec::new();
    let mut gap = fasta.wrapping.take_others();
    loop {
        if !fasta.next_header(&mut header).map_err(|source| failed(fasta.line, source))? {
            return Ok(());
        }
        let line = fasta.line;
        let named = sink.split_header(&header, "FASTA header");
        if let Err(reason) = &named {
            sink.reject(line, reason)?;
        }
        fasta.skip_to_line_break().map_err(|source| failed(line, source))?;
        let passed = fasta.wrapping.take_others();
        let Ok((name, description)) = named else { continue };
        if let Some(mut rest) = sink.kept.map(RefCell::borrow_mut) {
            rest.clear();
            rest.gap(&std::mem::take(&mut gap));
            add_header(&mut rest, &passed, &name, description, sink.qualify_names);
        }
        let visited = sink.accept(name, line, description, &mut fasta);
        // This comes first: the visitor knows the record's id, but not which file is at fault.
        if let Some(source) = fasta.failure {
            return Err(failed(fasta.line, source).into());
        }
        visited?;
        if let Some(line) = fasta.stray_header.take() {
            sink.tell(Note::HeaderInSequence { path: path.into(), line });
        }
    }
}

/// As a reader, yields the current record's sequence.
struct Fasta<'a> {
    input: BufReader<&'a mut dyn Read>,
    keep_partial: bool,
    line: u64,
    at_line_start: bool,
    after_cr: bool,
    /// The first line of the current record with a `>` in its sequence.
    stray_header: Option<u64>,
    /// The first error that the visitor met.
    failure: Option<io::Error>,
    /// The rest of the current record, if records are kept, and what has been passed that is not in it yet.
    kept: Option<&'a RefCell<Rest>>,
    wrapping: Wrapping,
}

impl Fasta<'_> {
    /// Skips what is left of a sequence, then reads a `header`. Stops early once that is too long. False at
    /// the end of the file.
    fn next_header(&mut self, header: &mut Vec<u8>) -> io::Result<bool> {
        // What is left of a record is not kept.
        let kept = self.kept.take();
        while self.seek_sequence()? {
            self.skip_to_line_break()?;
        }
        self.kept = kept;
        if self.peek()?.is_none() {
            return Ok(false);
        }
        self.advance(">".len());
        while self.peek()?.is_some_and(is_blank) {
            self.advance(1);
        }
        header.clear();
        loop {
            let available = self.input.fill_buf()?;
            let len = len_before_line_break(available).min(MAX_HEADER_LEN - header.len());
            if len == 0 {
                return Ok(true);
            }
            header.extend_from_slice(&available[..len]);
            self.advance(len);
        }
    }

    /// Skips line breaks, blanks and comments. True at a byte of sequence, false at a header or the end.
    fn seek_sequence(&mut self) -> io::Result<bool> {
        loop {
            match self.peek()? {
                None => return Ok(false),
                Some(b'>') if self.at_line_start => return Ok(false),
                Some(b';') if self.at_line_start => self.skip_to_line_break()?,
                Some(byte @ (b'\n' | b'\r')) => {
                    let ends_crlf = byte == b'\n' && self.after_cr;
                    if !ends_crlf {
                        self.line += 1;
                    }
                    self.at_line_start = true;
                    self.after_cr = byte == b'\r';
                    self.pass(1);
                }
                Some(byte) if is_blank(byte) => self.pass(1),
                Some(_) => return Ok(true),
            }
        }
    }

    fn skip_to_line_break(&mut self) -> io::Result<()> {
        loop {
            let len = len_before_line_break(self.input.fill_buf()?);
            if len == 0 {
                return Ok(());
            }
            self.advance(len);
        }
    }

    fn copy_sequence(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() {
            match self.seek_sequence() {
                Ok(true) => {}
                Err(error) if !(self.keep_partial && is_cut_short(&error)) => return Err(error),
                _ => {
                    if let Some(rest) = self.kept {
                        self.wrapping.finish(&mut rest.borrow_mut());
                    }
                    break;
                }
            }
            let available = self.input.buffer();
            let room = buffer.len() - filled;
            let scanned = &available[..available.len().min(room).min(SCAN_LEN)];
            let line = &scanned[..len_before_line_break(scanned)];
            let len = memchr::memchr2(b' ', b'\t', line).unwrap_or(line.len());
            if self.stray_header.is_none() && memchr::memchr(b'>', &line[..len]).is_some() {
                self.stray_header = Some(self.line);
            }
            buffer[filled..][..len].copy_from_slice(&available[..len]);
            filled += len;
            if let Some(rest) = self.kept {
                self.wrapping.text(len, &mut rest.borrow_mut());
            }
            self.input.consume(len);
            self.at_line_start = false;
            self.after_cr = false;
        }
        Ok(filled)
    }

    fn peek(&mut self) -> io::Result<Option<u8>> {
        Ok(self.input.fill_buf()?.first().copied())
    }

    /// Moves past bytes that are no sequence.
    fn pass(&mut self, len: usize) {
        if self.kept.is_some() {
            self.wrapping.other(&self.input.buffer()[..len]);
        }
        self.input.consume(len);
    }

    /// The same for bytes that hold no line break.
    fn advance(&mut self, len: usize) {
        self.pass(len);
        self.at_line_start = false;
        self.after_cr = false;
    }
}

impl Read for Fasta<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.copy_sequence(buffer).map_err(|error| {
            let copy = copy_of(&error);
            self.failure.get_or_insert(error);
            copy
        })
    }
}

fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

fn len_before_line_break(bytes: &[u8]) -> usize {
    memchr::memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len())
}
