//! Clients that are not browsers.

use std::io::read_to_string;
use std::net::Shutdown;

use super::server::{ENDLESS_SEARCH, Server, body, request, slow_index, status, wait_until};
use crate::support::Folder;

fn small_server(flags: &str) -> (Folder, Server) {
    let folder = Folder::indexed(&[("a", b"needle\n")]);
    let server = Server::start(&folder, format!("serve i.lzi --address 0 {flags}").trim_end());
    (folder, server)
}

/// What comes back when the client shuts its sending side after `text`, as `nc -N` does.
fn half_closed(server: &Server, text: &str) -> String {
    let stream = server.send(text);
    stream.shutdown(Shutdown::Write).unwrap();
    read_to_string(stream).unwrap()
}

#[test]
fn a_client_that_half_closes_gets_each_answer() {
    let (_folder, server) = small_server("");
    let kept_alive = "GET /api/count?q=needle HTTP/1.1\r\nHost: localhost\r\n\r\n";
    for text in [kept_alive, &request("/api/count?q=needle", "localhost")] {
        assert_eq!(body(&half_closed(&server, text))["lines"], 1);
    }
    let responses = half_closed(&server, &kept_alive.repeat(3));
    assert_eq!(responses.matches("HTTP/1.1 200 OK").count(), 3, "{responses}");
    assert!(responses.ends_with(r#"{"lines":1,"documents":1}"#), "{responses}");
}

#[test]
fn a_slow_answer_reaches_a_client_that_half_closes_and_stops_for_one_that_leaves() {
    let folder = slow_index();
    let server = Server::start(&folder, "serve i.lzi --address 0 -j 1 --timeout 1000");
    let slow = request(&format!("{ENDLESS_SEARCH}&timeout_ms=500"), "localhost");
    let response = half_closed(&server, &slow);
    assert!(response.starts_with("HTTP/1.1 503 "), "{response}");
    assert_eq!(body(&response)["kind"], "timeout");
    wait_until(|| server.health("searches") == 0);

    let leaving = server.begin(ENDLESS_SEARCH);
    wait_until(|| server.health("searches") == 1);
    drop(leaving);
    wait_until(|| server.health("searches") == 0);
}

#[test]
fn only_http_1_0_may_leave_out_the_host() {
    for flags in ["", "--allow-host code.test"] {
        let (_folder, server) = small_server(flags);
        assert_eq!(body(&half_closed(&server, "GET /api/count?q=needle HTTP/1.0\r\n\r\n"))["lines"], 1);
        assert_eq!(status(&half_closed(&server, "GET / HTTP/1.0\r\nHost: other.test\r\n\r\n")), 403);
        assert_eq!(status(&half_closed(&server, "GET / HTTP/1.1\r\n\r\n")), 403);
    }
}

/// The addresses are only text in a header.
#[test]
fn an_allowed_address_is_known_in_any_spelling() {
    for allowed in ["2001:db8::1", "[2001:db8::1]", "[2001:DB8:0::1]:8080"] {
        let (_folder, server) = small_server(&format!("--allow-host {allowed} --allow-host 192.0.2.1"));
        for host in ["[2001:db8::1]", "[2001:db8:0:0:0:0:0:1]:443", "192.0.2.1:80", "[::ffff:192.0.2.1]"] {
            assert_eq!(status(&server.get("/", host)), 200, "{allowed} {host}");
        }
        for host in ["[2001:db8::2]", "[2001:db8::]:1", "2001:db8:", "192.0.2.2"] {
            assert_eq!(status(&server.get("/", host)), 403, "{allowed} {host}");
        }
    }
}
