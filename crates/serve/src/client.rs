//! A client's socket: what its requests cost, and whether it is still there.
//!
//! A client that has only finished sending looks just like one that has closed the connection, until
//! something is sent to it: then the second answers with a reset. Every response starts with the same few
//! bytes, so those are sent ahead as *probes*, and left out of the response when it comes.

use std::io::{self, ErrorKind, IoSlice};
use std::net::Shutdown;
use std::pin::Pin;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use socket2::SockRef;
use tokio::io::{AsyncRead, AsyncWrite, Interest, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{sleep, timeout};

use crate::budget::Share;
use crate::costs;

/// For the request line and the headers together. hyper holds the URL alone to 64 KiB.
pub const MAX_HEAD_LEN: usize = 128 << 10;

const RESPONSE_START: &[u8] = b"HTTP/1.";

/// For a request that there is no memory even to read. hyper cannot answer before it has a whole head.
const REFUSAL: &[u8] = b"HTTP/1.1 503 Service Unavailable\r\n\
    retry-after: 1\r\nconnection: close\r\ncontent-length: 0\r\n\r\n";

/// Most answers are ready before the first probe. Each later one waits twice as long as the one before.
const FIRST_PAUSE: Duration = Duration::from_millis(100);

pub struct Client {
    stream: TcpStream,
    share: Share,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The bytes read since the last write, and the most that the share covers. Buffers never shrink.
    request_len: usize,
    paid_request_len: usize,
    /// Whether hyper has written a part of a response and not flushed it.
    is_responding: bool,
    /// The bytes of the next response that have been sent ahead.
    probes: usize,
}

impl Client {
    /// `share` holds what a connection costs.
    pub fn new(stream: TcpStream, share: Share) -> Self {
        // Without the option the connection is only slower.
        let _ = stream.set_nodelay(true);
        let state = State { paid_request_len: costs::SHORT_REQUEST_LEN, ..State::default() };
        Client { stream, share, state: Mutex::new(state) }
    }

    /// Returns once the client is known to have left.
    pub async fn gone(&self) {
        loop {
            let Ok(readiness) = self.stream.ready(Interest::READABLE).await else { return };
            // Readiness lasts until hyper has read all that there is, which may be after this request.
            sleep(FIRST_PAUSE).await;
            if readiness.is_read_closed() {
                break;
            }
        }
        let mut pause = FIRST_PAUSE;
        while self.probe().is_ok() && timeout(pause, self.stream.ready(Interest::ERROR)).await.is_err() {
            pause = pause.saturating_mul(2);
        }
    }

    /// Says why the connection ends, if that is for want of memory.
    pub fn send_any_refusal(&self) {
        let state = self.state();
        if self.share.refused() > 0 && !state.is_responding {
            // A client that does not take it loses only the reason.
            let _ = self.stream.try_write(&REFUSAL[state.probes..]);
        }
    }

    /// Sends one more byte ahead, if there is one and no response is under way.
    fn probe(&self) -> io::Result<()> {
        let mut state = self.state();
        if state.is_responding || state.probes == RESPONSE_START.len() {
            return Ok(());
        }
        match self.stream.try_write(&RESPONSE_START[state.probes..][..1]) {
            Ok(sent) => state.probes += sent,
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn charge_for_reading(&self, len: usize) -> io::Result<()> {
        let mut state = self.state();
        state.request_len = MAX_HEAD_LEN.min(state.request_len + len);
        if state.request_len > state.paid_request_len {
            self.share.charge(costs::REQUEST_BYTE * (state.request_len - state.paid_request_len))?;
            state.paid_request_len = state.request_len;
        }
        Ok(())
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl AsyncRead for &Client {
    fn poll_read(self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        loop {
            ready!(self.stream.poll_read_ready(context))?;
            match self.stream.try_read_buf(buffer) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                outcome => return Poll::Ready(self.charge_for_reading(outcome?)),
            }
        }
    }
}

impl AsyncWrite for &Client {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        context: &mut Context,
        slices: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        let mut state = self.state();
        state.is_responding = true;
        state.request_len = 0;
        if state.probes > 0 {
            let skipped = state.probes.min(slices.iter().map(|slice| slice.len()).sum());
            state.probes -= skipped;
            return Poll::Ready(Ok(skipped));
        }
        loop {
            ready!(self.stream.poll_write_ready(context))?;
            match self.stream.try_write_vectored(slices) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                outcome => return Poll::Ready(outcome),
            }
        }
    }

    /// Otherwise hyper would copy each body into a buffer of its own, outside the budget.
    fn is_write_vectored(&self) -> bool {
        true
    }

    /// hyper flushes only once it has written all that it has, and it always has whole responses.
    fn poll_flush(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        self.state().is_responding = false;
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(SockRef::from(&self.stream).shutdown(Shutdown::Write))
    }
}
