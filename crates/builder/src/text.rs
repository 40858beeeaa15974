//! Reads the stream of documents. Given more than one thread, another looks for its copies meanwhile.

use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use lzindex_atomic::Output;
use lzindex_format::{CopyList, HEADER_LEN, SegmentEntry};

use crate::copies::OldIndex;
use crate::job::Job;
use crate::reopened::Reopened;
use crate::segment::Chunk;
use crate::settings::Settings;
use crate::windows::{WindowWriter, WrittenText};

/// Text is read, checksummed while it is still in the cache, and handed on in chunks of this size.
const CHUNK_LEN: usize = 256 << 10;
/// Reading may be a whole window ahead, since the other thread works on one at a time.
const WAITING_CHUNKS: usize = 128;

/// Which side of a copy failed.
pub(crate) enum Failure {
    Read(io::Error),
    Write(io::Error),
}

/// The new text of an index, on its way to the file.
pub(crate) struct TextWriter {
    settings: Settings,
    chunk: Chunk,
    position: u64,
    /// `None` once some text is lost. The file must then never be finished.
    destination: Option<Destination>,
}

enum Destination {
    Here(Box<WindowWriter>),
    Thread(Worker),
}

impl TextWriter {
    /// For the index at `path`.
    pub(crate) fn new(settings: Settings, path: &Path) -> io::Result<Self> {
        let mut output = Output::create(path)?;
        output.write_all(&[0; HEADER_LEN])?;
        let writer = WindowWriter::new(settings.clone(), output, path);
        Ok(TextWriter {
            settings,
            chunk: Chunk::default(),
            position: 0,
            destination: Some(Destination::Here(writer.into())),
        })
    }

    /// Only before there is any text.
    pub(crate) fn set_settings(&mut self, settings: Settings) {
        if let Some(Destination::Here(writer)) = &mut self.destination {
            writer.set_settings(settings);
        }
    }

    /// Makes the new text follow that of an existing index. It may copy from that, if it is given the `index`.
    pub(crate) fn continue_from(
        &mut self,
        index: Option<OldIndex>,
        segments: Vec<SegmentEntry>,
        copies: CopyList,
        reopened: &Reopened,
    ) -> io::Result<()> {
        let Some(Destination::Here(writer)) = &mut self.destination else { return Err(lost_text()) };
        self.position = copies.end().start - u64::from(reopened.continues_document);
        writer.continue_from(index, segments, copies, reopened)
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
            let room = CHUNK_LEN - before;
            self.chunk.text.reserve_exact(room);
            let outcome = reader.take(room as u64).read_to_end(&mut self.chunk.text);
            inspect(&self.chunk.text[before..]);
            self.advance(self.chunk.text.len() - before).map_err(Failure::Write)?;
            if outcome.map_err(Failure::Read)? < room {
                return Ok(());
            }
        }
    }

    pub(crate) fn append_bytes(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        self.append(&mut bytes, &mut |_| ()).map_err(|(Failure::Read(error) | Failure::Write(error))| error)
    }

    /// Ends a document.
    pub(crate) fn separate(&mut self) -> io::Result<()> {
        self.chunk.push_separator();
        self.advance(1)
    }

    /// Writes what is left, and leaves the end open if the last document `may_grow`.
    pub(crate) fn finish(self, may_grow: bool) -> io::Result<WrittenText> {
        let mut writer = match self.destination.ok_or_else(lost_text)? {
            Destination::Here(writer) => writer,
            Destination::Thread(worker) => worker.stop()?,
        };
        writer.append(&self.chunk)?;
        writer.finish(may_grow)
    }

    /// Counts `len` more bytes of text, and hands the chunk on if they fill it.
    fn advance(&mut self, len: usize) -> io::Result<()> {
        self.position += len as u64;
        self.settings.progress.text_read.fetch_add(len as u64, Relaxed);
        if self.chunk.text.len() < CHUNK_LEN {
            return Ok(());
        }
        let chunk = std::mem::take(&mut self.chunk);
        let destination = self.destination.take().ok_or_else(lost_text)?;
        self.settings.ensure_memory(CHUNK_LEN)?;
        self.destination = Some(match destination {
            Destination::Here(mut writer) if self.settings.threads == 1 => {
                writer.append(&chunk)?;
                Destination::Here(writer)
            }
            Destination::Here(writer) => Destination::Thread(Worker::start(writer)?.send(chunk)?),
            Destination::Thread(worker) => Destination::Thread(worker.send(chunk)?),
        });
        Ok(())
    }
}

fn lost_text() -> io::Error {
    io::Error::other("an earlier write failed")
}

/// A thread that appends chunks to a writer. Its fields are `None` only while it is being stopped.
struct Worker {
    chunks: Option<SyncSender<Chunk>>,
    thread: Option<Job<io::Result<Box<WindowWriter>>>>,
}

impl Worker {
    fn start(mut writer: Box<WindowWriter>) -> io::Result<Self> {
        let (sender, receiver): (_, Receiver<Chunk>) = sync_channel(WAITING_CHUNKS);
        let thread = Job::start(move || {
            for chunk in receiver {
                writer.append(&chunk)?;
            }
            Ok(writer)
        });
        Ok(Worker { chunks: Some(sender), thread: Some(thread?) })
    }

    /// Fails with the thread's own error, if that has ended it.
    fn send(self, chunk: Chunk) -> io::Result<Self> {
        if self.chunks.as_ref().is_some_and(|chunks| chunks.send(chunk).is_ok()) {
            return Ok(self);
        }
        Err(self.stop().err().unwrap_or_else(lost_text))
    }

    /// Waits until all chunks are appended.
    fn stop(mut self) -> io::Result<Box<WindowWriter>> {
        self.chunks = None;
        self.thread.take().ok_or_else(lost_text)?.wait()
    }
}

/// The thread owns the unfinished file, which must be gone when the builder is.
impl Drop for Worker {
    fn drop(&mut self) {
        self.chunks = None;
        if let Some(thread) = self.thread.take().filter(|_| !std::thread::panicking()) {
            // The build is given up, so its error is of no use.
            let _ = thread.wait();
        }
    }
}
