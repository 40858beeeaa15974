use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::Path;

use serde_json::{Value, json};

/// The service on a free port of loopback, until it is dropped.
struct Running {
    folder: tempfile::TempDir,
    address: SocketAddr,
    _runtime: tokio::runtime::Runtime,
}

fn build(path: &Path, documents: &[(&str, &str)]) {
    let mut builder = lzindex_builder::BuildOptions::new().create(path).unwrap();
    documents.iter().for_each(|(name, text)| builder.add_document(name, text.as_bytes()).unwrap());
    builder.finish().unwrap();
}

impl Running {
    fn new(documents: &[(&str, &str)]) -> Self {
        let (folder, runtime) = (tempfile::tempdir().unwrap(), tokio::runtime::Runtime::new().unwrap());
        build(&folder.path().join("i.lzi"), documents);
        let router = crate::router(folder.path().join("i.lzi")).unwrap();
        let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
        let address = listener.local_addr().unwrap();
        runtime.spawn(axum::serve(listener, router).into_future());
        Running { folder, address, _runtime: runtime }
    }

    fn send(&self, request: &str) -> (u16, Value) {
        let (mut stream, mut response) = (TcpStream::connect(self.address).unwrap(), String::new());
        write!(stream, "{request} HTTP/1.1\r\nHost: test\r\nConnection: close\r\n\r\n").unwrap();
        stream.read_to_string(&mut response).unwrap();
        (
            response[9..12].parse().unwrap(),
            serde_json::from_str(response.split_once("\r\n\r\n").unwrap().1).unwrap(),
        )
    }

    fn search(&self, query: &str) -> Value {
        let (status, page) = self.send(&format!("GET /search?{query}"));
        assert_eq!(status, 200, "{page}");
        page
    }
}

#[test]
fn results_have_their_context() {
    let service = Running::new(&[("a", "nothing"), ("é/\"b", "un café noir\n")]);
    let hit = json!({"document": "é/\"b", "offset": 3, "before": "n ", "after": "no"});
    assert_eq!(service.search("q=caf%C3%A9+&context=2"), json!({"total": 1, "results": [hit], "next": null}));
}

#[test]
fn pages_give_every_occurrence_once_and_the_limit_is_capped() {
    let service = Running::new(&[("a", &"x".repeat(1200)), ("b", "-"), ("c", "x-x")]);
    let (mut page, mut seen) = (service.search("q=x&limit=99999"), Vec::new());
    assert_eq!((&page["total"], page["results"].as_array().unwrap().len()), (&json!(1202), 1000));
    loop {
        seen.extend(
            page["results"].as_array().unwrap().iter().map(|hit| json!([hit["document"], hit["offset"]])),
        );
        let Some(cursor) = page["next"].as_str() else { break };
        page = service.search(&format!("q=x&limit=67&cursor={cursor}"));
    }
    assert_eq!(
        seen,
        Vec::from_iter(
            (0..1200).map(|offset| json!(["a", offset])).chain([json!(["c", 0]), json!(["c", 2])])
        )
    );
}

#[test]
fn failures_have_a_status_and_a_cause() {
    let service = Running::new(&[("a", "text")]);
    let cases = [
        ("", 400, "missing field `q`"),
        ("q=", 400, "empty"),
        ("q=t&limit=many", 400, "limit"),
        ("q=t&cursor=!", 400, "malformed"),
        ("q=t&cursor=Yg.0.0", 410, "no longer"),
        ("q=t&timeout_ms=0", 503, "deadline"),
    ];
    for (query, expected, cause) in cases {
        let (status, body) = service.send(&format!("GET /search?{query}"));
        assert!(
            status == expected && body["error"].as_str().unwrap().contains(cause),
            "{query}: {status} {body}"
        );
    }
}

#[test]
fn reloading_drops_no_request() {
    const LAST: usize = 8;
    let service = Running::new(&[("a", "x")]);
    let path = service.folder.path().join("i.lzi");
    let client = || {
        let mut version = 1;
        while version < LAST {
            let page = service.search("q=x");
            let results = page["results"].as_array().unwrap().len();
            assert!(page["total"] == results && results >= version, "{page} after version {version}");
            version = results;
        }
    };
    std::thread::scope(|scope| {
        (0..3).for_each(|_| drop(scope.spawn(client)));
        for version in 2..=LAST {
            build(&path, &[("a", &"x".repeat(version))]);
            assert_eq!(service.send("POST /reload"), (200, json!({"documents": 1})));
        }
    });
    std::fs::remove_file(&path).unwrap();
    assert_eq!((service.send("POST /reload").0, &service.search("q=x")["total"]), (500, &json!(LAST)));
}

#[test]
fn a_cursor_outlives_a_reload() {
    let service = Running::new(&[("a", "x-x")]);
    let first = service.search("q=x&limit=1");
    build(&service.folder.path().join("i.lzi"), &[("new", "xxx"), ("a", "x-x")]);
    service.send("POST /reload");
    let second = service.search(&format!("q=x&context=0&cursor={}", first["next"].as_str().unwrap()));
    assert_eq!(second["results"], json!([{"document": "a", "offset": 2, "before": "", "after": ""}]));
}

#[test]
fn the_default_address_is_loopback() {
    assert!(crate::DEFAULT_ADDRESS.parse::<SocketAddr>().unwrap().ip().is_loopback());
}
