//! `--logs` beside the real logrotate.

use std::fs::File;
use std::io::Write;

use libtest_mimic::Trial;

use crate::harness::{Need::Program, test};
use crate::support::Folder;

/// How often the log is rotated before each update. logrotate keeps three files, so none goes unseen.
const ROTATIONS: [u32; 7] = [1, 0, 2, 1, 3, 0, 1];

pub fn tests() -> Vec<Trial> {
    vec![test!(numbered_logs, Program("logrotate")), test!(dated_logs, Program("logrotate"))]
}

fn numbered_logs() {
    follow_each_way(false);
}

fn dated_logs() {
    follow_each_way(true);
}

fn follow_each_way(is_dated: bool) {
    for (way, profile) in [("create", "--small"), ("copytruncate", "--no-small")] {
        for compression in ["nocompress", "compress", "compress\ndelaycompress"] {
            follow(&format!("{way}\n{compression}"), is_dated, profile);
        }
    }
    follow("create\ncompress\nextension .log\nolddir old", is_dated, "--no-small");
    follow("copytruncate\ncompress\nolddir old", is_dated, "--small");
}

/// With the `directives` of logrotate, which also runs an update at each point where it runs scripts.
fn follow(directives: &str, is_dated: bool, profile: &str) {
    let folder = Folder::new();
    folder.script("mkdir -p l/old; : > l/app.log").ok();
    folder.line(&format!("build -o i.lzi --logs {profile} l")).ok();
    let mut words = 0;
    // Each write leaves half a line.
    let mut write = || {
        let mut log = File::options().append(true).open(folder.path("l/app.log")).unwrap();
        write!(log, "w{words}\nw{} w{}\nw{} ", words + 1, words + 2, words + 3).unwrap();
        words += 4;
        words
    };
    let mut hours = 0;
    let mut kept = Vec::new();
    for (round, rotations) in ROTATIONS.into_iter().enumerate() {
        for _ in 0..rotations {
            write();
            hours += 1;
            let mut more = String::new();
            if is_dated {
                more += "dateext\ndateformat -%Y%m%d%H\n";
            }
            if round % 3 == 0 {
                let update = format!(
                    "'{}' update -q '{}'",
                    env!("CARGO_BIN_EXE_lzindex"),
                    folder.path("i.lzi").display()
                );
                more += &format!("prerotate\n{update}\nendscript\npostrotate\n{update}\nendscript\n");
            }
            rotate(&folder, &format!("{directives}\n{more}"), hours);
        }
        let written = write();
        folder.line("update i.lzi").ok();

        let lines = folder.line("query -I -N i.lzi w").ok().to_string();
        let mut held: Vec<u32> = lines.split_whitespace().map(|word| word[1..].parse().unwrap()).collect();
        held.sort_unstable();
        assert_eq!(held, Vec::from_iter(0..written), "{directives}, round {round}");
        let list = folder.line("list i.lzi").ok().to_string();
        let names: Vec<_> = list.lines().map(|line| line.split('\t').next().unwrap().to_owned()).collect();
        assert!(kept.iter().all(|name| names.contains(name)), "{directives}: {kept:?} {names:?}");
        let on_disk: Vec<_>;
        (kept, on_disk) = names.into_iter().partition(|name| name.contains('@'));
        assert!(on_disk.iter().all(|name| folder.path(name).exists()), "{directives}: {on_disk:?}");
    }
    assert!(kept.len() >= 4, "{directives}: {kept:?}");
}

/// Each rotation needs a later date, so its time zone is so many `hours` ahead.
fn rotate(folder: &Folder, directives: &str, hours: u32) {
    folder
        .write("conf", format!("\"{}\" {{\nrotate 3\n{directives}}}\n", folder.path("l/app.log").display()));
    // logrotate refuses what others could write to.
    folder.script(&format!("chmod -R go-w .; TZ=UTC-{hours} logrotate --force --state state conf")).ok();
}
