use std::io::Write;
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
    for (name, text) in documents {
        builder.add_document(name, text.as_bytes()).unwrap();
    }
    builder.finish().unwrap();
}

impl Running {
    fn new(documents: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let runtime = tokio::runtime::Runtime::new().unwrap();
        build(&folder.path().join("i.lzi"), documents);
        let router = crate::router(folder.path().join("i.lzi")).unwrap();
        let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
        let address = listener.local_addr().unwrap();
        runtime.spawn(axum::serve(listener, router).into_future());
        Running { folder, address, _runtime: runtime }
    }

    fn send(&self, request: &str) -> (u16, Value) {
        let mut stream = TcpStream::connect(self.address).unwrap();
        write!(stream, "{request} HTTP/1.1\r\nHost: test\r\nConnection: close\r\n\r\n").unwrap();
        let response = std::io::read_to_string(stream).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        let status = head.split(' ').nth(1).unwrap();
        (status.parse().unwrap(), serde_json::from_str(body).unwrap())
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
    let mut page = service.search("q=x&limit=99999");
    assert_eq!(page["total"], 1202);
    assert_eq!(page["results"].as_array().unwrap().len(), 1000);
    let mut seen = Vec::new();
    loop {
        for hit in page["results"].as_array().unwrap() {
            seen.push(json!([hit["document"], hit["offset"]]));
        }
        let Some(cursor) = page["next"].as_str() else { break };
        page = service.search(&format!("q=x&limit=67&cursor={cursor}"));
    }
    let mut expected: Vec<_> = (0..1200).map(|offset| json!(["a", offset])).collect();
    expected.extend([json!(["c", 0]), json!(["c", 2])]);
    assert_eq!(seen, expected);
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
        assert_eq!(status, expected, "{query}: {body}");
        assert!(body["error"].as_str().unwrap().contains(cause), "{query}: {body}");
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
        for _ in 0..3 {
            scope.spawn(client);
        }
        for version in 2..=LAST {
            build(&path, &[("a", &"x".repeat(version))]);
            assert_eq!(service.send("POST /reload"), (200, json!({"documents": 1})));
        }
    });
    std::fs::remove_file(&path).unwrap();
    let (status, _) = service.send("POST /reload");
    assert_eq!(status, 500);
    assert_eq!(service.search("q=x")["total"], LAST);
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
