//! strace shows which files an update opens.

use std::process::Command;

use libtest_mimic::Trial;

use crate::harness::{Need, test};
use crate::support::{Folder, Run, gzip};

const INPUTS: [&str; 5] = ["t/plain", "t/deep/packed.gz", "t/wide", "reads.fa", "all.tar"];

pub fn tests() -> Vec<Trial> {
    let tracing = Need::System("leave to trace a process", || {
        Command::new("strace").arg("true").output().is_ok_and(|output| output.status.success())
    });
    vec![
        test!(an_update_opens_only_changed_files, Need::Program("strace"), tracing),
        test!(an_update_opens_no_rotated_log_twice, Need::Program("strace"), tracing),
    ]
}

/// Those of [`INPUTS`] that the command opens.
fn opened(folder: &Folder, command: &str) -> Vec<&'static str> {
    opened_among(&INPUTS, folder, command)
}

fn opened_among(inputs: &[&'static str], folder: &Folder, command: &str) -> Vec<&'static str> {
    let mut strace = Command::new("strace");
    strace.args(["-f", "-e", "trace=/^open", "-o", "trace", env!("CARGO_BIN_EXE_lzindex")]);
    Run::of(strace.args(command.split(' ')).current_dir(folder.path(""))).ok();
    let trace = folder.read("trace").to_string();
    inputs.iter().copied().filter(|input| trace.contains(&format!("{input}\""))).collect()
}

fn an_update_opens_only_changed_files() {
    let folder = Folder::new();
    folder.write("t/plain", "text");
    folder.write("t/deep/packed.gz", gzip(b"text"));
    folder.write("t/wide", b"\xff\xfea\0");
    folder.write("reads.fa", ">a\nAC\n>a\nGT\n");
    folder.script("tar cf all.tar t; lzindex build -o i.lzi t").ok();
    folder.line("add i.lzi --format fasta --number-repeats reads.fa").ok();
    folder.line("add i.lzi --unpack -g plain all.tar").ok();

    for command in ["update i.lzi", "update --prune i.lzi", "update --dry-run i.lzi", "add i.lzi ./t"] {
        assert_eq!(opened(&folder, command), [""; 0], "{command}");
    }
    assert_eq!(opened(&folder, "update --rescan i.lzi"), INPUTS);
    folder.script("touch t/plain all.tar").ok();
    assert_eq!(opened(&folder, "update i.lzi"), ["t/plain", "all.tar"]);
    assert_eq!(opened(&folder, "update i.lzi"), [""; 0]);
}

fn an_update_opens_no_rotated_log_twice() {
    let logs = ["l/a.log", "l/a.log.1", "l/a.log.2.gz"];
    let folder = Folder::new();
    folder.write("l/a.log", "two\n");
    folder.write("l/a.log.1.gz", gzip(b"one\n"));
    folder.line("build -o i.lzi --logs l").ok();
    folder.script("cd l; mv a.log.1.gz a.log.2.gz; mv a.log a.log.1; echo three > a.log").ok();
    assert_eq!(opened_among(&logs, &folder, "update i.lzi"), logs);
    assert_eq!(opened_among(&logs, &folder, "update i.lzi"), [""; 0]);
    folder.script("echo four >> l/a.log").ok();
    assert_eq!(opened_among(&logs, &folder, "update i.lzi"), ["l/a.log"]);
}
