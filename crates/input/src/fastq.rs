//! A document for each FASTQ read.
//!
//! A read is a header, its sequence, a line that starts with `+`, and as many qualities as there are bases.
//! Old files wrap the sequence and the qualities over several lines. Qualities can start with `@` or `+`, so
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
        is_put_back: false,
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
    is_put_back: bool,
}

impl Lines<'_> {
    /// False at the end of the file.
    fn advance(&mut self) -> io::Result<bool> {
        if std::mem::take(&mut self.is_put_back) {
            return Ok(true);
        }
        self.line.clear();
        self.number += 1;
        let len = self.input.by_ref().take(MAX_LINE_LEN as u64 + 1).read_until(b'\n', &mut self.line)?;
        self.line.truncate(self.line.trim_ascii_end().len());
        if len > MAX_LINE_LEN {
            return Err(io::Error::other(format!("line {} has more than {MAX_LINE_LEN} bytes", self.number)));
        }
        Ok(len > 0)
    }

    /// Reads what follows a header. The inner error says how that is malformed.
    fn read_body(&mut self, sequence: &mut Vec<u8>) -> io::Result<Result<(), String>> {
        let header_line = self.number;
        sequence.clear();
        loop {
            let has_line = self.advance()?;
            if self.line.starts_with(b"+") {
                break;
            } else if !has_line || self.line.starts_with(b"@") || sequence.len() > MAX_LINE_LEN {
                self.is_put_back = has_line;
                return Ok(Err("the read has no line that starts with '+'".into()));
            }
            sequence.extend_from_slice(&self.line);
        }
        let bases = sequence.len();
        // If the sequence took one line then so do the qualities, and too few must not swallow the next read.
        let is_wrapped = self.number - header_line > 2;
        let mut qualities = 0;
        while qualities < bases && (qualities == 0 || is_wrapped) && self.advance()? {
            qualities += self.line.len();
        }
        Ok(if qualities == bases {
            Ok(())
        } else {
            Err(format!("the read has {bases} bases but {qualities} qualities"))
        })
    }
}
