//! `list`, `extract --to`, `add`, `remove`, `merge`, `compact` and the manuals.

use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::time::{Duration, UNIX_EPOCH};

use bstr::ByteSlice;
use lzindex_builder::BuildOptions;
use serde_json::Value;

use crate::support::*;

fn json(folder: &Folder, args: &str) -> Value {
    serde_json::from_slice(&folder.line(args).ok()).unwrap()
}

#[test]
fn files_are_restored_with_their_times_and_permissions() {
    let (folder, time) = (Folder::new(), UNIX_EPOCH + Duration::new(1_000_000_000, 123));
    folder.write("t/sub/script", "#!/bin/sh\n");
    folder.write("t/empty", "");
    let script = File::open(folder.path("t/sub/script")).unwrap();
    script.set_modified(time).and_then(|()| script.set_permissions(Permissions::from_mode(0o750))).unwrap();
    folder.line("build -o i.lzi t").ok();
    fs::remove_dir_all(folder.path("t")).unwrap();

    folder.line("extract i.lzi --to out").ok();
    let restored = fs::metadata(folder.path("out/t/sub/script")).unwrap();
    assert_eq!((restored.modified().unwrap(), restored.mode() & 0o7777), (time, 0o750));
    assert_eq!([folder.read("out/t/sub/script"), folder.read("out/t/empty")], ["#!/bin/sh\n", ""]);
}

#[test]
fn nothing_is_overwritten_without_force() {
    let folder = Folder::indexed(&[("a", b"stored a"), ("b", b"stored b")]);
    folder.write("out/b", "mine");
    folder.line("extract i.lzi --to out").fails("out/b exists; --force");
    assert!(folder.read("out/b") == "mine" && !folder.path("out/a").exists());
    folder.line("extract i.lzi b --to out --force").ok();
    assert!(folder.read("out/b") == "stored b" && !folder.path("out/a").exists());
}

#[test]
fn nothing_is_written_outside_the_folder() {
    let folder = Folder::new();
    let absolute = folder.path("absolute").into_os_string().into_string().unwrap();
    let mut builder = BuildOptions::new().create(folder.path("i.lzi")).unwrap();
    for name in ["../x", &absolute, "link", "door/y", "x"] {
        builder.add_document(name, &b"stored"[..]).unwrap();
    }
    builder.finish().unwrap();
    folder.write("outside/victim", "mine");
    fs::create_dir(folder.path("out")).unwrap();
    symlink("../outside/victim", folder.path("out/link")).unwrap();
    symlink("../outside", folder.path("out/door")).unwrap();

    folder.line("extract i.lzi --to out --force door/y").fails("out/door/y");
    assert!(folder.line("extract i.lzi --to out --force ../x x").err.contains("../x goes to out/x.clash-1"));
    folder.run(["extract", "i.lzi", "--to", "out", "--force", "../x", &absolute, "link"]).ok();
    assert_eq!(["out/x", &format!("out{absolute}"), "out/link"].map(|name| folder.read(name)), ["stored"; 3]);
    assert_eq!(folder.names(), ["i.lzi", "out", "outside"]);
    assert!(folder.read("outside/victim") == "mine" && !folder.path("outside/y").exists());
}

#[test]
fn odd_names_round_trip_and_keep_json_valid() {
    let (folder, name) = (Folder::new(), OsStr::from_bytes(b"a\nb:\x1b[31m\xff"));
    folder.write(name, "text");
    folder.run(["build".as_ref(), "-o".as_ref(), "i.lzi".as_ref(), name]).ok();
    let listed = &json(&folder, "list --json i.lzi")[0];
    assert_eq!([&listed["name"], &listed["name_bytes"]], ["a\nb:\x1b[31m\u{fffd}", "YQpiOhtbMzFt/w=="]);
    assert_eq!(listed["size"], 4);
    folder.line("extract i.lzi --to out").ok();
    assert_eq!(fs::read(folder.path("out").join(name)).unwrap(), b"text");
}

#[test]
fn a_listing_in_json_holds_no_control_character() {
    let listing = Folder::indexed(&[("a\u{9b}\x7f", b"")]).line("list --json i.lzi").ok();
    assert!(listing.contains_str(r#""name":"a\u009b\u007f""#), "{listing}");
}

#[test]
fn an_index_of_nothing_lists_nothing() {
    let folder = Folder::new();
    fs::create_dir(folder.path("t")).unwrap();
    folder.line("build -o i.lzi t").ok();
    assert_eq!(json(&folder, "list --json i.lzi"), Value::Array(Vec::new()));
    folder.line("query i.lzi a").no_match();
}

#[test]
fn add_indexes_only_what_is_new_or_changed() {
    let folder =
        Folder::indexed(&[("t/changed", b"old"), ("t/gone", b"kept"), ("t/same", b"same"), ("u", b"other")]);
    let inode = || fs::metadata(folder.path("i.lzi")).unwrap().ino();
    // The first time, there is the path to remember.
    folder.line("add i.lzi t").notes("3 unchanged");
    let before = inode();
    assert!(folder.line("add i.lzi t").err.contains("3 unchanged"));
    assert_eq!(inode(), before);

    // Neither its size nor its time gives this change away.
    let time = fs::metadata(folder.path("t/changed")).unwrap().modified().unwrap();
    folder.write("t/changed", "new");
    File::open(folder.path("t/changed")).unwrap().set_modified(time).unwrap();
    folder.write("t/new", "fresh");
    ["t/gone", "u"].into_iter().for_each(|name| fs::remove_file(folder.path(name)).unwrap());
    assert!(folder.line("add i.lzi t").err.contains("1 added, 1 replaced, 1 unchanged"));
    assert_eq!(folder.line("extract i.lzi").ok(), "keptsameothernewfresh");
    assert_eq!(folder.line("count i.lzi old").no_match(), "0\n");

    folder.line("add i.lzi --prune t -g !same").ok();
    assert_eq!(folder.line("list i.lzi").ok(), "t/same\t4\nu\t5\nt/changed\t3\nt/new\t5\n");
}

#[test]
fn another_spelling_of_a_path_is_the_same_file() {
    let folder = Folder::indexed(&[("d/a", b"old")]);
    folder.write("d/a", "new");
    folder.line("add i.lzi ./d/").ok();
    assert_eq!(folder.line("query -H i.lzi e").ok(), "d/a:new\n");
    assert_eq!(folder.line("list i.lzi").ok(), "d/a\t3\n");
}

#[test]
fn building_from_no_files_does_not_wipe_an_index() {
    let folder = Folder::indexed(&[("a", b"only copy")]);
    fs::remove_file(folder.path("a")).unwrap();
    let run = folder.line("build -o i.lzi .");
    assert!(run.code == 2 && run.err.contains("would be left empty; --force"), "{run:?}");
    assert_eq!(folder.line("extract i.lzi").ok(), "only copy");
}

#[test]
fn a_large_changed_file_is_replaced() {
    // The old segment goes, unless the new text copies from it.
    for (copies, segments) in [("never", 1), ("auto", 2)] {
        let mut content = vec![b'a'; 9 << 20];
        let folder = Folder::new();
        folder.write("big", &content);
        folder.line(&format!("build --copies {copies} -o i.lzi big")).ok();
        content.push(b'Z');
        folder.write("big", &content);
        folder.line("add i.lzi big").ok();
        assert_eq!(folder.line("locate i.lzi Z").ok(), format!("big:{}\n", 9 << 20));
        assert_eq!([folder.total("documents"), folder.total("segments")], [1, segments]);
    }
}

#[test]
fn a_changed_file_of_records_replaces_all_of_its_old_ones() {
    let folder = Folder::new();
    folder.write("a.fa", ">kept\nAA\n>changed\nCC\n>dropped\nGG\n");
    folder.line("build -o i.lzi --format fasta a.fa").ok();
    folder.write("a.fa", ">kept\nAA\n>changed\nCT\n");
    assert!(folder.line("add i.lzi --format fasta a.fa").err.contains("1 replaced, 1 unchanged, 1 removed"));
    assert_eq!(folder.line("extract i.lzi").ok(), "AACT");
}

#[test]
fn remove_is_all_or_nothing_and_compact_purges_the_text() {
    let folder = Folder::indexed(&[("a", b"one secret"), ("b", b"one")]);
    folder.line("remove i.lzi a missing").fails("no document named missing");
    assert_eq!(folder.line("count i.lzi one").ok(), "2\n");
    folder.line("remove i.lzi a").ok();
    assert_eq!(folder.line("count i.lzi one").ok(), "1\n");
    assert_eq!(json(&folder, "info --json i.lzi")["removed_bytes"], 11);
    folder.line("compact i.lzi").ok();
    folder.line("build -o fresh.lzi b").ok();
    assert_eq!(folder.read("i.lzi"), folder.read("fresh.lzi"));
    folder.line("compact missing.lzi").fails("missing.lzi");
}

#[test]
fn merge_joins_indexes_and_refuses_to_lose_a_version() {
    let folder = Folder::indexed(&[("a", b"one"), ("b", b"two")]);
    folder.write("b", "TWO");
    folder.write("c", "three");
    folder.line("build --fast -o j.lzi a b c").ok();
    folder.line("merge -o k.lzi i.lzi j.lzi").fails("different text for b; --replace");
    folder.line("merge -o i.lzi --replace i.lzi j.lzi").ok();
    assert_eq!(folder.line("extract i.lzi").ok(), "oneTWOthree");
    folder.line("merge -o k.lzi i.lzi a").fails("a: not an lzindex file");
}

#[test]
fn simultaneous_updates_all_land() {
    let folder = Folder::indexed(&[("first", b"x"), ("doomed", b"x")]);
    let mut commands =
        vec!["compact i.lzi".to_owned(), "remove i.lzi doomed".into(), "merge -o i.lzi i.lzi".into()];
    for number in 0..8 {
        folder.write(format!("f{number}"), "x".repeat(50_000));
        commands.push(format!("add i.lzi f{number}"));
    }
    let children: Vec<_> =
        commands.iter().map(|line| folder.command(line.split(' ')).spawn().unwrap()).collect();
    children.into_iter().for_each(|child| drop(Run::from(child.wait_with_output().unwrap()).ok()));
    assert_eq!(folder.line("count i.lzi x").ok(), "400001\n");
}

#[test]
fn the_manuals_cover_the_commands() {
    let folder = Folder::new();
    for manual in ["completions bash", "completions zsh", "completions fish", "man"] {
        let text = folder.line(manual).ok();
        assert!(["gitignore", "prune", "compact"].iter().all(|word| text.contains_str(word)), "{manual}");
    }
    for command in
        ["build", "query", "count", "locate", "extract", "list", "add", "remove", "merge", "compact"]
    {
        assert!(
            folder.run([command, "--help"]).ok().contains_str(format!("\n  lzindex {command} ")),
            "{command}"
        );
    }
}

#[test]
fn each_help_starts_with_the_summary_in_the_list_of_commands() {
    let folder = Folder::new();
    let overview = folder.line("--help").ok().to_string();
    let overview = overview.split_whitespace().collect::<Vec<_>>().join(" ");
    let commands =
        "build query count locate overlap extract list add update remove merge compact info verify repair";
    for command in commands.split(' ') {
        let help = folder.run([command, "-h"]).ok().to_string();
        let summary = help.lines().next().unwrap();
        assert!(overview.contains(&format!(" {command} {summary}")), "{command}: {summary}");
    }
}
