//! Kills, interrupts, failed writes, files that change, and damage.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use lzindex_query::Index;
use rand::{Rng, SeedableRng, rngs::SmallRng};
use rustix::process::{Pid, Signal, kill_process};

use crate::support::*;

const WRITES: [&str; 6] = [
    "build -o i.lzi b c",
    "add i.lzi c",
    "remove i.lzi a",
    "merge -o i.lzi i.lzi j.lzi",
    "compact --fast i.lzi",
    "update i.lzi",
];

fn two_indexes() -> Folder {
    let mut rng = SmallRng::seed_from_u64(20);
    let [a, b, c, new_b] =
        [(); 4].map(|()| (0..150_000).map(|_| rng.random_range(b'a'..b'k')).collect::<Vec<_>>());
    let folder = Folder::indexed(&[("a", &a), ("b", &b)]);
    folder.write("c", c);
    folder.line("build -o j.lzi c").ok();
    folder.write("b", new_b);
    folder
}

/// As [`two_indexes`], but each file is a version of the one before, and is stored as copies.
fn two_indexes_with_copies() -> Folder {
    let mut rng = SmallRng::seed_from_u64(22);
    let folder = Folder::new();
    let mut text: Vec<_> = (0..75_000).map(|_| rng.random_range(b'a'..b'k')).collect();
    text.extend_from_within(..);
    for name in ["a", "b", "c"] {
        for _ in 0..20 {
            text[rng.random_range(0..150_000)] = b'\n';
        }
        folder.write(name, &text);
    }
    folder.line("build --copies always -o i.lzi a b").ok();
    folder.line("build --copies always -o j.lzi c").ok();
    assert!(folder.total("copy_count") > 0);
    folder.script("echo changed >>b").ok();
    folder
}

/// [`WRITES`] for [`two_indexes_with_copies`]. All but the first take the choice from the index.
const WRITES_WITH_COPIES: [&str; 6] =
    ["build --copies always -o i.lzi b c", WRITES[1], WRITES[2], WRITES[3], WRITES[4], WRITES[5]];

#[test]
fn a_kill_at_any_moment_leaves_the_old_index_or_the_new() {
    check_kills(&two_indexes(), WRITES);
}

#[test]
fn a_kill_leaves_the_old_copies_or_the_new() {
    check_kills(&two_indexes_with_copies(), WRITES_WITH_COPIES);
}

#[test]
fn a_kill_leaves_the_old_archive_or_the_new() {
    let folder = two_indexes();
    folder.line("archive pack a -o a.lza").ok();
    kill_often(&folder, "archive pack b -o a.lza", "a.lza");
}

fn check_kills(folder: &Folder, commands: [&str; 6]) {
    let old = folder.read("i.lzi");
    let has_copies = folder.total("copy_count") > 0;
    for command in commands {
        kill_often(folder, command, "i.lzi");
        assert_eq!(folder.total("copy_count") > 0, has_copies, "{command}");
        folder.write("i.lzi", &old);
    }
}

/// Kills `command` at moments throughout its run, and leaves its new `output`. `LZINDEX_KILLS` sets how many.
fn kill_often(folder: &Folder, command: &str, output: &str) {
    let kills = std::env::var("LZINDEX_KILLS").map_or(15, |number| number.parse().unwrap());
    let old = folder.read(output);
    let may_append = ["add", "remove", "update"].iter().any(|verb| command.starts_with(verb));
    let mut versions = Vec::from_iter(may_append.then(|| folder.held()));
    let start = Instant::now();
    folder.line(command).ok();
    let (duration, new) = (start.elapsed(), folder.read(output));
    versions.extend(may_append.then(|| folder.held()));
    assert!(old != new, "{command}");
    let mut killed = 0;
    for kill in 0..kills {
        folder.write(output, &old);
        let mut child = folder.command(command.split(' ')).spawn().unwrap();
        std::thread::sleep(duration * kill / kills);
        child.kill().unwrap();
        killed += usize::from(child.wait().unwrap().signal().is_some());
        // An update that appends may stop after some of its bytes, or before it has folded the file.
        assert!(
            [&old, &new].contains(&&folder.read(output)) || versions.contains(&folder.held()),
            "{command}"
        );
    }
    assert!(killed > 0, "{command} always ended first");
    folder.write(output, &new);
}

#[test]
fn a_failed_write_names_its_cause_and_leaves_the_old_index() {
    check_failed_writes(&two_indexes(), WRITES);
}

#[test]
fn a_failed_write_leaves_the_old_copies() {
    check_failed_writes(&two_indexes_with_copies(), WRITES_WITH_COPIES);
}

fn check_failed_writes(folder: &Folder, commands: [&str; 6]) {
    let (old, names) = (folder.read("i.lzi"), folder.names());
    for command in commands {
        folder.limited("-f 50", command).fails("cannot write i.lzi: File too large");
        assert!(folder.read("i.lzi") == old && folder.names() == names, "{command}");
    }
    folder.limited("-f 50", "extract i.lzi --to out").fails("cannot write out/a: File too large");
    assert_eq!(std::fs::read_dir(folder.path("out")).unwrap().count(), 0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_standard_output_is_an_error() {
    let folder = Folder::indexed(&[("a", b"text")]);
    for command in ["extract i.lzi", "query i.lzi t", "count i.lzi t", "list i.lzi"] {
        let full = std::fs::File::create("/dev/full").unwrap();
        Run::of(folder.command(command.split(' ')).stdout(full)).fails("standard output: No space left");
    }
}

/// Whatever started the tests may ignore these signals, as a shell does for a job in the background.
/// A child would inherit that, but it starts with the default for a signal that is caught.
fn let_children_be_interrupted() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        signal_hook::flag::register_conditional_default(
            signal.as_raw(),
            std::sync::Arc::new(AtomicBool::new(true)),
        )
        .unwrap();
    }
}

fn interrupt(child: &mut Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
}

#[test]
fn a_signal_that_the_parent_ignores_stays_ignored() {
    let folder = Folder::new();
    let mut shell = std::process::Command::new("bash");
    shell.args(["-c", "trap '' INT HUP; exec \"$0\" build -q -o i.lzi -", env!("CARGO_BIN_EXE_lzindex")]);
    let mut child = shell.current_dir(folder.path(".")).stdin(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    for signal in [Signal::INT, Signal::HUP] {
        input.write_all(&[b'x'; 1 << 20]).unwrap();
        kill_process(Pid::from_child(&child), signal).unwrap();
    }
    drop(input);
    assert!(child.wait().unwrap().success());
    assert_eq!(folder.line("count i.lzi x").ok(), "2097152\n");
}

#[test]
fn a_leftover_temporary_file_is_not_in_the_way() {
    let folder = Folder::indexed(&[("a", b"text")]);
    folder.script("mkdir out; echo left >out/.lzindex-$$.tmp; exec \"$0\" extract i.lzi --to out").ok();
    assert_eq!(folder.read("out/a"), "text");
}

#[test]
fn an_interrupt_leaves_no_temporary_file() {
    let_children_be_interrupted();
    let folder = Folder::indexed(&[("a", b"text")]);
    let mut child =
        folder.command("add --segment-size 64K i.lzi -".split(' ')).stdin(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds, so the build is under way when this returns.
    let mut input = child.stdin.take().unwrap();
    input.write_all(&[b'x'; 1 << 20]).unwrap();
    interrupt(&mut child, Signal::INT);
    assert_eq!(
        (folder.names(), folder.line("extract i.lzi").ok()),
        (vec!["a".into(), "i.lzi".into()], "text".into())
    );
}

#[test]
fn an_interrupted_restore_leaves_no_partial_file() {
    let_children_be_interrupted();
    let folder = Folder::new();
    std::fs::File::create(folder.path("big")).unwrap().set_len(200_000_000).unwrap();
    folder.line("build -o i.lzi big").ok();
    let entries = || std::fs::read_dir(folder.path("out")).map_or(0, Iterator::count);
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let mut child = folder.command("extract i.lzi --to out".split(' ')).spawn().unwrap();
        while entries() == 0 {
            assert!(child.try_wait().unwrap().is_none());
        }
        interrupt(&mut child, signal);
        assert_eq!(entries(), 0);
    }
}

#[test]
fn a_file_that_changes_while_it_is_read_is_stored_consistently() {
    let (folder, done) = (Folder::indexed(&[("log", b"")]), AtomicBool::new(false));
    std::thread::scope(|scope| {
        scope.spawn(|| {
            for byte in (b'a'..=b'z').cycle().take_while(|_| !done.load(Ordering::Relaxed)) {
                folder.write("log", vec![byte; 10_000 * usize::from(byte)]);
            }
        });
        let runs: Vec<_> = (0..8).map(|number| folder.line(&format!("build -o {number}.lzi log"))).collect();
        done.store(true, Ordering::Relaxed);
        for (number, run) in runs.into_iter().enumerate() {
            run.ok();
            let index = Index::open_verified(folder.path(format!("{number}.lzi"))).unwrap();
            let counts = (b'a'..=b'z').map(|byte| index.count([byte]).unwrap());
            assert_eq!(counts.sum::<u64>(), index.info().text_bytes);
        }
    });
}

#[test]
fn verify_lists_what_damage_affects_and_salvage_restores_the_rest() {
    let folder = Folder::indexed(&[("first", b"one\n"), ("second", b"two\n")]);
    folder.line("build -o i.lzi --parity 0 --segment-size 5 first second").ok();
    assert_eq!(folder.line("extract i.lzi --to intact --salvage").ok(), "");
    let intact = folder.read("i.lzi");
    // The first section follows the header and the first table.
    let first_section = 64 + (32 + 32 * usize::from(intact[64])).next_multiple_of(64);
    for (at, fault) in [
        (first_section + 1, "segment 0, alphabet: a section"),
        (100, "segment 0, headers: a table of sections"),
    ] {
        let mut file = intact.clone();
        file[at] ^= 1;
        folder.write("i.lzi", file);
        let run = folder.line("verify i.lzi");
        assert_eq!(run.out, format!("{fault} fails its checksum\naffected: first\n"));
        run.fails("i.lzi: the index is damaged");

        let run = folder.line(&format!("extract i.lzi --to {at} --salvage"));
        assert!(run.out.ends_with(b"\nlost: first\n"), "{run:?}");
        run.fails("1 documents restored, 1 lost");
        assert!(
            folder.read(format!("{at}/second")) == "two\n" && !folder.path(format!("{at}/first")).exists()
        );
    }
    folder.write("i.lzi", &intact[..u64::from_le_bytes(intact[24..32].try_into().unwrap()) as usize]);
    folder.line("extract i.lzi --to cut --salvage").fails("2 documents restored, their names lost");
    assert_eq!(folder.read("cut/unnamed-2"), "two\n");
}

#[test]
fn a_closed_pipe_never_outranks_a_verdict() {
    let folder = Folder::indexed(&[("a", b"some text\n")]);
    let mut damaged = folder.read("i.lzi");
    damaged[2000] ^= 1;
    folder.write("damaged.lzi", &damaged);
    folder.write("cut.lzi", &damaged[..damaged.len() - 1]);
    folder.line("archive pack a -o a.lza").ok();
    folder.line("archive pack i.lzi -o b.lza").ok();
    for (command, code) in [
        ("verify damaged.lzi", 2),
        ("verify cut.lzi", 2),
        ("extract damaged.lzi --salvage --to out", 2),
        ("count i.lzi absent", 1),
        ("query --json i.lzi absent", 1),
        ("archive cmp a.lza b.lza", 1),
        ("archive find --count a.lza absent", 1),
        ("verify i.lzi", 0),
        ("query i.lzi text", 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(Run::of(folder.command(command.split(' ')).stdout(writer)).code, code, "{command}");
    }
}
