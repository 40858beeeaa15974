//! `--copies`, and what `info` says of copies and plain stretches.

use bstr::ByteSlice;
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::support::*;

const VERSION_LEN: u64 = 70_000;

/// The files `v0` to `v5`, which differ in one line, and `short`, which has one small repeat.
fn versions() -> Folder {
    let mut rng = SmallRng::seed_from_u64(30);
    let mut letters = |len| (0..len).map(|_| rng.random_range(b'a'..=b'z')).collect::<Vec<_>>();
    let folder = Folder::new();
    let mut text = letters(VERSION_LEN);
    for version in 0..6 {
        text[30_000..][..11].copy_from_slice(format!("\nversion {version}\n").as_bytes());
        folder.write(format!("v{version}"), &text);
    }
    let paragraph = letters(300);
    folder.write("short", [&paragraph[..], &letters(2000), &paragraph].concat());
    folder
}

/// The choice that `i.lzi` has stored, and whether it has copies.
fn state(folder: &Folder) -> (String, bool) {
    (folder.info()["copies"].as_str().unwrap().into(), folder.total("copy_count") > 0)
}

#[test]
fn the_choice_changes_the_size_and_no_answer() {
    let folder = versions();
    let build = |flag: &str| {
        folder.line(&format!("build -o i.lzi{flag} v0 v1 v2 v3 v4 v5")).ok();
        assert_eq!(folder.line("verify i.lzi").ok(), "ok\n");
        assert_eq!(folder.line("count i.lzi version").ok(), "6\n");
        assert_eq!(folder.line("query -n i.lzi 4").ok(), "v4:2:version 4\n");
        assert!(folder.line("extract i.lzi v5").ok() == folder.read("v5"));
        folder.read("i.lzi")
    };
    let without_copies = build(" --copies never");
    assert_eq!(state(&folder), ("never".into(), false));
    assert!(build(" --copies always").len() < without_copies.len() / 3);
    assert_eq!(state(&folder), ("always".into(), true));
    let by_default = build("");
    assert_eq!(state(&folder), ("auto".into(), true));
    assert!(by_default.len() < without_copies.len() / 3 && by_default == build(" --copies auto"));
}

#[test]
fn only_always_copies_a_small_repeat() {
    let folder = versions();
    for (choice, has_copies) in [("auto", false), ("always", true), ("never", false)] {
        folder.line(&format!("build -o i.lzi --copies {choice} short")).ok();
        assert_eq!(state(&folder), (choice.into(), has_copies));
    }
    folder.line("build -o i.lzi --copies sometimes short").fails("sometimes");
}

#[test]
fn updates_keep_the_choice_until_another_is_given() {
    let folder = versions();
    for (command, choice, has_copies) in [
        ("build -o i.lzi --copies never v0", "never", false),
        ("add i.lzi v1 v2", "never", false),
        ("compact i.lzi", "never", false),
        ("add i.lzi --copies always v3", "always", true),
        ("compact i.lzi --copies never", "never", false),
        ("compact i.lzi --copies auto", "auto", true),
        ("build -o i.lzi --copies always v0", "always", false),
        ("add i.lzi short", "always", true),
        ("remove i.lzi v0", "always", true),
        ("compact i.lzi", "always", true),
        ("compact i.lzi --copies auto", "auto", false),
    ] {
        folder.line(command).ok();
        assert_eq!(state(&folder), (choice.into(), has_copies), "{command}");
        assert_eq!(folder.line("verify i.lzi").ok(), "ok\n");
    }
}

#[test]
fn never_leaves_the_copies_that_an_index_has() {
    let folder = versions();
    folder.line("build -o i.lzi --copies always v0 v1").ok();
    let saved_bytes = folder.total("saved_bytes");
    folder.line("add i.lzi --copies never v2").ok();
    assert_eq!(state(&folder), ("never".into(), true));
    assert_eq!(folder.total("saved_bytes"), saved_bytes);
    assert_eq!(folder.line("count i.lzi version").ok(), "3\n");
}

#[test]
fn info_shows_what_copies_saved_and_what_is_plain() {
    let folder = versions();
    let mut rng = SmallRng::seed_from_u64(31);
    folder.write("image", (0..5000).map(|_| rng.random()).collect::<Vec<u8>>());
    folder.line("build -o i.lzi --raw --copies always image v0 v1").ok();
    assert_eq!(folder.total("plain_bytes"), 5000);
    // One copy lies before the line that differs, and one after it.
    assert_eq!(folder.total("copy_count"), 2);
    assert!((VERSION_LEN - 100..VERSION_LEN).contains(&folder.total("saved_bytes")));

    let info = folder.info();
    let sizes = info["structures"].as_object().unwrap();
    assert!(["copies", "copy-sources", "copy-weights", "plain"].iter().all(|&name| sizes.contains_key(name)));
    assert_eq!(sizes.values().map(|bytes| bytes.as_u64().unwrap()).sum::<u64>(), folder.total("index_bytes"));

    let table = folder.line("info i.lzi").ok();
    let rows: Vec<_> = table.lines().map(|line| bstr::join(" ", line.fields())).collect();
    let saved = format!("saved bytes {}", folder.total("saved_bytes"));
    for row in ["copies always", "copy count 2", &saved, "plain bytes 5000"] {
        assert!(rows.contains(&row.into()), "{table}");
    }

    folder.line("build -o i.lzi v0").ok();
    assert_eq!(["copy_count", "saved_bytes", "plain_bytes"].map(|name| folder.total(name)), [0; 3]);
}

#[test]
fn damage_in_text_that_an_update_drops_is_told() {
    let folder = Folder::new();
    folder.script("seq 20000 > a").ok();
    folder.line("build -o i.lzi --parity 0 a").ok();
    let mut index = folder.read("i.lzi");
    index[4000..30_000].fill(0);
    folder.write("i.lzi", index);
    folder.write("a", "mended\n");
    let run = folder.line("add i.lzi a");
    assert!(run.err.contains("the old index was damaged"), "{}", run.err);
    assert_eq!(folder.line("extract i.lzi").ok(), "mended\n");
}
