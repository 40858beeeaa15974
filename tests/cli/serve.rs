//! The command around the service. The routes have their tests in `crates/serve`.

use std::io::{BufRead, BufReader, Write, read_to_string};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::process::Child;

use crate::support::Folder;

/// `lzindex serve`, until it is dropped.
struct Server {
    child: Child,
    /// As the first line of output gave it.
    address: SocketAddr,
}

impl Server {
    fn start(folder: &Folder, args: &str) -> Self {
        let mut child = folder.command(args.split(' ')).spawn().unwrap();
        let url = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Server { child, address: url.strip_prefix("http://").unwrap().parse().unwrap() }
    }

    /// The whole response.
    fn get(&self, path: &str, host: &str) -> String {
        let mut stream = TcpStream::connect(("127.0.0.1", self.address.port())).unwrap();
        write!(stream, "GET {path} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n").unwrap();
        read_to_string(stream).unwrap()
    }

    /// Ends it, and returns its standard error.
    fn stop(mut self) -> String {
        self.child.kill().unwrap();
        read_to_string(self.child.stderr.take().unwrap()).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}

#[test]
fn it_serves_on_loopback_and_follows_an_update() {
    let folder = Folder::indexed(&[("a", b"needle\n")]);
    let server = Server::start(&folder, "serve i.lzi --address 0");
    assert!(server.address.ip().is_loopback());
    assert!(server.get("/api/count?q=needle", "localhost").ends_with(r#"{"lines":1,"documents":1}"#));
    assert!(server.get("/", "other.test").starts_with("HTTP/1.1 403"));

    folder.write("b", "needle\nneedle\n");
    folder.line("add i.lzi b").ok();
    assert!(server.get("/api/count?q=needle", "localhost").ends_with(r#"{"lines":3,"documents":2}"#));
    // The switch may have been the watching thread's, which has logged it by the time that this returns.
    let mut reload = TcpStream::connect(server.address).unwrap();
    write!(reload, "POST /reload HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n").unwrap();
    assert!(read_to_string(reload).unwrap().ends_with(r#"{"documents":2}"#));
    assert_eq!(server.stop(), "lzindex: i.lzi: switched to a new index of 2 documents\n");
}

#[test]
fn it_takes_shards_and_its_flags_reach_the_service() {
    let folder = Folder::indexed(&[("a", b"needle\n")]);
    folder.write("shards/1.lzi", folder.read("i.lzi"));
    folder.write("shards/2.lzi", folder.read("i.lzi"));
    let flags = "--address 127.0.0.1:0 --timeout 60.5 --max-searches 3 --allow-host code.test";
    let health = Server::start(&folder, &format!("serve shards {flags}")).get("/api/health", "code.test");
    for field in [r#""shards":2"#, r#""max_searches":3"#, r#""timeout_ms":60500"#] {
        assert!(health.contains(field), "{health}");
    }
}

#[test]
fn another_address_gets_a_warning_and_any_host() {
    let server = Server::start(&Folder::indexed(&[("a", b"text")]), "serve i.lzi --address 0.0.0.0:0");
    assert!(server.get("/", "other.test").starts_with("HTTP/1.1 200"));
    assert!(server.stop().contains("warning: there is no authentication"));
}

#[test]
fn checked_reads_turn_damage_into_an_error() {
    let text: String = (0..40_000).map(|number| format!("{number}\n")).collect();
    let folder = Folder::indexed(&[("a", text.as_bytes())]);
    let mut index = folder.read("i.lzi");
    let len = index.len();
    index[len / 20..len * 3 / 4].fill(0);
    folder.write("i.lzi", index);
    let server = Server::start(&folder, "serve i.lzi --address 0 --checked");
    let response = server.get("/api/count?q=%5Cd&regex=1", "localhost");
    assert!(response.starts_with("HTTP/1.1 500") && response.contains("checksum"), "{response}");
}

#[test]
fn mistakes_are_named() {
    let folder = Folder::indexed(&[("a", b"text")]);
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap();
    folder.line(&format!("serve i.lzi --address {address}")).fails(&format!("cannot listen at {address}"));
    folder.line("serve i.lzi --address 127.0.0.1:port").fails("invalid port");
    folder.line("serve missing.lzi").fails("missing.lzi: No such file");
    folder.line("serve i.lzi --timeout 0").fails("seconds above 0");
    folder.line("serve i.lzi --max-searches 0").fails("--max-searches");
    assert!(folder.line("serve --help").ok().to_string().contains("[default: 127.0.0.1:8080]"));
}
