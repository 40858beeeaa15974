//! One budget for all requests. Under `ulimit -v`, a server that took much more would abort.

use std::io::{Read, Write, read_to_string};
use std::net::TcpStream;

use super::server::{Server, body, status, wait_until};
use crate::support::Folder;

const MIB: u64 = 1 << 20;

/// A server whose address space leaves it a budget of about 150 MiB.
fn capped(folder: &Folder) -> Server {
    Server::launch(folder, "ulimit -v 400000; exec", "serve i.lzi --address 0 --timeout 1000")
}

/// Sends 32 requests at once. Each must get the answer that it gets alone, or be told to come again.
fn flood(server: &Server, path: &str) {
    let alone = server.get(path, "localhost");
    assert_eq!(status(&alone), 200, "{alone}");
    let expected = body(&alone);
    let streams: Vec<_> = (0..32).map(|_| server.begin(path)).collect();
    let mut answered = 0;
    for stream in streams {
        let response = read_to_string(stream).unwrap();
        if status(&response) == 200 {
            assert_eq!(body(&response), expected);
            answered += 1;
        } else {
            assert_eq!(body(&response)["kind"], "busy");
        }
    }
    assert!(answered > 0);
    wait_until(|| server.health("memory_bytes") < MIB);
}

#[test]
fn heavy_regular_expressions_take_turns() {
    let folder = Folder::indexed(&[("a", b"needle\n")]);
    let server = capped(&folder);
    flood(&server, "/api/count?regex=1&q=(?:%5Cw%7B100%7D%7Cneedle)");
    assert!(server.stop().contains("ulimit -v leaves only"));
}

#[test]
fn long_lines_take_turns() {
    let folder = Folder::indexed(&[("a", ("long line ".repeat(2_000_000) + "end\n").as_bytes())]);
    flood(&capped(&folder), "/api/lines?q=end");
}

#[test]
fn a_search_that_can_never_fit_is_refused_and_told_why() {
    let line = "long line ".repeat(4_000_000) + "end\n";
    let folder = Folder::indexed(&[("a", line.as_bytes()), ("b", b"short\n")]);
    let server = Server::start(&folder, "serve i.lzi --address 0 --timeout 1000 --memory 32M");
    assert_eq!(server.health("max_memory_bytes"), 32 * MIB);
    let large_automaton = "/api/count?regex=1&q=%5Cw%7B1000%7D".to_owned();
    let many_classes = format!("/api/count?regex=1&q={}", "%5CpL".repeat(10_000));
    let long_glob = format!("/api/documents?path={}", "*a".repeat(30_000));
    for path in ["/api/lines?q=end".to_owned(), large_automaton, many_classes, long_glob] {
        let response = server.get(&path, "localhost");
        assert_eq!((status(&response), &body(&response)["kind"]), (503, &"no_memory".into()));
        assert!(response.contains("--memory"), "{response}");
    }
    assert_eq!(body(&server.get("/api/count?q=short", "localhost"))["lines"], 1);
}

#[test]
fn answers_count_until_they_are_read() {
    // As JSON it is 6 MiB, which the sockets' buffers do not hold.
    let folder = Folder::indexed(&[("a", &vec![1; 1 << 20])]);
    let server = Server::start(&folder, "serve i.lzi --address 0 --timeout 1000 --memory 36M");
    let begin_unread = || {
        let stream = server.begin("/api/range?document=a");
        stream.peek(&mut [0]).unwrap();
        stream
    };
    let unread = [begin_unread(), begin_unread()];
    assert!(server.health("memory_bytes") > 12 * MIB);
    let waiting = server.begin("/api/range?document=a");
    wait_until(|| server.health("waiting") == 1);
    assert_eq!(body(&server.get("/api/documents", "localhost"))["total"], 1);
    drop(unread);
    assert_eq!(body(&read_to_string(waiting).unwrap())["end"], MIB);
}

#[test]
fn heads_that_do_not_fit_are_refused() {
    let folder = Folder::indexed(&[("a", b"needle\n")]);
    let server = Server::start(&folder, "serve i.lzi --address 0 --memory 32M");
    let unfinished = format!("GET / HTTP/1.1\r\nCookie: {}", "x".repeat(120_000));
    let mut streams: Vec<_> = (0..100).map(|_| server.connect().unwrap()).collect();
    for stream in &mut streams {
        // The server may close the connection first.
        let _ = stream.write_all(unfinished.as_bytes());
        stream.set_nonblocking(true).unwrap();
    }
    let is_refused = |mut stream: &TcpStream| {
        let mut start = [0; 12];
        stream.read_exact(&mut start).is_ok() && start == *b"HTTP/1.1 503"
    };
    wait_until(|| streams.iter().any(is_refused));
    let later = server.begin("/api/count?q=needle");
    drop(streams);
    assert_eq!(body(&read_to_string(later).unwrap())["lines"], 1);
}
