//! The command around the service. The routes have their tests in `crates/serve`.

mod clients;
mod memory;
mod server;
mod stopping;

use std::io::{Write, read_to_string};
use std::net::{TcpListener, TcpStream};

use crate::small;
use crate::support::Folder;
use server::{Server, body, status};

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
fn a_small_index_gives_the_same_answers() {
    let folder = small::files();
    folder.line("build -o default.lzi d").ok();
    let default = Server::start(&folder, "serve default.lzi --address 0");
    assert_eq!(body(&default.get("/api/health", "localhost"))["profile"], "default");
    for shape in small::SHAPES {
        folder.line(&format!("build --small {shape} -o i.lzi d")).ok();
        let server = Server::start(&folder, "serve i.lzi --address 0 --checked --memory 32M");
        assert_eq!(body(&server.get("/api/health", "localhost"))["profile"], "small");
        for path in [
            "/api/lines?q=NEEDLE_in_hay&ignore_case=1",
            "/api/lines?q=kiwi_%5Cd%2B.plum&regex=1&path=*.rs&limit=7",
            "/api/count?q=lime&words=1",
            "/api/occurrences?q=Banana+the&context=8&limit=5",
            "/api/range?document=d/b.log&start=250&end=900",
            "/api/excerpt?document=d/version.rs&line=501&q=needle",
            "/api/documents",
        ] {
            let expected = default.get(path, "localhost");
            assert_eq!(status(&expected), 200, "{expected}");
            assert_eq!(body(&server.get(path, "localhost")), body(&expected), "{path}");
        }
    }
}

#[test]
fn the_path_filter_matches_the_file_of_a_record() {
    let folder = Folder::new();
    folder.write("a.fa", ">one\nACGT\n");
    folder.write("b.fasta", ">two\nACGT\n");
    folder.line("build -o i.lzi --format fasta a.fa b.fasta").ok();
    let server = Server::start(&folder, "serve i.lzi --address 0");
    for (route, path, name) in [("lines?q=CG&", "*.fa", "one"), ("documents?", "!*.fa", "two")] {
        let page = body(&server.get(&format!("/api/{route}path={path}"), "localhost"));
        assert_eq!(page["results"].as_array().unwrap().len(), 1, "{page}");
        assert_eq!(page["results"][0]["document"], name);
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
    folder.line("serve i.lzi --memory 1M").fails("at least 32M");
    assert!(folder.line("serve --help").ok().to_string().contains("[default: 127.0.0.1:8080]"));
}
