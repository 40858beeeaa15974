//! Cuts the stream of documents into chunks, indexes them on threads, and writes them in order.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::thread::JoinHandle;

use lzindex_atomic::Output;
use lzindex_format::{HEADER_LEN, SegmentEntry};

use crate::segment::{self, Chunk, Segment};
use crate::settings::Settings;

/// Text is read, and checksummed while it is still in the cache, in steps of this size.
const READ_STEP: usize = 256 << 10;

/// Which side of a copy failed.
pub(crate) enum Failure {
    Read(io::Error),
    Write(io::Error),
}

/// The new text of an index, on its way to the file.
pub(crate) struct TextWriter {
    pub(crate) settings: Settings,
    output: Output,
    chunk: Chunk,
    running: VecDeque<JoinHandle<Vec<Segment>>>,
    written: Vec<SegmentEntry>,
    position: u64,
    /// Once a chunk is lost, the file must never be finished.
    broken: bool,
}

impl TextWriter {
    pub(crate) fn new(settings: Settings, mut output: Output) -> io::Result<Self> {
        output.write_all(&[0; HEADER_LEN])?;
        Ok(TextWriter {
            settings,
            output,
            chunk: Chunk::default(),
            running: VecDeque::new(),
            written: Vec::new(),
            position: 0,
            broken: false,
        })
    }

    /// The position of the next byte.
    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// Appends all of `reader`, showing each stretch to `inspect`. If reading fails, what was read
    /// stays in the text.
    pub(crate) fn append(
        &mut self,
        reader: &mut dyn Read,
        inspect: &mut dyn FnMut(&[u8]),
    ) -> Result<(), Failure> {
        loop {
            self.settings.check_wanted().map_err(Failure::Write)?;
            let before = self.chunk.text.len();
            let step = (self.settings.segment_size() - before).min(READ_STEP);
            let outcome = reader.take(step as u64).read_to_end(&mut self.chunk.text);
            inspect(&self.chunk.text[before..]);
            self.advance(self.chunk.text.len() - before).map_err(Failure::Write)?;
            if outcome.map_err(Failure::Read)? < step {
                return Ok(());
            }
        }
    }

    /// Ends a document.
    pub(crate) fn separate(&mut self) -> io::Result<()> {
        self.chunk.push_separator();
        self.advance(1)
    }

    /// Writes what is left, and returns the file and its segments.
    pub(crate) fn finish(mut self) -> io::Result<(Output, Vec<SegmentEntry>)> {
        if self.broken {
            return Err(io::Error::other("an earlier write failed"));
        }
        // This thread has nothing else to do, so it takes the last chunk.
        if self.running.len() == self.settings.threads {
            let oldest = self.wait_for_oldest();
            self.write(oldest)?;
        }
        let last = segment::build(std::mem::take(&mut self.chunk), &self.settings);
        while !self.running.is_empty() {
            let oldest = self.wait_for_oldest();
            self.write(oldest)?;
        }
        self.write(last)?;
        Ok((self.output, self.written))
    }

    /// Counts `len` more bytes of text, and hands the chunk on if they fill it.
    fn advance(&mut self, len: usize) -> io::Result<()> {
        self.position += len as u64;
        self.settings.progress.text_read.fetch_add(len as u64, Relaxed);
        if self.chunk.text.len() < self.settings.segment_size() {
            return Ok(());
        }
        let outcome = self.submit();
        self.broken |= outcome.is_err();
        outcome
    }

    fn submit(&mut self) -> io::Result<()> {
        let chunk = std::mem::take(&mut self.chunk);
        let settings = self.settings.clone();
        if settings.threads == 1 {
            return self.write(segment::build(chunk, &settings));
        }
        let finished =
            if self.running.len() == settings.threads { self.wait_for_oldest() } else { Vec::new() };
        self.running.push_back(std::thread::Builder::new().spawn(move || segment::build(chunk, &settings))?);
        self.write(finished)
    }

    fn wait_for_oldest(&mut self) -> Vec<Segment> {
        let join =
            |thread: JoinHandle<_>| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        self.running.pop_front().map(join).unwrap_or_default()
    }

    fn write(&mut self, segments: Vec<Segment>) -> io::Result<()> {
        for Segment { block, text_len } in segments {
            let offset = self.output.position();
            let start = self.written.last().map_or(0, |last| last.positions.end);
            let checksum = block.write_to(&mut self.output)?;
            self.written.push(SegmentEntry {
                offset,
                checksum,
                positions: start..start + text_len,
                removed: 0,
            });
        }
        Ok(())
    }
}
