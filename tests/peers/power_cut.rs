//! An update that appends, cut off at each of its writes and syncs. strace records those, and makes them fail.

use std::collections::HashMap;
use std::process::{Command, Output};

use bstr::ByteSlice;
use libtest_mimic::Trial;
use lzindex_builder::RepairOptions;
use lzindex_query::Index;
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::SliceRandom};

use crate::harness::Need::{Program, System};
use crate::harness::test;
use crate::support::*;

const SECTOR: usize = 4096;
/// So many states of the disk are tried for a cut after each call.
const OUTCOMES: usize = 6;
const UPDATES: [(&str, &str); 2] = [("--no-small", "add i.lzi new"), ("--small", "remove i.lzi old")];

pub fn tests() -> Vec<Trial> {
    let tracing = System("leave to trace a process", || {
        Command::new("strace")
            .args(["-o", "/dev/null", "true"])
            .output()
            .is_ok_and(|run| run.status.success())
    });
    vec![
        test!(a_power_cut_leaves_the_old_version_or_the_new, Program("strace"), tracing),
        test!(so_does_a_kill_or_a_full_disk_at_each_call, Program("strace"), tracing),
    ]
}

enum Change {
    Write(usize, Vec<u8>),
    Truncate(usize),
    Sync,
}

/// Runs `command`, while strace logs its calls on `i.lzi` and follows these `options`.
fn traced(folder: &Folder, command: &str, options: &[&str]) -> Output {
    let mut strace = Command::new("strace");
    strace.args("-f -qq -xx -s 9999999 -o log -e signal=none -P".split(' '));
    strace.arg(folder.path("i.lzi").canonicalize().unwrap());
    strace.args(["-e", "trace=lseek,write,pwrite64,ftruncate,fsync,fdatasync"]).args(options);
    strace
        .arg(env!("CARGO_BIN_EXE_lzindex"))
        .args(command.split(' '))
        .current_dir(folder.path("."))
        .output()
        .unwrap()
}

/// Each change that `command` makes to `i.lzi`, after the name of its call.
fn record(folder: &Folder, command: &str) -> Vec<(String, Change)> {
    let mut file = folder.read("i.lzi").to_vec();
    Run::from(traced(folder, command, &[])).ok();
    let mut positions: HashMap<&str, usize> = HashMap::new();
    let mut changes = Vec::new();
    let log = folder.read("log");
    for line in log.to_str().unwrap().lines() {
        // As in: 123 pwrite64(4, "\x89\x4c", 2, 8192) = 2
        let words: Vec<&str> =
            line.split([' ', '(', ')', ',', '"']).filter(|word| !word.is_empty()).collect();
        let [_, name, descriptor, ref arguments @ .., "=", result] = words[..] else { panic!("{line}") };
        let result: usize = result.parse().unwrap();
        let position = positions.entry(descriptor).or_default();
        let bytes = || {
            let digits = arguments[0].split("\\x").skip(1).take(result);
            digits.map(|digits| u8::from_str_radix(digits, 16).unwrap()).collect()
        };
        let change = match name {
            "lseek" => {
                *position = result;
                continue;
            }
            "write" => Change::Write(std::mem::replace(position, *position + result), bytes()),
            "pwrite64" => Change::Write(arguments[2].parse().unwrap(), bytes()),
            "ftruncate" => Change::Truncate(arguments[0].parse().unwrap()),
            _ => Change::Sync,
        };
        apply(&mut file, &change);
        changes.push((name.to_owned(), change));
    }
    assert!(folder.read("i.lzi") == file, "the update did something that was not recorded");
    changes
}

fn apply(file: &mut Vec<u8>, change: &Change) {
    match change {
        Change::Write(offset, bytes) => {
            file.resize(file.len().max(offset + bytes.len()), 0);
            file[*offset..][..bytes.len()].copy_from_slice(bytes);
        }
        Change::Truncate(len) => file.resize(*len, 0),
        Change::Sync => {}
    }
}

/// What a disk that held `old` may hold if the power fails after these `changes`. Of those since the last sync,
/// each sector is written, dropped or torn, in any order. With `tears_all`, each is torn.
fn after_power_cut(rng: &mut SmallRng, old: &[u8], changes: &[(String, Change)], tears_all: bool) -> Vec<u8> {
    let synced = changes.iter().rposition(|(_, change)| matches!(change, Change::Sync)).unwrap_or(0);
    let mut file = old.to_vec();
    for (_, change) in &changes[..synced] {
        apply(&mut file, change);
    }
    let mut pending = Vec::new();
    for (_, change) in &changes[synced..] {
        match change {
            Change::Write(offset, bytes) => {
                for (sector, start) in bytes.chunks(SECTOR).zip((*offset..).step_by(SECTOR)) {
                    let mut sector = sector.to_vec();
                    if tears_all || rng.random_ratio(1, 3) {
                        rng.fill(&mut sector[..]);
                    }
                    pending.push(Change::Write(start, sector));
                }
            }
            Change::Truncate(len) => pending.push(Change::Truncate(*len)),
            Change::Sync => {}
        }
    }
    pending.shuffle(rng);
    for change in pending.iter().filter(|_| tears_all || rng.random_ratio(2, 3)) {
        apply(&mut file, change);
    }
    file
}

/// The fingerprint of `i.lzi`, in which nothing must be wrong but for a torn commit sector.
fn version_of(folder: &Folder) -> u64 {
    let path = folder.path("i.lzi");
    let index = Index::open(&path).unwrap();
    if let Err(error) = index.verify_checksums() {
        assert!(error.to_string().contains("a commit sector is damaged"), "{error}");
        RepairOptions::new().output(folder.path("repaired.lzi")).repair(&path).unwrap();
        let repaired = Index::open(folder.path("repaired.lzi")).unwrap();
        assert!(repaired.verify_checksums().is_ok() && repaired.fingerprint() == index.fingerprint());
    }
    index.fingerprint()
}

/// Cuts the power after each call of `command`. Returns a file for each, whose unsynced sectors are all torn.
fn check_power_cuts(rng: &mut SmallRng, folder: &Folder, command: &str, outcomes: usize) -> Vec<Vec<u8>> {
    let (old_file, old) = (folder.read("i.lzi"), version_of(folder));
    let changes = record(folder, command);
    let new = Index::open_verified(folder.path("i.lzi")).unwrap().fingerprint();
    assert!(new != old);
    let mut torn = Vec::new();
    for done in 1..=changes.len() {
        for outcome in 0..outcomes {
            let file = after_power_cut(rng, &old_file, &changes[..done], outcome == 0);
            folder.write("i.lzi", &file);
            let version = version_of(folder);
            assert!(version == new || (version == old && done < changes.len()), "{command}, {done} calls");
            if outcome == 0 {
                torn.push(file);
            }
        }
    }
    torn
}

fn a_power_cut_leaves_the_old_version_or_the_new() {
    let mut rng = SmallRng::seed_from_u64(140);
    for (profile, command) in UPDATES {
        let folder = Folder::appendable(profile);
        folder.write("later", "more text");
        // The next update meets what the cut has left, and is cut too.
        for file in check_power_cuts(&mut rng, &folder, command, OUTCOMES) {
            folder.write("i.lzi", file);
            check_power_cuts(&mut rng, &folder, "add i.lzi later", 1);
        }
    }
}

fn so_does_a_kill_or_a_full_disk_at_each_call() {
    for (profile, command) in UPDATES {
        let folder = Folder::appendable(profile);
        let (old_file, old) = (folder.read("i.lzi"), folder.held());
        let changes = record(&folder, command);
        let new = folder.held();
        let is_commit =
            |change: &Change| matches!(change, Change::Write(offset, _) if *offset < old_file.len());
        let commit = changes.iter().position(|(_, change)| is_commit(change)).unwrap();
        for (number, (name, _)) in changes.iter().enumerate() {
            let when = changes[..=number].iter().filter(|(other, _)| other == name).count();
            let run_with = |fault: &str| {
                folder.write("i.lzi", &old_file);
                let output = traced(&folder, command, &["-e", &format!("inject={name}:{fault}:when={when}")]);
                assert!(
                    folder.held() == *if number > commit { &new } else { &old },
                    "{fault} at {name} {when}"
                );
                output
            };
            assert_eq!(run_with("error=EIO:signal=KILL").status.code(), None);
            let run = Run::from(run_with("error=ENOSPC"));
            if number > commit {
                run.notes("a power cut could undo that");
            } else {
                run.fails("No space left on device");
                assert!(folder.read("i.lzi") == old_file);
            }
        }
    }
}
