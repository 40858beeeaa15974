//! A running `lzindex serve`, and a client for it.

use std::io::{BufRead, BufReader, Write, read_to_string};
use std::net::{Ipv4Addr, SocketAddr, TcpStream};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::process::Pid;
use serde_json::Value;

use crate::support::Folder;

/// Only so that a broken test ends.
const PATIENCE: Duration = Duration::from_secs(120);

/// It takes minutes on [`slow_index`]: word boundaries in text that is not ASCII rule out the fast engines.
pub const ENDLESS_SEARCH: &str = "/api/count?regex=1&q=(?:%5CB%5CS)%7B200%7D%5Cb%5CS";

pub fn slow_index() -> Folder {
    Folder::indexed(&[("a", ("é".repeat(500) + "\n").repeat(30_000).as_bytes())])
}

/// `lzindex serve`, until it is dropped.
pub struct Server {
    child: Child,
    /// As the first line of output gave it.
    pub address: SocketAddr,
}

impl Server {
    pub fn start(folder: &Folder, args: &str) -> Self {
        Self::of(&mut folder.command(args.split(' ')))
    }

    /// Starts by a line of bash that ends in `launcher`, such as `ulimit -v 2000000; exec`.
    pub fn launch(folder: &Folder, launcher: &str, args: &str) -> Self {
        let mut shell = Command::new("bash");
        shell.args(["-ec", &format!("{launcher} \"$0\" {args}"), env!("CARGO_BIN_EXE_lzindex")]);
        Self::of(shell.current_dir(folder.path(".")).stdout(Stdio::piped()).stderr(Stdio::piped()))
    }

    fn of(command: &mut Command) -> Self {
        let mut child = command.spawn().unwrap();
        let url = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Server { child, address: url.strip_prefix("http://").unwrap().parse().unwrap() }
    }

    pub fn pid(&self) -> Pid {
        Pid::from_child(&self.child)
    }

    pub fn connect(&self) -> std::io::Result<TcpStream> {
        let stream = TcpStream::connect((Ipv4Addr::LOCALHOST, self.address.port()))?;
        stream.set_read_timeout(Some(PATIENCE))?;
        Ok(stream)
    }

    /// A new connection, on which this text has been sent.
    pub fn send(&self, text: &str) -> TcpStream {
        let mut stream = self.connect().unwrap();
        stream.write_all(text.as_bytes()).unwrap();
        stream
    }

    /// Sends a request, and leaves its response to be read.
    pub fn begin(&self, path: &str) -> TcpStream {
        self.send(&request(path, "localhost"))
    }

    /// The whole response.
    pub fn get(&self, path: &str, host: &str) -> String {
        read_to_string(self.send(&request(path, host))).unwrap()
    }

    /// One number of `/api/health`.
    pub fn health(&self, field: &str) -> u64 {
        body(&self.get("/api/health", "localhost"))[field].as_u64().unwrap()
    }

    /// Waits until it ends by itself.
    pub fn wait(&mut self) -> ExitStatus {
        wait_until(|| self.child.try_wait().unwrap().is_some());
        self.child.wait().unwrap()
    }

    /// Ends it, and returns its standard error.
    pub fn stop(mut self) -> String {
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

pub fn request(path: &str, host: &str) -> String {
    format!("GET {path} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n")
}

pub fn status(response: &str) -> u16 {
    response.strip_prefix("HTTP/1.").and_then(|rest| rest.split(' ').nth(1)).expect(response).parse().unwrap()
}

pub fn body(response: &str) -> Value {
    serde_json::from_str(response.split_once("\r\n\r\n").expect(response).1).unwrap()
}

#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "it never happened");
        std::thread::sleep(Duration::from_millis(5));
    }
}
