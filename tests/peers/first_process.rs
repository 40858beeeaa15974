//! As a container's first process, to which the kernel passes only the signals that it catches.

use std::fs;
use std::io::read_to_string;
use std::process::Command;

use libtest_mimic::Trial;
use rustix::process::{Pid, Signal, kill_process};

use crate::harness::Need::System;
use crate::harness::test;
use crate::server::{ENDLESS_SEARCH, Server, body, slow_index, wait_until};

const UNSHARE: &str = "unshare --map-root-user --pid --kill-child";

pub fn tests() -> Vec<Trial> {
    let namespaces = System("namespaces of users and processes", has_namespaces);
    vec![
        test!(the_server_answers_and_exits_on_sigterm, namespaces),
        test!(a_second_sigterm_ends_the_server_at_once, namespaces),
    ]
}

fn has_namespaces() -> bool {
    Command::new("sh").args(["-c", &format!("{UNSHARE} true")]).output().is_ok_and(|run| run.status.success())
}

/// The server, and its number outside the namespace.
fn start() -> (Server, Pid) {
    let args = "serve i.lzi --address 0 -j 1 --timeout 1000 < /dev/null";
    let server = Server::launch(&slow_index(), &format!("exec {UNSHARE}"), args);
    let child = fs::read_to_string(format!("/proc/{0}/task/{0}/children", server.pid().as_raw_nonzero()));
    (server, Pid::from_raw(child.unwrap().trim().parse().unwrap()).unwrap())
}

fn the_server_answers_and_exits_on_sigterm() {
    let (mut server, pid) = start();
    let under_way = server.begin(&format!("{ENDLESS_SEARCH}&timeout_ms=500"));
    kill_process(pid, Signal::TERM).unwrap();
    assert_eq!(body(&read_to_string(under_way).unwrap())["kind"], "timeout");
    assert_eq!(server.wait().code(), Some(0));
}

fn a_second_sigterm_ends_the_server_at_once() {
    let (mut server, pid) = start();
    let _endless = server.begin(ENDLESS_SEARCH);
    kill_process(pid, Signal::TERM).unwrap();
    wait_until(|| server.connect().is_err());
    kill_process(pid, Signal::TERM).unwrap();
    assert_eq!(server.wait().code(), Some(128 + Signal::TERM.as_raw()));
}
