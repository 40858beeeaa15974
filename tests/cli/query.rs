//! What `query` prints. The expected output is ripgrep's, except on a terminal.

use std::io::{BufRead, BufReader};

use bstr::ByteSlice;
use serde_json::{Value, json};

use crate::support::{Folder, Run};

fn three_documents() -> Folder {
    Folder::indexed(&[("t", b"x\na a\ny\nz\nw\na\n"), ("none", b"x\n"), ("u", b"ba")])
}

/// Checks the output for `pattern` under each set of flags.
#[track_caller]
fn check(folder: &Folder, pattern: &str, table: &[(&str, &str)]) {
    for (flags, expected) in table {
        let args = ["query"].into_iter().chain(flags.split_whitespace()).chain(["i.lzi", pattern]);
        assert_eq!(folder.run(args).ok(), *expected, "with {flags}");
    }
}

fn messages(output: &[u8]) -> Vec<Value> {
    output.lines_with_terminator().map(|line| serde_json::from_slice(line).unwrap()).collect()
}

#[test]
fn fields_and_headings() {
    let table = [
        ("-F", "t:a a\nt:a\nu:ba\n"),
        ("-nb", "t:2:2:a a\nt:6:12:a\nu:1:0:ba\n"),
        ("-Iob", "2:a\n4:a\n12:a\n1:a\n"),
        ("-0 -m1", "t\0a a\nu\0ba\n"),
        ("--heading", "t\na a\na\n\nu\nba\n"),
        ("--heading -I", "a a\na\n\nba\n"),
        ("-n -N -I -H --heading --no-heading -m5 -m1", "t:a a\nu:ba\n"),
        ("-IM3", "[Omitted long matching line]\na\nba\n"),
    ];
    check(&three_documents(), "a", &table);
}

#[test]
fn context() {
    let table = [
        ("-n -A1", "t:2:a a\nt-3-y\n--\nt:6:a\n--\nu:1:ba\n"),
        ("-I -C2", "x\na a\ny\nz\nw\na\n--\nba\n"),
        ("-I -C2 -B1", "x\na a\n--\nw\na\n--\nba\n"),
        ("-I -A2 -C0", "a a\na\nba\n"),
        ("-m1 -A4", "t:a a\nt-y\nt-z\nt-w\nt:a\n--\nu:ba\n"),
        ("-I -m1 -o -B1 -M1", "[Omitted long context line]\na\na\n--\na\n"),
    ];
    check(&three_documents(), "a", &table);
}

#[test]
fn counts_and_names() {
    let table = [
        ("-c", "t:2\nu:1\n"),
        ("-c --count-matches", "t:3\nu:1\n"),
        ("-coI", "3\n1\n"),
        ("-c -l -m1", "t:1\nu:1\n"),
        ("--files-without-match -l0", "t\0u\0"),
        ("--files-without-match", "none\n"),
        ("-q --json", ""),
    ];
    check(&three_documents(), "a", &table);
    check(&three_documents(), "b", &[("--files-without-match", "t\nnone\n")]);
}

#[test]
fn failures() {
    let folder = Folder::indexed(&[("t", b"a\nb\n")]);
    for args in ["z", "-c z", "-l z", "-q z", "-m0 a", "--files-without-match a", "-g *.c a"] {
        assert_eq!(folder.line(&format!("query i.lzi {args}")).no_match(), "", "with {args}");
    }
    folder.line("query i.lzi a\nb").fails("locate");
    folder.line("query --json -c i.lzi a").fails("--json");
    folder.line("query -g [ i.lzi a").fails("glob");
    folder.line("query --crlf i.lzi a\r").fails("carriage return");
}

#[test]
fn matches_do_not_overlap_and_may_be_empty() {
    check(&Folder::indexed(&[("t", b"aaa")]), "aa", &[("-o", "aa\n"), ("-H", "t:aaa\n")]);
    check(&Folder::indexed(&[("t", b"a a\n")]), "a", &[("-c", "1\n"), ("--count-matches", "2\n")]);
    check(&Folder::indexed(&[("p", b"x"), ("q", b"x\n")]), "x", &[("", "p:x\nq:x\n")]);
    let table = [("--color always", "a\n\nb\n"), ("-ob", "0:\n1:\n2:\n3:\n")];
    check(&Folder::indexed(&[("t", b"a\n\nb")]), "", &table);
}

#[test]
fn carriage_returns() {
    let table = [
        ("-nb", "2:3:b\r\n"),
        ("-o", "b\n"),
        ("--crlf -o", "b\r\n"),
        ("--crlf -c", "1\r\n"),
        ("--crlf", "b\r\n"),
    ];
    check(&Folder::indexed(&[("t", b"a\r\nb\r\n")]), "b", &table);
}

#[test]
fn color() {
    let table = [
        (
            "--color always -Hnb",
            "\x1b[0m\x1b[35mt\x1b[0m:\x1b[0m\x1b[32m1\x1b[0m:\x1b[0m0\x1b[0m:b\x1b[0m\x1b[1m\x1b[31maa\x1b[0mb\n",
        ),
        ("--color always -M2", "[Omitted long line with 2 matches]\n"),
    ];
    check(&Folder::indexed(&[("t", b"baab\n")]), "a", &table);
}

#[test]
fn binary_documents() {
    let table = [
        ("", "b: binary file matches (found \"\\0\" byte around offset 3)\n"),
        ("-a", "b:a\nb:a\0a\n"),
        ("-c", "b:2\n"),
    ];
    check(&Folder::indexed(&[("b", b"a\na\0a\n"), ("c", b"\0")]), "a", &table);
    let late = [&[b'\n'; 70_000][..], b"\0\na\na\0\na\n"].concat();
    let expected = "a\nbinary file matches (found \"\\0\" byte around offset 70005)\n";
    check(&Folder::indexed(&[("late", &late)]), "a", &[("", expected)]);
}

#[test]
fn globs_filter_as_in_a_walk() {
    let files = ["./src/a.c", "./src/gen/b.c", "src/c.h", "d.c"].map(|name| (name, &b"x"[..]));
    let table = [
        ("-l -g *.c", "./src/a.c\n./src/gen/b.c\nd.c\n"),
        ("-l -g !gen/ -g *.c", "./src/a.c\nd.c\n"),
        ("-l -g src/*.[ch]", "./src/a.c\nsrc/c.h\n"),
        ("-l -g !/src", "d.c\n"),
    ];
    let folder = Folder::indexed(&files);
    check(&folder, "x", &table);
    check(&folder, "y", &[("--files-without-match -g *.h", "src/c.h\n")]);
}

#[test]
fn json_messages() {
    let out = Folder::indexed(&[("t", b"\xff\n\"a\0\n")]).line("query --json -B1 i.lzi a").ok();
    let expected = r#"{"type":"begin","data":{"path":{"text":"t"}}}
{"type":"context","data":{"path":{"text":"t"},"lines":{"bytes":"/wo="},"line_number":1,"absolute_offset":0,"submatches":[]}}
{"type":"match","data":{"path":{"text":"t"},"lines":{"text":"\"a\u0000\n"},"line_number":2,"absolute_offset":2,"submatches":[{"match":{"text":"a"},"start":1,"end":2}]}}
"#;
    assert_eq!(out[..expected.len()].as_bstr(), expected);
    let [end, summary] = &messages(&out)[3..] else { panic!("{out}") };
    assert_eq!((&end["type"], &end["data"]["binary_offset"]), (&json!("end"), &json!(4)));
    assert_eq!(summary["data"]["stats"]["bytes_printed"], expected.len());
    assert_eq!(summary["data"]["stats"]["matches"], 1);
}

#[test]
fn a_closed_pipe_ends_the_query_quietly() {
    let folder = Folder::indexed(&[("t", &b"a\n".repeat(2_000_000))]);
    let mut child = folder.command(["query", "i.lzi", "a"]).spawn().unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!((&first[..], run.code, &run.err[..]), ("a", 0, ""));
}

// Other systems refuse file names that are not UTF-8.
#[cfg(target_os = "linux")]
mod terminal {
    use std::ffi::OsStr;
    use std::fs::File;
    use std::io::Read;
    use std::os::unix::ffi::OsStrExt;

    use bstr::BString;
    use rustix::pty::{self, OpenptFlags};
    use rustix::termios::{self, OptionalActions};

    use super::*;

    /// What a terminal is sent.
    fn on_terminal(folder: &Folder, args: &str, environment: &[(&str, &str)]) -> BString {
        run_on_terminal(folder, args, environment).ok()
    }

    fn run_on_terminal(folder: &Folder, args: &str, environment: &[(&str, &str)]) -> Run {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let screen = pty::openpt(flags).unwrap();
        pty::unlockpt(&screen).unwrap();
        let device = pty::ioctl_tiocgptpeer(&screen, flags).unwrap();
        let mut settings = termios::tcgetattr(&device).unwrap();
        settings.make_raw();
        termios::tcsetattr(&device, OptionalActions::Now, &settings).unwrap();
        let mut command = folder.command(args.split(' '));
        let child = command.env("TERM", "xterm").envs(environment.iter().copied()).stdout(device).spawn();
        drop(command);
        let mut sent = Vec::new();
        // A terminal that has lost its last writer gives an error in place of an end of file.
        let end = File::from(screen).read_to_end(&mut sent).unwrap_err();
        assert_eq!(end.raw_os_error(), Some(rustix::io::Errno::IO.raw_os_error()));
        Run { out: sent.into(), ..child.unwrap().wait_with_output().unwrap().into() }
    }

    #[test]
    fn soft_masked_sequences_get_a_hint() {
        let folder = Folder::genome();
        for args in ["count i.lzi ACGT", "locate --both-strands i.lzi GATTACA"] {
            run_on_terminal(&folder, args, &[]).notes("-i finds more");
            assert_eq!(folder.line(args).err, "");
        }
        for args in ["count -i i.lzi ACGT", "count i.lzi TTAA"] {
            assert_eq!(run_on_terminal(&folder, args, &[]).err, "");
        }
    }

    #[test]
    fn a_literal_that_would_match_as_a_regex_gets_a_hint() {
        let folder = Folder::indexed(&[("f", b"colour\n")]);
        let run = run_on_terminal(&folder, "query i.lzi colou?r", &[]);
        assert!(run.code == 1 && run.err.contains("-E"), "{run:?}");
        run_on_terminal(&folder, "query -F i.lzi colou?r", &[]).no_match();
        run_on_terminal(&folder, "query i.lzi flavou?r", &[]).no_match();
        folder.line("query i.lzi colou?r").no_match();
    }

    #[test]
    fn headings_numbers_and_color_are_the_default() {
        let folder = three_documents();
        let colored = "\x1b[0m\x1b[35mu\x1b[0m\n\x1b[0m\x1b[32m1\x1b[0m:\x1b[0m\x1b[1m\x1b[31mb\x1b[0ma\n";
        assert_eq!(on_terminal(&folder, "query i.lzi b", &[]), colored);
        for plain in [("NO_COLOR", "1"), ("TERM", "dumb")] {
            assert_eq!(on_terminal(&folder, "query i.lzi a", &[plain]), "t\n2:a a\n6:a\n\nu\n1:ba\n");
        }
        assert_eq!(on_terminal(&folder, "query -N --no-heading --color never i.lzi b", &[]), "u:ba\n");
    }

    #[test]
    fn odd_bytes_reach_a_pipe_but_not_a_terminal() {
        let (folder, name) = (Folder::new(), OsStr::from_bytes(b"a\n:\x1b[2J\xff"));
        folder.write(name, "x\t\x1b[2J\r\x7f\u{9b}é\r\n");
        folder.run(["build", "-o", "i.lzi"].map(OsStr::new).into_iter().chain([name])).ok();
        assert_eq!(
            folder.line("query -H i.lzi x").ok(),
            [name.as_bytes(), b":", &folder.read(name)].concat()
        );

        let show = |flag| on_terminal(&folder, &format!("query {flag} i.lzi x"), &[("NO_COLOR", "1")]);
        assert_eq!(show("-H"), "a\\n:\\x1b[2J\\xff\n1:x\t\\x1b[2J\\r\\x7f\\xc2\\x9bé\r\n");
        assert_eq!(show("-l"), "a\\n:\\x1b[2J\\xff\n");
        assert!(show("--json").chars().all(|c| c == '\n' || !c.is_control()));
        for output in [show("--json"), folder.line("query --json i.lzi x").ok()] {
            let data = &messages(&output)[1]["data"];
            assert_eq!(data["path"], json!({ "bytes": "YQo6G1sySv8=" }));
            assert_eq!(data["lines"]["text"], "x\t\x1b[2J\r\x7f\u{9b}é\r\n");
        }
    }
}

#[test]
fn context_never_hides_a_match_in_a_binary_document() {
    let late = [&b"x\n".repeat(40_000)[..], b"\0\0\nERROR\n"].concat();
    let folder = Folder::indexed(&[("early", b"start\n\0\0\nERROR\n"), ("late", &late)]);
    for flags in ["-B1", "-C2"] {
        let out = folder.line(&format!("query {flags} i.lzi ERROR")).ok().to_string();
        assert!(
            out.contains("early: binary file matches") && out.contains("late: binary file matches"),
            "{out}"
        );
    }
}
