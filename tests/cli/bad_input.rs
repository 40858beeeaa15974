//! Input that is odd, cut, unreadable or ignored.

use std::io::Write;

use crate::support::*;

const JSONL: &str = "--format jsonl --field t";

fn bgzip_block(text: &[u8]) -> Vec<u8> {
    let header = flate2::GzBuilder::new().extra(&b"BC\x02\0\0\0"[..]);
    let mut encoder = header.write(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text).unwrap();
    let mut block = encoder.finish().unwrap();
    let last_offset = block.len() as u16 - 1;
    block[16..18].copy_from_slice(&last_offset.to_le_bytes());
    block
}

#[test]
fn bgzip_without_its_end_marker_gets_a_note() {
    let folder = Folder::new();
    let blocks = [&b">a\nAC\n"[..], b"GT\n", b""].map(bgzip_block);
    folder.write("whole", blocks.concat());
    folder.write("cut", blocks[..2].concat());
    for flags in ["", " --format fasta"] {
        assert!(
            !folder.line(&format!("build -o i.lzi whole{flags}")).notes("1 document").err.contains("marker")
        );
        folder.line(&format!("build -o i.lzi cut{flags}")).notes("cut: the bgzip end marker is missing");
    }
}

#[test]
fn gzip_may_be_padded_with_zeros() {
    assert_eq!(Folder::indexed(&[("a", &[gzip(b"text"), vec![0; 512]].concat())]).held(), "a=text");
}

#[test]
fn a_header_joined_to_a_sequence_gets_a_note() {
    let folder = Folder::new();
    folder.write("cat.fa", ">s1 a>b\nACGT>s2 note\nGGCC\n>s3\nAA\n");
    let run =
        folder.line("build -q -o i.lzi --format fasta cat.fa").notes("cat.fa:2: a '>' inside a sequence");
    assert_eq!(run.err.lines().count(), 1);
}

#[test]
fn json_lines_are_read_as_python_writes_them() {
    let folder = Folder::new();
    let rows = [
        r#"{"x": [Infinity, -Infinity, NaN], "t": "\"NaN"}"#,
        r#"{"\udc00": "\ud83d", "t": "a\ud83d\n\ude00\ud83d\ude00한"}"#,
    ];
    folder.write("p", rows.join("\n"));
    let run = folder.line(&format!("build -q -o i.lzi {JSONL} p")).notes("p:2: half of a surrogate pair");
    assert_eq!(run.err.lines().count(), 1);
    assert_eq!(folder.held(), "p:1=\"NaN p:2=a\u{fffd}\n\u{fffd}😀한");
}

#[test]
fn bad_files_are_errors_unless_skipped_and_keep_their_old_versions() {
    let folder =
        Folder::indexed(&[("p/cut", b"1"), ("p/good", b"2"), ("p/locked", b"3"), ("p/shut/a", b"4")]);
    let cut = &gzip(&b"new text ".repeat(100_000))[..600];
    folder.write("p/cut", cut);
    folder.write("p/new-cut", cut);
    folder.write("p/good", "5");
    folder.chmod("p/locked", 0o000);
    folder.chmod("p/shut", 0o000);
    for path in ["p/cut", "p/locked", "p/shut", "vanished"] {
        folder.unprivileged(&format!("add i.lzi {path}")).fails("--skip-bad");
    }
    let run = folder.unprivileged("add --prune --skip-bad i.lzi p vanished").notes("5 skipped as bad");
    folder.chmod("p/shut", 0o700);
    for path in ["p/cut", "p/new-cut", "p/locked", "p/shut", "vanished"] {
        assert!(run.err.contains(&format!("{path}: left out: ")), "{run:?}");
    }
    assert_eq!(folder.held(), "p/cut=1 p/good=5 p/locked=3 p/shut/a=4");
    folder.line("count i.lzi new").no_match();
    assert!(folder.line("build --skip-bad -o i.lzi p/cut").err.contains("would be left empty"));
    assert_eq!(folder.held(), "p/cut=1 p/good=5 p/locked=3 p/shut/a=4");
}

#[test]
fn bad_rows_are_errors_unless_skipped_and_keep_their_old_versions() {
    let folder = Folder::new();
    folder.write("p", ["a", "b", "c", "d", "e"].map(|text| format!("{{\"t\":\"{text}\"}}\n")).concat());
    folder.line(&format!("build -o i.lzi {JSONL} p")).ok();
    folder.write("p", "{\"t\":null}\n{\"t\":\"B\"}\n{}\n{\"t\n");
    folder.line(&format!("add i.lzi {JSONL} p")).fails("found null; --skip-bad");
    folder.line(&format!("add i.lzi {JSONL} --skip-bad p")).notes("p:3: left out").notes("3 skipped as bad");
    assert_eq!(folder.held(), "p:1=a p:2=B p:3=c p:4=d");
}

#[test]
fn a_file_of_records_that_breaks_off_changes_nothing() {
    let folder = Folder::new();
    folder.write("p/x", ">a\nAA\n>b\nCC\n");
    folder.line("build -o i.lzi --format fasta p").ok();
    let packed = gzip(format!(">a\nAT\n>c\nGG\n>d\n{}", "ACGT\n".repeat(100_000)).as_bytes());
    folder.write("p/x", &packed[..packed.len() - 4]);
    folder.write("p/readme", "no FASTA");
    folder.write("p/y", ">b\nTT\n>\nTT\n>e\nTA\n>e\nTC\n");
    folder.line("add i.lzi --format fasta --skip-bad --prune p").notes("5 skipped as bad");
    assert_eq!(folder.held(), "a=AA b=CC e=TA");
}

#[test]
fn gitignore_files_follow_gits_rules_and_are_counted() {
    let folder = Folder::new();
    for name in ["a.js", "a.{js,css}", "7.log", "x.log", "after", "out/a", "out/b", "$cash", "b.tmp"] {
        folder.write(format!("p/{name}"), "");
    }
    folder.write(
        "p/.gitignore",
        b"\xEF\xBB\xBF*.{js,css}\r\n[[:digit:]].log\n# caf\xE9\nafter \nout/\n$cash\n",
    );
    folder.write("p/.ignore", "*.{tmp,bak}\n");
    folder.line("build -o i.lzi --gitignore p p").notes("6 left out by ignore rules");
    assert_eq!(folder.line("list -0 i.lzi").ok(), "p/.gitignore\0p/.ignore\0p/a.js\0p/x.log\0");
}

#[test]
fn an_unreadable_ignore_file_is_an_error() {
    for rules in ["p/.gitignore", "p/.ignore", "p/.git/info/exclude"] {
        let folder = Folder::new();
        folder.write(rules, "secret\n");
        folder.write("p/sub/secret", "");
        folder.chmod(rules, 0o000);
        for path in ["p", "p/sub"] {
            folder.unprivileged(&format!("build -o i.lzi --gitignore -g !.* {path}")).fails(rules);
        }
        folder.unprivileged("build -o i.lzi --gitignore --skip-bad p").notes("rule not applied");
    }
}

#[test]
fn a_folder_may_be_called_dash() {
    let folder = Folder::new();
    folder.write("-/a", "1");
    folder.line("build -o i.lzi -- -/").ok();
    assert_eq!(folder.held(), "-/a=1");
    folder.write("-/a", "2");
    folder.line("add i.lzi -- -/").ok();
    assert_eq!(folder.held(), "-/a=2");
}
