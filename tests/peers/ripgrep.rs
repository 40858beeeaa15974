//! `query` against ripgrep: the table of `tests/ripgrep_parity.py`, on a generated tree.

use std::process::Command;

use bstr::ByteSlice;
use libtest_mimic::Trial;
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::IndexedRandom};

use crate::harness::Need::{Program, System};
use crate::harness::test;
use crate::support::{Folder, Run};

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/ripgrep_parity.py");

/// Matches of the script's patterns, and near misses.
const PIECES: [&str; 20] = [
    "pm_resume",
    "PM_RESUME",
    "PM_RESUMED",
    "Copyright",
    "aaa",
    "\treturn -EINVAL;",
    "--",
    "été",
    "Été",
    "Kelvin",
    "\u{212a}elvin",
    "kelvins",
    "#include <linux/pm.h>",
    "ERR_SYS",
    "LINK_REQ_RST",
    "static int usb_probe(void)",
    "1234567890123456789012345",
    "xx",
    "of no interest",
    "(",
];

pub fn tests() -> Vec<Trial> {
    let version = System("version 13 of ripgrep", || {
        Command::new("rg").arg("--version").output().is_ok_and(|rg| rg.stdout.starts_with(b"ripgrep 13."))
    });
    vec![test!(output_and_status_are_those_of_ripgrep, Program("python3"), Program("rg"), version)]
}

fn lines(rng: &mut SmallRng, count: usize, ending: &str) -> String {
    let mut text = String::new();
    for _ in 0..count {
        let pieces = rng.random_range(0..4);
        text += &PIECES.choose_multiple(rng, pieces).copied().collect::<Vec<_>>().join(" ");
        text += ending;
    }
    text
}

fn output_and_status_are_those_of_ripgrep() {
    let rng = &mut SmallRng::seed_from_u64(13);
    let folder = Folder::new();
    folder.write("tree/all.c", PIECES.join("\n"));
    for name in ["Makefile", "api.h", "core/main.c", "core/main.h", "drivers/USB.C", "drivers/core/hub.c"] {
        folder.write(format!("tree/{name}"), lines(rng, 40, "\n"));
    }
    folder.write("tree/dos.c", lines(rng, 40, "\r\n"));
    folder.write("tree/empty.h", "");
    folder.write("tree/firmware.bin", [lines(rng, 20, "\n"), lines(rng, 20, "\n")].join("\0"));
    folder.write("tree/latin1.txt", lines(rng, 40, "\n").as_bytes().replace("(", b"\xe9"));

    for command in [
        "build --raw -o default.lzi tree",
        "build --raw --small --segment-size 2K -o small.lzi tree",
        "build --raw --copies always -o mixed.lzi tree/Makefile tree/all.c tree/api.h",
        "add --raw --small --segment-size 4K mixed.lzi tree",
    ] {
        folder.line(command).ok();
    }

    let mut script = Command::new("python3");
    script.args([
        SCRIPT,
        env!("CARGO_BIN_EXE_lzindex"),
        "tree",
        "default.lzi",
        "small.lzi",
        "mixed.lzi",
        "--dense",
    ]);
    script.current_dir(folder.path("."));
    let run = Run::of(&mut script);
    assert!(run.code == 0 && run.out.starts_with(b"0 of "), "{}{}", run.out, run.err);
}
