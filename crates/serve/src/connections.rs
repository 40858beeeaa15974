//! HTTP connections, with the limits that `axum::serve` has no settings for.

use std::time::Duration;

use axum::Router;
use axum::serve::Listener;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpListener;
use tokio::task::JoinSet;
use tokio_io_timeout::TimeoutWriter;

/// How long a client may take to send a request's head, or go without reading any of a response.
const STALL_TIMEOUT: Duration = Duration::from_secs(30);

/// For the request line and the headers together. hyper holds the URL alone to 64 KiB.
const MAX_HEAD_LEN: usize = 128 << 10;

/// Never returns. Dropping it closes the connections.
pub async fn accept_all(mut listener: TcpListener, router: Router) {
    let mut connections = JoinSet::new();
    loop {
        // Unlike tokio's, this `accept` waits and tries again when the process is out of descriptors.
        let (stream, _) = Listener::accept(&mut listener).await;
        // Without the option the connection is only slower.
        let _ = stream.set_nodelay(true);
        connections.spawn(answer(stream, router.clone()));
        while connections.try_join_next().is_some() {}
    }
}

async fn answer(stream: impl AsyncRead + AsyncWrite + Send + 'static, router: Router) {
    let mut stream = TimeoutWriter::new(stream);
    stream.set_timeout(Some(STALL_TIMEOUT));
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(STALL_TIMEOUT)
        .max_buf_size(MAX_HEAD_LEN)
        .serve_connection(TokioIo::new(Box::pin(stream)), TowerToHyperService::new(router));
    // An error is the client's: it left, stalled or did not speak HTTP.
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
        tokio::time::timeout(2 * STALL_TIMEOUT, answer(server, router)).await.is_ok()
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
