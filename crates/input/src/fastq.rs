//! A document for each FASTQ read.
//!
//! A read is a header, its sequence, a line that starts with `+`, and as many qualities as there are bases.
//! The sequence or the qualities may be wrapped over several lines. Qualities can start with `@` or `+`, so
//! only their number tells where they end.

use std::io::{self, BufRead, BufReader, Read};

use crate::InputError;
use crate::document::RecordSink;
use crate::limits::{BUFFER_LEN, MAX_JSONL_LINE_LEN as MAX_LINE_LEN};

pub(crate) fn read_records<E: From<InputError>>(
    input: &mut dyn Read,
    sink: &mut RecordSink<E>,
) -> Result<(), E> {
    let path = sink.path;
    let mut lines = Lines {
        input: BufReader::with_capacity(BUFFER_LEN, input),
        line: Vec::new(),
        number: 0,
        put_back: Vec::new(),
    };
    let mut header = Vec::new();
    let mut sequence = Vec::new();
    let mut is_lost = false;
    loop {
        if !lines.advance().map_err(|source| InputError::read_at_line(path, lines.number, source))? {
            return Ok(());
        }
        let line = lines.number;
        let Some(after_mark) = lines.line.strip_prefix(b"@") else {
            // One note covers all that is passed over on the way to the next header.
            if !lines.line.is_empty() && !std::mem::replace(&mut is_lost, true) {
                sink.reject(line, "expected a FASTQ header, which starts with '@'")?;
            }
            continue;
        };
        if after_mark.windows(2).any(|pair| pair == b"\r+") {
            sink.reject(line, "its lines end in CR alone; convert them to LF")?;
            continue;
        }
        after_mark.clone_into(&mut header);
        let body = lines
            .read_body(&mut sequence)
            .map_err(|source| InputError::read_at_line(path, lines.number, source))?;
        is_lost = body.is_err();
        match body.and_then(|()| sink.split_header(&header, "FASTQ header")) {
            Ok((name, description)) => sink.accept(name, line, description, &mut &sequence[..])?,
            Err(reason) => sink.reject(line, reason)?,
        }
    }
}

struct Lines<'a> {
    input: BufReader<&'a mut dyn Read>,
    /// Without the white space at its end.
    line: Vec<u8>,
    number: u64,
    /// Lines to be read again, the next one last.
    put_back: Vec<Vec<u8>>,
}

impl Lines<'_> {
    /// False at the end of the file.
    fn advance(&mut self) -> io::Result<bool> {
        self.number += 1;
        if let Some(line) = self.put_back.pop() {
            self.line = line;
            return Ok(true);
        }
        self.line.clear();
        let len = self.input.by_ref().take(MAX_LINE_LEN as u64 + 1).read_until(b'\n', &mut self.line)?;
        self.line.truncate(self.line.trim_ascii_end().len());
        if len > MAX_LINE_LEN {
            return Err(io::Error::other(format!("line {} has more than {MAX_LINE_LEN} bytes", self.number)));
        }
        Ok(len > 0)
    }

    fn put_back(&mut self, line: Vec<u8>) {
        self.put_back.push(line);
        self.number -= 1;
    }

    /// Reads what follows a header. The inner error says how that is malformed.
    fn read_body(&mut self, sequence: &mut Vec<u8>) -> io::Result<Result<(), String>> {
        sequence.clear();
        loop {
            let has_line = self.advance()?;
            if self.line.starts_with(b"+") {
                break;
            } else if !has_line || self.line.starts_with(b"@") || sequence.len() > MAX_LINE_LEN {
                if has_line {
                    self.put_back(self.line.clone());
                }
                return Ok(Err("the read has no line that starts with '+'".into()));
            }
            sequence.extend_from_slice(&self.line);
        }
        let bases = sequence.len();
        let qualities = self.count_qualities(bases)?;
        Ok(if qualities == bases {
            Ok(())
        } else {
            Err(format!("the read has {bases} bases but {qualities} qualities"))
        })
    }

    /// Reads until there are as many qualities as `bases`. Too few must not swallow the next read.
    fn count_qualities(&mut self, bases: usize) -> io::Result<usize> {
        let mut qualities = 0;
        let mut width = 0;
        // The lines from the first on that could be the next header.
        let mut doubtful = Vec::new();
        while qualities < bases {
            if !self.advance()? {
                self.number -= 1;
                break;
            }
            if qualities == 0 {
                width = self.line.len();
            } else if self.line.starts_with(b"@") || !doubtful.is_empty() {
                doubtful.push(self.line.clone());
            }
            qualities += self.line.len();
        }
        let Some((_, all_but_last)) = doubtful.split_last() else { return Ok(qualities) };
        let is_evenly_wrapped = all_but_last.iter().all(|line| line.len() == width);
        let looks_like_read = !is_evenly_wrapped && doubtful.iter().any(|line| line.starts_with(b"+"));
        if qualities != bases || looks_like_read || !self.is_between_reads()? {
            while let Some(line) = doubtful.pop() {
                qualities -= line.len();
                self.put_back(line);
            }
        }
        Ok(qualities)
    }

    fn is_between_reads(&mut self) -> io::Result<bool> {
        if !self.advance()? {
            self.number -= 1;
            return Ok(true);
        }
        self.put_back(self.line.clone());
        Ok(self.line.is_empty() || self.line.starts_with(b"@"))
    }
}
