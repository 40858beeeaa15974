//! HTTP connections, with the limits that `axum::serve` has no settings for.

use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::serve::Listener;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tokio_io_timeout::TimeoutWriter;

use crate::budget::{Budget, Share};
use crate::client::{Client, MAX_HEAD_LEN};
use crate::costs;

/// How long a client may take to send a request's head, or go without reading any of a response.
const STALL_TIMEOUT: Duration = Duration::from_secs(30);

/// At the end, a connection that seems idle has this long to show that a request was on its way.
const LAST_CALL: Duration = Duration::from_millis(100);

pub struct Connections {
    router: Router,
    budget: Arc<Budget>,
    open: JoinSet<()>,
    /// Set when each connection is to close after the request that it has.
    is_closing: watch::Sender<bool>,
}

impl Connections {
    /// Dropping it closes them.
    pub fn new(router: Router, budget: Arc<Budget>) -> Self {
        Connections { router, budget, open: JoinSet::new(), is_closing: watch::Sender::new(false) }
    }

    /// Never returns. While the budget is full, new connections wait in the system's queue.
    pub async fn accept_all(&mut self, listener: &mut TcpListener) {
        loop {
            let share = self.budget.wait_for(costs::CONNECTION).await;
            // Unlike tokio's, this `accept` waits and tries again when the process is out of descriptors.
            let (stream, _) = Listener::accept(listener).await;
            // What was only held now counts as used.
            share.shrink_to(costs::CONNECTION);
            self.start(stream, share);
        }
    }

    /// Stops listening, and answers the requests that have come. That may take `patience`.
    pub async fn finish(mut self, listener: TcpListener, patience: Duration) -> io::Result<()> {
        self.accept_queued(listener)?;
        let all_closed = async {
            sleep(LAST_CALL).await;
            self.is_closing.send_replace(true);
            while self.open.join_next().await.is_some() {}
        };
        // Whoever is left is too slow, and is cut off.
        let _ = timeout(patience, all_closed).await;
        Ok(())
    }

    /// The clients in the system's queue count as connected, and may have sent their requests.
    fn accept_queued(&mut self, listener: TcpListener) -> io::Result<()> {
        let listener = listener.into_std()?;
        while let Ok((stream, _)) = listener.accept() {
            let share = self.budget.share();
            if share.charge(costs::CONNECTION).is_err() {
                break;
            }
            stream.set_nonblocking(true)?;
            self.start(TcpStream::from_std(stream)?, share);
        }
        Ok(())
    }

    fn start(&mut self, stream: TcpStream, share: Share) {
        let router = self.router.clone();
        let mut is_closing = self.is_closing.subscribe();
        self.open.spawn(async move {
            let client = Client::new(stream, share);
            let closing = async {
                let _ = is_closing.wait_for(|&is_closing| is_closing).await;
            };
            tokio::select! {
                biased;
                () = answer(&client, router, closing) => client.send_any_refusal(),
                // Dropping the answer stops its search.
                () = client.gone() => {}
            }
        });
        while self.open.try_join_next().is_some() {}
    }
}

/// Answers one request after another. Once `closing` is ready, it takes no new one.
async fn answer(stream: impl AsyncRead + AsyncWrite, router: Router, closing: impl Future<Output = ()>) {
    let mut stream = TimeoutWriter::new(stream);
    stream.set_timeout(Some(STALL_TIMEOUT));
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(STALL_TIMEOUT)
        .max_buf_size(MAX_HEAD_LEN)
        .half_close(true)
        .serve_connection(TokioIo::new(Box::pin(stream)), TowerToHyperService::new(router));
    let mut connection = pin!(connection);
    // An error is the client's: it left, stalled or did not speak HTTP.
    tokio::select! {
        biased;
        _ = &mut connection => return,
        () = closing => connection.as_mut().graceful_shutdown(),
    }
    let _ = connection.await;
}

/// The clock is paused, and jumps ahead whenever all tasks wait.
#[cfg(test)]
mod tests {
    use axum::routing::get;
    use tokio::io::{AsyncWriteExt, duplex};

    use super::*;

    const PIPE_LEN: usize = 1024;

    async fn is_given_up_after(sent: &str) -> bool {
        let router = Router::new().route("/", get(async || "x".repeat(100 * PIPE_LEN)));
        let (mut client, server) = duplex(PIPE_LEN);
        client.write_all(sent.as_bytes()).await.unwrap();
        tokio::time::timeout(2 * STALL_TIMEOUT, answer(server, router, std::future::pending())).await.is_ok()
    }

    #[tokio::test(start_paused = true)]
    async fn a_client_that_stops_sending_is_dropped() {
        assert!(is_given_up_after("").await);
        assert!(is_given_up_after("GET / HTTP/1.1\r\nHost: loc").await);
    }

    #[tokio::test(start_paused = true)]
    async fn a_client_that_stops_reading_is_dropped() {
        assert!(is_given_up_after("GET / HTTP/1.1\r\nHost: localhost\r\n\r\n").await);
    }
}
