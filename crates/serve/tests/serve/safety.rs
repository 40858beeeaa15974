//! Headers, hosts, sizes, deadlines and the limit on searches.

use std::time::Duration;

use lzindex_serve::ServeOptions;

use crate::support::{Running, build, encoded, wait_until};

const LOCAL: &str = "Host: localhost\r\n";

#[test]
fn every_response_has_the_policy() {
    let server = Running::new(&[("a", "<script>")]);
    let cases = [
        ("GET /", "text/html"),
        ("GET /page/main.js", "text/javascript"),
        ("GET /api/range?document=a", "application/json"),
        ("GET /api/range?document=%3Cscript%3E", "application/json"),
        ("GET /missing", "application/json"),
    ];
    for (request, media_type) in cases {
        let response = server.send(request);
        let policy = response.header("content-security-policy").unwrap();
        assert!(policy.starts_with("default-src 'none';") && !policy.contains("unsafe"), "{policy}");
        assert_eq!(response.header("x-content-type-options"), Some("nosniff"));
        assert!(response.header("content-type").unwrap().starts_with(media_type), "{response:?}");
    }
}

#[test]
fn on_loopback_a_foreign_host_is_refused() {
    let options = ServeOptions::new().allow_host("code.test");
    let plain = Running::new(&[("a", "text")]);
    let behind_proxy = Running::with(options, |path| build(path, &[("a", "text")]));
    let send = |server: &Running, request, host| server.send_with(request, &format!("Host: {host}\r\n"));
    for server in [&plain, &behind_proxy] {
        for host in ["localhost", "LOCALHOST:9", "127.0.0.1:8080", "127.0.0.2", "[::1]", "[::1]:8080"] {
            assert_eq!(send(server, "GET /", host).status, 200, "{host}");
        }
        for host in
            ["other.test", "localhost.other.test", "127.0.0.1.other.test:80", "localhost:1@other.test", ""]
        {
            for request in ["GET /", "GET /search?q=t", "GET /api/health", "POST /reload", "GET /missing"] {
                send(server, request, host).fails(403, "foreign_host", host);
            }
        }
        server.send_with("GET /", "").fails(403, "foreign_host", "refused");
        server.send("GET http://other.test/").fails(403, "foreign_host", "other.test");
    }
    assert_eq!(send(&plain, "GET /", "Code.test:443").status, 403);
    assert_eq!(send(&behind_proxy, "GET /", "Code.test:443").status, 200);
}

#[test]
fn requests_and_pages_have_a_size_limit() {
    let server = Running::new(&[("a", "x\n".repeat(100_000))]);
    assert_eq!(server.get(&format!("/api/count?q={}", "x".repeat(60_000)))["lines"], 0);
    assert_eq!(server.send(&format!("GET /api/count?q={}", "x".repeat(70_000))).status, 414);
    assert_eq!(server.send_with("GET /", &format!("{LOCAL}Cookie: {}\r\n", "x".repeat(1 << 20))).status, 431);
    let with_body = server.send_with("POST /reload", &format!("{LOCAL}Content-Length: 70000\r\n"));
    with_body.fails(413, "too_large", "65536 bytes");

    let page = server.get("/api/lines?q=x&limit=99999");
    assert_eq!(page["results"][0]["lines"].as_array().unwrap().len(), 1000);
    assert_eq!(server.get("/api/excerpt?document=a&after=999999")["end"], 64 << 10);
}

/// A server, and a request that would keep it at work for several minutes.
fn with_endless_search(options: ServeOptions) -> (Running, String) {
    let line = "é".repeat(500) + "\n";
    let server = Running::with(options.threads(1), |path| build(path, &[("a", line.repeat(30_000))]));
    // Word boundaries in text that is not ASCII rule out the fast engines.
    (server, format!("GET /api/count?regex=1&q={}", encoded(r"(?:\B\S){200}\b\S")))
}

fn running_searches(server: &Running) -> u64 {
    server.get("/api/health")["searches"].as_u64().unwrap()
}

#[test]
fn past_the_limit_a_search_is_refused_until_a_dropped_connection_cancels_another() {
    let (server, endless) = with_endless_search(ServeOptions::new().max_searches(2).timeout(Duration::MAX));
    let first = server.begin(&endless, LOCAL);
    let second = server.begin(&endless, LOCAL);
    wait_until(|| running_searches(&server) == 2);
    for request in ["GET /search?q=x", "GET /api/lines?q=x", "GET /api/range?document=a"] {
        let response = server.send(request);
        response.fails(503, "busy", "which is 2");
        assert_eq!(response.header("retry-after"), Some("1"));
    }
    assert_eq!(server.send("GET /").status, 200);

    drop(first);
    wait_until(|| running_searches(&server) == 1);
    assert_eq!(server.get("/api/count?q=x")["lines"], 0);
    drop(second);
    wait_until(|| running_searches(&server) == 0);
}

#[test]
fn the_deadline_ends_a_search_and_a_request_cannot_extend_it() {
    let (server, endless) = with_endless_search(ServeOptions::new().timeout(Duration::from_millis(300)));
    server.send(&format!("{endless}&timeout_ms=18446744073709551615")).fails(503, "timeout", "deadline");
    // On a busy machine even this request may miss so short a deadline.
    wait_until(|| server.send("GET /api/health").json()["searches"] == 0);
}
