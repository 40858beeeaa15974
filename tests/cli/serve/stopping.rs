//! Ending on a signal.

use std::io::read_to_string;
use std::os::unix::process::ExitStatusExt;

use rustix::process::{Signal, kill_process};

use super::server::{ENDLESS_SEARCH, Server, body, slow_index, wait_until};
use crate::support::Folder;

#[test]
fn requests_that_have_come_are_answered_in_full() {
    // As JSON it is 6 MiB, which the sockets' buffers do not hold.
    let text = "\x01".repeat(1 << 20);
    let folder = Folder::indexed(&[("a", text.as_bytes())]);
    let mut server = Server::start(&folder, "serve i.lzi --address 0 --timeout 1000");
    let idle = server.connect().unwrap();
    let half_read = server.begin("/api/range?document=a");
    half_read.peek(&mut [0]).unwrap();
    // These are still in the system's queue when the signal comes.
    kill_process(server.pid(), Signal::STOP).unwrap();
    let queued: Vec<_> = (0..10).map(|_| server.begin("/api/count?q=%01")).collect();
    kill_process(server.pid(), Signal::TERM).unwrap();
    kill_process(server.pid(), Signal::CONT).unwrap();

    assert_eq!(read_to_string(idle).unwrap(), "");
    for stream in queued {
        assert_eq!(body(&read_to_string(stream).unwrap())["lines"], 1);
    }
    assert!(body(&read_to_string(half_read).unwrap())["text"] == text);
    assert_eq!(server.wait().code(), Some(0));
}

#[test]
fn a_search_goes_on_until_a_second_signal() {
    let folder = slow_index();
    let mut server = Server::start(&folder, "serve i.lzi --address 0 -j 1 --timeout 1000");
    let _endless = server.begin(ENDLESS_SEARCH);
    wait_until(|| server.health("searches") == 1);
    let bounded = server.begin(&format!("{ENDLESS_SEARCH}&timeout_ms=1000"));

    kill_process(server.pid(), Signal::TERM).unwrap();
    assert_eq!(body(&read_to_string(bounded).unwrap())["kind"], "timeout");
    wait_until(|| server.connect().is_err());
    kill_process(server.pid(), Signal::TERM).unwrap();
    assert_eq!(server.wait().signal(), Some(Signal::TERM.as_raw()));
}
