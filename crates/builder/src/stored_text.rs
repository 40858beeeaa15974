//! Cuts the stored text into chunks, indexes them on threads, and writes them in order.

use std::collections::VecDeque;
use std::io;

use lzindex_atomic::Output;
use lzindex_common::{count_newlines, reserve};
use lzindex_format::{Profile, SegmentEntry, StoredStart};

use crate::job::Job;
use crate::memory;
use crate::packed::last_line_end;
use crate::reopened::MAX_OPEN_LEN;
use crate::segment::{self, Chunk, Segment};
use crate::settings::Settings;

/// At most one part in so many of a chunk is left to the next.
const MOST_CARRIED_SHARE: usize = 16;

/// The new stored text of an index, on its way to the file.
pub(crate) struct SegmentWriter {
    pub(crate) settings: Settings,
    output: Output,
    chunk: Chunk,
    running: VecDeque<Job<io::Result<Vec<Segment>>>>,
    /// Those of the text that this one continues, and then those that have been written.
    segments: Vec<SegmentEntry>,
    end: StoredStart,
}

impl SegmentWriter {
    pub(crate) fn new(settings: Settings, output: Output) -> Self {
        SegmentWriter {
            settings,
            output,
            chunk: Chunk::default(),
            running: VecDeque::new(),
            segments: Vec::new(),
            end: StoredStart::default(),
        }
    }

    /// Makes the new text follow that of `segments`, which are not written.
    pub(crate) fn continue_from(&mut self, segments: Vec<SegmentEntry>) {
        self.end.start = SegmentEntry::end_of(&segments);
        self.end.newlines = segments.iter().map(|segment| segment.newlines).sum();
        self.segments = segments;
    }

    /// Where the next byte will be.
    pub(crate) fn end(&self) -> StoredStart {
        self.end
    }

    pub(crate) fn append(&mut self, mut text: &[u8]) -> io::Result<()> {
        self.end.start += text.len() as u64;
        self.end.newlines += count_newlines(text);
        while !text.is_empty() {
            let room = self.settings.segment_size() - self.chunk.text.len();
            let (fitting, rest) = text.split_at(room.min(text.len()));
            // One more, for a separator.
            reserve(&mut self.chunk.text, room.min(fitting.len() + 1))?;
            self.chunk.text.extend_from_slice(fitting);
            self.submit_if_full()?;
            text = rest;
        }
        Ok(())
    }

    pub(crate) fn separate(&mut self) -> io::Result<()> {
        self.end.start += 1;
        self.chunk.push_separator();
        self.submit_if_full()
    }

    /// Writes what is left, and returns the file and all the segments. An end is left open by giving the last
    /// separator a segment of its own.
    pub(crate) fn finish(mut self, leaves_end_open: bool) -> io::Result<(Output, Vec<SegmentEntry>)> {
        let len = self.chunk.text.len();
        let open_end = self.chunk.split_off(len - usize::from(leaves_end_open && len > MAX_OPEN_LEN));
        // This thread has nothing else to do, so it takes the last chunk, with any others that are free.
        if self.running.len() == self.settings.threads {
            let oldest = self.wait_for_oldest()?;
            self.write(oldest)?;
        }
        self.wait_for_memory(0)?;
        let busy = self.running.iter().filter(|thread| !thread.is_finished()).count();
        let last =
            segment::build(std::mem::take(&mut self.chunk), &self.settings, self.settings.threads - busy)?;
        while !self.running.is_empty() {
            let oldest = self.wait_for_oldest()?;
            self.write(oldest)?;
        }
        self.write(last)?;
        self.write(segment::build(open_end, &self.settings, 1)?)?;
        Ok((self.output, self.segments))
    }

    fn submit_if_full(&mut self) -> io::Result<()> {
        if self.chunk.text.len() < self.settings.segment_size() {
            return Ok(());
        }
        self.settings.check_wanted()?;
        let is_alone = self.settings.threads == 1;
        let next_text = self.settings.segment_size() + memory::for_copies(self.end.start.0);
        self.wait_for_memory(if is_alone { 0 } else { next_text })?;
        let chunk = self.take_full_chunk();
        let settings = self.settings.clone();
        if is_alone {
            return self.write(segment::build(chunk, &settings, 1)?);
        }
        let finished =
            if self.running.len() == settings.threads { self.wait_for_oldest()? } else { Vec::new() };
        self.running.push_back(Job::start(move || segment::build(chunk, &settings, 1))?);
        self.write(finished)
    }

    /// A packed segment ends with a line if it can, so that no search has to look at its end.
    fn take_full_chunk(&mut self) -> Chunk {
        let Chunk { text, separators } = &self.chunk;
        let mut end = text.len();
        if self.settings.profile() == Profile::Small {
            end = last_line_end(text, separators, end - end / MOST_CARRIED_SHARE..end).unwrap_or(end);
        }
        let rest = self.chunk.split_off(end);
        std::mem::replace(&mut self.chunk, rest)
    }

    /// Lets running segments end until there is memory for the chunk, and for what else is taken `meanwhile`.
    fn wait_for_memory(&mut self, meanwhile: usize) -> io::Result<()> {
        let max_phrases = segment::max_phrases(&self.settings);
        let for_thread = if self.settings.threads == 1 { 0 } else { memory::PER_THREAD };
        let own = memory::for_segment(self.chunk.text.len(), max_phrases);
        // Nobody knows how much of theirs the others have taken yet.
        let for_other = memory::for_segment(self.settings.segment_size(), max_phrases) + for_thread;
        loop {
            match self.settings.ensure_memory(own + for_thread + meanwhile + self.running.len() * for_other) {
                Err(_) if !self.running.is_empty() => {
                    let oldest = self.wait_for_oldest()?;
                    self.write(oldest)?;
                }
                outcome => return outcome,
            }
        }
    }

    fn wait_for_oldest(&mut self) -> io::Result<Vec<Segment>> {
        self.running.pop_front().map_or(Ok(Vec::new()), Job::wait)
    }

    fn write(&mut self, segments: Vec<Segment>) -> io::Result<()> {
        for Segment { block, text_len, newlines } in segments {
            let offset = self.output.position();
            let start = SegmentEntry::end_of(&self.segments);
            let checksum = block.write_to(&mut self.output)?;
            self.segments.push(SegmentEntry {
                offset,
                checksum,
                stored: start..start + text_len,
                removed: 0,
                newlines,
            });
        }
        Ok(())
    }
}
