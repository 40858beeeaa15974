use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use axum::Router;
use base64::prelude::{BASE64_STANDARD, Engine};
use lzindex_builder::BuildOptions;
use lzindex_serve::{ServeOptions, Service};
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use serde_json::Value;
use tempfile::TempDir;
use tokio::net::TcpListener;
use tokio::runtime::Runtime;

/// Only so that a broken test ends.
const PATIENCE: Duration = Duration::from_secs(120);

pub fn build(path: &Path, documents: &[(impl AsRef<[u8]>, impl AsRef<[u8]>)]) {
    build_with(BuildOptions::new(), path, documents);
}

pub fn build_with(options: BuildOptions, path: &Path, documents: &[(impl AsRef<[u8]>, impl AsRef<[u8]>)]) {
    let mut builder = options.create(path).unwrap();
    for (name, text) in documents {
        builder.add_document(name.as_ref(), text.as_ref()).unwrap();
    }
    builder.finish().unwrap();
}

/// Documents of short lines with HTML, control bytes and broken UTF-8. One is empty, and one a copy.
pub fn random_documents(seed: u64) -> Vec<(String, Vec<u8>)> {
    let words: [&[u8]; 14] = [
        b"cat",
        b"Cat",
        b"dog",
        b" ",
        b" ",
        b"\n",
        b"\n",
        b"\r\n",
        b"<b>",
        b"\"",
        b"\0\x1b",
        b"\xff",
        b"\xe2\x82",
        "é😀".as_bytes(),
    ];
    let mut rng = SmallRng::seed_from_u64(seed);
    let mut documents = vec![("empty".to_owned(), Vec::new())];
    for number in 0..6 {
        let mut text = Vec::new();
        for _ in 0..rng.random_range(200..1200) {
            text.extend_from_slice(words.choose(&mut rng).unwrap());
        }
        documents.push((format!("folder{}/{number}.txt", number % 2), text));
    }
    documents.push(("copy".to_owned(), documents[1].1.clone()));
    documents
}

pub fn encoded(bytes: impl AsRef<[u8]>) -> String {
    percent_encode(bytes.as_ref(), NON_ALPHANUMERIC).to_string()
}

/// The exact bytes of a result that has `text`.
pub fn bytes_of(result: &Value) -> Vec<u8> {
    let text = result["text"].as_str().unwrap();
    let Some(base64) = result["base64"].as_str() else { return text.into() };
    let bytes = BASE64_STANDARD.decode(base64).unwrap();
    assert_eq!(text, String::from_utf8_lossy(&bytes));
    bytes
}

/// The text of each match of a line.
pub fn marked(line: &Value) -> Vec<String> {
    let characters: Vec<char> = line["text"].as_str().unwrap().chars().collect();
    let text = |found: &Value| characters[number(&found["start"])..number(&found["end"])].iter().collect();
    items(&line["matches"]).iter().map(text).collect()
}

pub fn items(array: &Value) -> &[Value] {
    array.as_array().unwrap()
}

pub fn number(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "it never happened");
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[derive(Debug)]
pub struct Response {
    pub status: u16,
    pub head: String,
    pub body: String,
}

impl Response {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.head.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    #[track_caller]
    pub fn fails(&self, status: u16, kind: &str, cause: &str) {
        assert_eq!(self.status, status, "{self:?}");
        assert_eq!(self.json()["kind"], kind, "{self:?}");
        assert!(self.json()["error"].as_str().unwrap().contains(cause), "{self:?}");
    }
}

/// A server, until it is dropped.
pub struct Running {
    /// The index.
    pub path: PathBuf,
    address: SocketAddr,
    runtime: Option<Runtime>,
    _folder: TempDir,
}

impl Running {
    pub fn new(documents: &[(impl AsRef<[u8]>, impl AsRef<[u8]>)]) -> Self {
        Self::with(ServeOptions::new(), |path| build(path, documents))
    }

    /// Serves what `make` puts at a path.
    pub fn with(options: ServeOptions, make: impl FnOnce(&Path)) -> Self {
        Self::start(options, make, async |service, listener| service.serve(listener).await.unwrap())
    }

    /// Serves the application that `mount` makes.
    pub fn mounted(options: ServeOptions, mount: fn(Service) -> Router) -> Self {
        let serve =
            move |service, listener| async move { axum::serve(listener, mount(service)).await.unwrap() };
        Self::start(options, |path| build(path, &[("a", "text")]), serve)
    }

    fn start<F: Future<Output = ()> + Send + 'static>(
        options: ServeOptions,
        make: impl FnOnce(&Path),
        serve: impl FnOnce(Service, TcpListener) -> F,
    ) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("index");
        make(&path);
        let runtime = Runtime::new().unwrap();
        let listener = runtime.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
        let address = listener.local_addr().unwrap();
        runtime.spawn(serve(options.open(&path).unwrap(), listener));
        Running { path, address, runtime: Some(runtime), _folder: folder }
    }

    /// Sends a request with these header lines, and does not wait.
    pub fn begin(&self, request: &str, headers: &str) -> TcpStream {
        let mut stream = TcpStream::connect(self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        // A request that is too long is refused before all of it is sent.
        let _ =
            stream.write_all(format!("{request} HTTP/1.1\r\nConnection: close\r\n{headers}\r\n").as_bytes());
        stream
    }

    pub fn send_with(&self, request: &str, headers: &str) -> Response {
        let mut response = Vec::new();
        // Such a refusal may be followed by a reset.
        let _ = self.begin(request, headers).read_to_end(&mut response);
        let (head, body) = str::from_utf8(&response).unwrap().split_once("\r\n\r\n").unwrap();
        Response {
            status: head.split(' ').nth(1).unwrap().parse().unwrap(),
            head: head.into(),
            body: body.into(),
        }
    }

    pub fn send(&self, request: &str) -> Response {
        self.send_with(request, "Host: localhost\r\n")
    }

    /// The answer to a request that must succeed.
    #[track_caller]
    pub fn get(&self, path: &str) -> Value {
        let response = self.send(&format!("GET {path}"));
        assert_eq!(response.status, 200, "{path}: {response:?}");
        response.json()
    }

    /// The results of every page.
    pub fn all_results(&self, path: &str) -> Vec<Value> {
        let mut results = Vec::new();
        let mut page = self.get(path);
        loop {
            results.extend_from_slice(items(&page["results"]));
            let Some(cursor) = page["next"].as_str() else { return results };
            page = self.get(&format!("{path}&cursor={cursor}"));
        }
    }
}

impl Drop for Running {
    /// A failed test must not wait for a search that does not stop.
    fn drop(&mut self) {
        self.runtime.take().unwrap().shutdown_background();
    }
}
