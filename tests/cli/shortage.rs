//! Too little memory, and no threads.
#![cfg(target_os = "linux")]

use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::support::*;

/// Closer than the sizes of the large buffers, so that each is the one to fail at some limit.
const STEP_KIB: usize = 1500;
const MOST_KIB: usize = 2_000_000;

/// `i.lzi` has an older `a`, and `j.lzi` has `b` and a damaged sector.
fn folder_with_work() -> Folder {
    let mut rng = SmallRng::seed_from_u64(24);
    let [a, b] = [(); 2].map(|()| (0..700_000).map(|_| rng.random_range(b'a'..b'k')).collect::<Vec<_>>());
    let folder = Folder::indexed(&[("a", &a)]);
    folder.write("b", b);
    folder.script("lzindex build -o j.lzi b; lzindex archive pack a -o a.lza; echo more >>a").ok();
    let mut damaged = folder.read("j.lzi");
    damaged[10_000] ^= 1;
    folder.write("damaged.lzi", damaged);
    folder
}

/// All files under the folder, with their checksums.
fn contents(folder: &Folder) -> bstr::BString {
    folder.script("find . -type f | sort | xargs cksum").ok()
}

#[test]
fn under_any_limit_a_command_succeeds_or_fails_with_advice_and_changes_nothing() {
    let folder = folder_with_work();
    let starts =
        |limit: &usize| folder.script(&format!("(ulimit -v {limit}; lzindex -V) || exit 2")).code == 0;
    let least = (0..MOST_KIB).step_by(STEP_KIB).find(starts).unwrap() + STEP_KIB;
    for command in [
        "extract -j2 i.lzi --to out",
        "archive unpack -j2 a.lza",
        "archive pack -j2 b -o a.lza",
        "repair damaged.lzi",
        "build -j2 --segment-size 500K -o k.lzi a b",
        "merge --parity 100 -o k.lzi i.lzi j.lzi",
        "update -j1 i.lzi",
        "add -j2 --skip-bad i.lzi b",
        "compact -j2 i.lzi",
    ] {
        let before = contents(&folder);
        let mut advised = 0;
        let succeeds = |limit: usize| {
            let run = folder.limited(&format!("-v {limit}"), command);
            if run.code == 0 {
                assert!(!run.err.contains("left out"), "{command}: {run:?}");
                return true;
            }
            // No flag helps if the file itself cannot be mapped.
            if !run.err.contains("Cannot allocate memory") {
                assert!(command.starts_with("archive") || run.err.contains("--segment-size"), "{run:?}");
                run.fails("(-j)");
                advised += 1;
            }
            assert_eq!(contents(&folder), before, "{command} under {limit}");
            false
        };
        assert!((least..MOST_KIB).step_by(STEP_KIB).any(succeeds), "{command}");
        // Unpacking needs no large buffer.
        assert!(advised > 0 || command.contains("unpack"), "{command}");
    }
    folder.line("verify i.lzi").ok();
    assert!(folder.line("extract i.lzi a").ok() == folder.read("a"));
}

#[test]
fn a_thread_that_cannot_start_is_an_error_with_advice() {
    let folder = folder_with_work();
    let before = contents(&folder);
    for command in ["add -j2 i.lzi b", "extract -j2 i.lzi --to out", "archive pack -j2 b -o a.lza"] {
        // No system has room for such a stack.
        let mut command = folder.command(command.split(' '));
        Run::of(command.env("RUST_MIN_STACK", (1_u64 << 60).to_string())).fails("cannot start a thread");
    }
    assert_eq!(contents(&folder), before);
}

#[test]
fn a_file_whose_window_cannot_be_had_is_not_taken_for_a_bad_one() {
    let folder = Folder::new();
    // A zstd frame with a window of 2 GiB, and one raw block.
    folder.write("a.zst", b"\x28\xb5\x2f\xfd\x00\xa8\x19\x00\x00abc");
    folder.line("build -o i.lzi a.zst").ok();
    assert_eq!(folder.line("extract i.lzi").ok(), "abc");
    folder.script("ulimit -v 1500000; lzindex build -j1 --skip-bad -o j.lzi a.zst").fails("out of memory");
}
