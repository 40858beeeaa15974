//! `--json`: ripgrep's messages, with their fields in its order.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use anyhow::Result;
use lzindex_query::{Document, Line};
use serde_json::{Value, json};

use super::binary::Binary;
use super::feed::Printer;
use super::flags::Flags;
use super::json_writer::JsonWriter;
use super::matcher::Matcher;
use super::tally::Tally;
use crate::output::Stdout;

pub struct JsonPrinter<'a> {
    out: JsonWriter,
    matcher: Matcher<'a>,
    flags: &'a Flags,
    started: Instant,
    totals: Stats,
    document: CurrentDocument,
}

struct CurrentDocument {
    name: Vec<u8>,
    tally: Tally,
    started: Instant,
    /// The bytes of output before its first message.
    written_before: u64,
}

impl CurrentDocument {
    fn new(name: Vec<u8>, len: u64, binary: Binary, written_before: u64) -> Self {
        CurrentDocument { name, tally: Tally::new(len, binary), started: Instant::now(), written_before }
    }
}

#[derive(Default)]
struct Stats {
    elapsed: Duration,
    documents: u64,
    bytes_searched: u64,
    bytes_printed: u64,
    matched_lines: u64,
    matches: u64,
}

impl Stats {
    fn add(&mut self, other: &Stats) {
        self.elapsed += other.elapsed;
        self.documents += other.documents;
        self.bytes_searched += other.bytes_searched;
        self.bytes_printed += other.bytes_printed;
        self.matched_lines += other.matched_lines;
        self.matches += other.matches;
    }

    fn to_json(&self) -> Value {
        json!({
            "elapsed": duration_to_json(self.elapsed),
            "searches": self.documents,
            "searches_with_match": self.documents,
            "bytes_searched": self.bytes_searched,
            "bytes_printed": self.bytes_printed,
            "matched_lines": self.matched_lines,
            "matches": self.matches,
        })
    }
}

fn duration_to_json(time: Duration) -> Value {
    json!({
        "secs": time.as_secs(),
        "nanos": time.subsec_nanos(),
        "human": format!("{:.6}s", time.as_secs_f64()),
    })
}

impl<'a> JsonPrinter<'a> {
    pub fn new(matcher: Matcher<'a>, flags: &'a Flags) -> Self {
        JsonPrinter {
            out: JsonWriter::new(Stdout::new()),
            matcher,
            flags,
            started: Instant::now(),
            totals: Stats::default(),
            document: CurrentDocument::new(Vec::new(), 0, Binary::No, 0),
        }
    }

    /// A message about the current document, up to and with its path.
    fn open_message(&mut self, kind: &str) -> io::Result<()> {
        self.out.raw(r#"{"type":""#)?;
        self.out.raw(kind)?;
        self.out.raw(r#"","data":{"path":"#)?;
        self.out.data(&self.document.name)
    }

    fn close_message(&mut self) -> io::Result<()> {
        self.out.raw("}}")?;
        self.out.end_line()
    }

    /// Writes the matches in `line`, and returns their number.
    fn submatches(&mut self, line: &[u8]) -> io::Result<u64> {
        let mut count = 0;
        self.out.raw(r#","submatches":["#)?;
        for found in self.matcher.matches(line) {
            if count > 0 {
                self.out.raw(",")?;
            }
            self.out.raw(r#"{"match":"#)?;
            self.out.data(&line[found.clone()])?;
            self.out.raw(r#","start":"#)?;
            self.out.number(found.start as u64)?;
            self.out.raw(r#","end":"#)?;
            self.out.number(found.end as u64)?;
            self.out.raw("}")?;
            count += 1;
        }
        self.out.raw("]")?;
        Ok(count)
    }
}

impl Printer for JsonPrinter<'_> {
    fn begin_document(&mut self, document: &Document) -> Result<()> {
        let binary = Binary::of(document, self.flags.text)?;
        self.document = CurrentDocument::new(document.name()?, document.len(), binary, self.out.written());
        self.open_message("begin")?;
        Ok(self.close_message()?)
    }

    fn line(&mut self, line: &Line) -> io::Result<()> {
        self.open_message(if line.is_match { "match" } else { "context" })?;
        self.out.raw(r#","lines":"#)?;
        self.out.data(line.text)?;
        self.out.raw(r#","line_number":"#)?;
        if self.flags.line_numbers(true) {
            self.out.number(line.number)?;
        } else {
            self.out.null()?;
        }
        self.out.raw(r#","absolute_offset":"#)?;
        self.out.number(line.offset)?;
        let matches = self.submatches(line.text)?;
        self.document.tally.add(line, matches, self.flags);
        self.close_message()
    }

    fn end_document(&mut self) -> io::Result<()> {
        let stats = Stats {
            elapsed: self.document.started.elapsed(),
            documents: 1,
            bytes_searched: self.document.tally.bytes_searched(self.flags),
            bytes_printed: self.out.written() - self.document.written_before,
            matched_lines: self.document.tally.matched_lines,
            matches: self.document.tally.matches,
        };
        self.totals.add(&stats);
        self.open_message("end")?;
        self.out.raw(r#","binary_offset":"#)?;
        match self.document.tally.binary.offset() {
            Some(offset) => self.out.number(offset)?,
            None => self.out.null()?,
        }
        write!(self.out, r#","stats":{}"#, stats.to_json())?;
        self.close_message()
    }

    fn finish(mut self) -> Result<bool> {
        let mut summary = json!({
            "type": "summary",
            "data": {
                "elapsed_total": duration_to_json(self.started.elapsed()),
                "stats": self.totals.to_json(),
            },
        });
        // This is the one message whose keys ripgrep sorts.
        summary.sort_all_objects();
        let written = writeln!(self.out, "{summary}").and_then(|()| self.out.flush());
        match written {
            // The summary is printed without a match too, so a closed pipe does not imply one.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(self.totals.documents > 0),
        }
    }
}
