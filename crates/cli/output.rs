//! Standard output and standard error.

use std::fmt;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

use lzindex_common::Escaped;

/// What a pipe holds on Linux, so that one write can fill it.
const BUFFER_LEN: usize = 64 << 10;
/// The most that Linux lets anyone's pipe hold, by default.
const WIDE_PIPE_LEN: usize = 1 << 20;

/// Buffered standard output, whose errors say what failed.
pub struct Stdout {
    writer: BufWriter<StdoutLock<'static>>,
    is_terminal: bool,
    ignores_closed_pipe: bool,
    written: u64,
}

impl Stdout {
    pub fn new() -> Self {
        let stdout = io::stdout();
        Stdout {
            is_terminal: stdout.is_terminal(),
            writer: BufWriter::with_capacity(BUFFER_LEN, stdout.lock()),
            ignores_closed_pipe: false,
            written: 0,
        }
    }

    /// For a command whose exit status is its verdict. A closed pipe then loses only the output.
    pub fn for_verdict() -> Self {
        Stdout { ignores_closed_pipe: true, ..Stdout::new() }
    }

    #[cold]
    fn failed(&self, error: io::Error) -> io::Result<()> {
        if self.ignores_closed_pipe && error.kind() == io::ErrorKind::BrokenPipe {
            return Ok(());
        }
        Err(io::Error::new(error.kind(), format!("cannot write to standard output: {error}")))
    }

    /// The number of bytes written so far.
    pub fn written(&self) -> u64 {
        self.written
    }

    pub fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    /// Lets a person see a finished line at once. A pipe gets whole buffers.
    #[inline]
    pub fn flush_terminal(&mut self) -> io::Result<()> {
        if self.is_terminal { self.flush() } else { Ok(()) }
    }

    /// Writes a name or a snippet: as it is into a pipe, but with nothing that a terminal would obey.
    pub fn write_terminal_safe(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.is_terminal { write!(self, "{}", Escaped::new(bytes)) } else { self.write_all(bytes) }
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes)?;
        Ok(bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        let was_short = self.written <= WIDE_PIPE_LEN as u64;
        self.written += bytes.len() as u64;
        if was_short && self.written > WIDE_PIPE_LEN as u64 {
            widen_pipe();
        }
        self.writer.write_all(bytes).or_else(|error| self.failed(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().or_else(|error| self.failed(error))
    }
}

/// Lets long output run further ahead of its reader, so that the two wait for each other less often.
#[cold]
fn widen_pipe() {
    #[cfg(target_os = "linux")]
    if rustix::pipe::fcntl_getpipe_size(io::stdout()).is_ok_and(|len| len < WIDE_PIPE_LEN) {
        // If the system refuses, the output is only slower.
        let _ = rustix::pipe::fcntl_setpipe_size(io::stdout(), WIDE_PIPE_LEN);
    }
}

/// `count` with the singular or plural of `what`.
pub fn counted(count: u64, what: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{count} {what}{ending}")
}

/// Writes one line to standard error.
pub fn note(message: fmt::Arguments) {
    let line = format!("lzindex: {}\n", Escaped::new(message.to_string().as_bytes()));
    // With standard error gone there is nowhere left to complain.
    let _ = io::stderr().write_all(line.as_bytes());
}
