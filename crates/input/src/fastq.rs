//! A document for each FASTQ read.
//!
//! A read is a header, its sequence, a line that starts with `+`, and as many qualities as there are bases.
//! The sequence or the qualities may be wrapped over several lines. Qualities can start with `@` or `+`, so
//! only their number tells where they end.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read};

use lzindex_format::Rest;

use crate::InputError;
use crate::document::RecordSink;
use crate::limits::{BUFFER_LEN, MAX_JSONL_LINE_LEN as MAX_LINE_LEN};
use crate::rests::{Wrapping, add_header};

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
        untaken: sink.kept.map(|_| VecDeque::new()),
        taken: 0,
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
            Ok((name, description)) => {
                if let Some(rest) = sink.kept {
                    let gap = lines.take_up_to(line - 1);
                    let record = lines.take_up_to(lines.number);
                    write_rest(
                        &mut rest.borrow_mut(),
                        &gap,
                        &record,
                        (&name, description),
                        sink.qualify_names,
                    );
                }
                sink.accept(name, line, description, &mut &sequence[..])?
            }
            Err(reason) => {
                lines.take_up_to(lines.number);
                sink.reject(line, reason)?
            }
        }
    }
}

/// `gap` is the lines before those of the `record`.
fn write_rest(
    rest: &mut Rest,
    gap: &[Vec<u8>],
    record: &[Vec<u8>],
    (name, description): (&[u8], &[u8]),
    is_qualified: bool,
) {
    rest.clear();
    // Any others are of reads that were left out.
    let blank_lines = gap.iter().rev().take_while(|line| line.trim_ascii().is_empty()).count();
    rest.gap(&gap[gap.len() - blank_lines..].concat());
    let mut lines = record.iter();
    let header = |rest: &mut Rest, line: &[u8]| add_header(rest, line, name, description, is_qualified);
    header(rest, lines.next().map_or(&[], |line| line));
    let mut wrapping = Wrapping::default();
    for line in lines.by_ref() {
        if line.starts_with(b"+") {
            wrapping.finish(rest);
            header(rest, line);
            break;
        }
        let (bases, ending) = line.split_at(line.trim_ascii_end().len());
        wrapping.text(bases.len(), rest);
        wrapping.other(ending);
    }
    for line in lines {
        let (qualities, ending) = line.split_at(line.trim_ascii_end().len());
        rest.bytes(qualities);
        rest.bytes(ending);
    }
}

struct Lines<'a> {
    input: BufReader<&'a mut dyn Read>,
    /// Without the white space at its end.
    line: Vec<u8>,
    number: u64,
    /// Lines to be read again, the next one last.
    put_back: Vec<Vec<u8>>,
    /// If records are kept: the lines as they were read, after so many that have been taken.
    untaken: Option<VecDeque<Vec<u8>>>,
    taken: u64,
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
        if let Some(untaken) = &mut self.untaken {
            untaken.push_back(self.line.clone());
        }
        self.line.truncate(self.line.trim_ascii_end().len());
        if len > MAX_LINE_LEN {
            return Err(io::Error::other(format!("line {} has more than {MAX_LINE_LEN} bytes", self.number)));
        }
        Ok(len > 0)
    }

    /// The lines that have not been taken, up to the one with this `number`.
    fn take_up_to(&mut self, number: u64) -> Vec<Vec<u8>> {
        let Some(untaken) = &mut self.untaken else { return Vec::new() };
        let count = untaken.len().min(number.saturating_sub(self.taken) as usize);
        self.taken += count as u64;
        untaken.drain(..count).collect()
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
        // A read without bases still has a line for its qualities.
        if bases == 0 && self.advance()? && !self.line.is_empty() {
            self.put_back(self.line.clone());
        }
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
