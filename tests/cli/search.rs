//! `count`, `locate`, `extract`, and the plain forms of `query`.

use std::io::{BufRead, BufReader};

use crate::support::*;

#[test]
fn count_and_locate_include_overlaps() {
    let folder = Folder::indexed(&[("x", b"aaa"), ("y", b"a\0ba")]);
    assert_eq!(folder.line("count i.lzi aa").ok(), "2\n");
    assert_eq!(folder.line("locate i.lzi aa").ok(), "x:0\nx:1\n");
    assert_eq!(folder.line("locate i.lzi b --context 2").ok(), "y:2:a\\x00ba\n");
    folder.write("pattern", b"\0b");
    assert_eq!(folder.line("locate i.lzi --pattern-file pattern").ok(), "y:1\n");
}

#[test]
fn no_match_is_exit_status_one() {
    let folder = Folder::indexed(&[("x", b"abc")]);
    for pattern in ["abcabc", "z"] {
        assert_eq!(folder.run(["count", "i.lzi", pattern]).no_match(), "0\n");
        assert_eq!(folder.run(["locate", "i.lzi", pattern]).no_match(), "");
        assert_eq!(folder.run(["query", "i.lzi", pattern]).no_match(), "");
    }
}

#[test]
fn the_empty_pattern_matches_every_line_and_has_no_occurrences() {
    let folder = Folder::indexed(&[("x", b"a\n\nb")]);
    folder.run(["count", "i.lzi", ""]).fails("the pattern is empty");
    folder.run(["locate", "i.lzi", ""]).fails("the pattern is empty");
    assert_eq!(folder.run(["query", "-n", "i.lzi", ""]).ok(), "1:a\n2:\n3:b\n");
}

#[test]
fn a_last_line_needs_no_line_feed() {
    let folder = Folder::indexed(&[("one", b"x"), ("two", b"x\n")]);
    assert_eq!(folder.line("query i.lzi x").ok(), "one:x\ntwo:x\n");
}

#[test]
fn only_locate_crosses_lines() {
    let folder = Folder::indexed(&[("x", b"a\nb")]);
    folder.line("query i.lzi a\nb").fails("locate");
    assert_eq!(folder.line("locate i.lzi a\nb").ok(), "x:0\n");
}

#[test]
fn extract_gives_documents_and_ranges() {
    let folder = Folder::indexed(&[("x", b"0123456789"), ("empty", b""), ("y", b"abc")]);
    assert_eq!(folder.line("extract i.lzi").ok(), "0123456789abc");
    assert_eq!(folder.line("extract i.lzi empty").ok(), "");
    assert_eq!(folder.line("extract i.lzi x --range 2..5").ok(), "234");
    assert_eq!(folder.line("extract i.lzi x --range 7..").ok(), "789");
    folder.line("extract i.lzi x --range 5..11").fails("10 bytes");
    folder.line("extract i.lzi x --range 5").fails("START..END");
    folder.line("extract i.lzi --range 0..1").fails("NAME");
    folder.line("extract i.lzi z").fails("no document named z");
}

#[test]
fn a_closed_pipe_ends_a_search_quietly() {
    let folder = Folder::indexed(&[("x", &b"a\n".repeat(50_000_000))]);
    for command in ["query", "locate"] {
        let mut child = folder.command([command, "i.lzi", "a"]).spawn().unwrap();
        let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let run = Run::from(child.wait_with_output().unwrap());
        assert_eq!(
            (&first[..], run.code, &run.err[..]),
            (if command == "query" { "a" } else { "x:0" }, 0, "")
        );
    }
}

#[test]
fn the_portable_code_builds_and_answers_alike() {
    let text: String = (0..40_000u64).map(|n| format!("{} ", n * n % 7919)).collect();
    let folder = Folder::indexed(&[("x", text.as_bytes())]);
    let portable = |args: &str| Run::of(folder.command(args.split(' ')).env("LZINDEX_PORTABLE", "1")).ok();
    portable("build -o portable.lzi x");
    assert_eq!(folder.read("portable.lzi"), folder.read("i.lzi"));
    assert_eq!(portable("extract i.lzi --range 100..900"), text[100..900]);
    let expected: String = text.match_indices("123").map(|(offset, _)| format!("x:{offset}\n")).collect();
    assert_eq!(portable("locate i.lzi 123"), expected);
}

#[test]
fn a_folder_of_indexes_is_one_collection() {
    let folder = Folder::new();
    for (name, text) in [("a", "one fish\n"), ("b", "no\ntwo fish, red fish\n")] {
        folder.write(name, text);
        folder.write("shards/README", "not an index");
        folder.line(&format!("build -o shards/{name}.lzi {name}")).ok();
    }
    assert_eq!(folder.line("count shards fish").ok(), "3\n");
    assert_eq!(folder.line("locate shards fish").ok(), "a:4\nb:7\nb:17\n");
    assert_eq!(folder.line("query -n shards fish").ok(), "a:1:one fish\nb:2:two fish, red fish\n");
    assert_eq!(folder.line("extract shards b").ok(), folder.read("b"));

    folder.line("count . fish").fails(".: there are no index files");
    folder.write("shards/c.lzi", "something else");
    folder.line("count shards fish").fails("shards/c.lzi: not an lzindex file");
}
