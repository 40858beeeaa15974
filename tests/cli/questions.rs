//! Filters, editors' flags, sequences, overlap, and hints after a miss.

use serde_json::{Value, json};

use crate::support::Folder;

fn tree() -> Folder {
    Folder::indexed(&[
        ("src/a.rs", b"key one key\n"),
        ("src/b.PY", b"key two\nFAILED\n"),
        ("src/deep/c.c", b"a key\n"),
        ("README", b"key\n"),
    ])
}

fn objects(output: &[u8]) -> Vec<Value> {
    serde_json::Deserializer::from_slice(output).into_iter().map(Result::unwrap).collect()
}

#[test]
fn paths_types_and_contents_choose_documents() {
    let folder = tree();
    for (args, names) in [
        ("key ./src/deep/ README", "src/deep/c.c README"),
        ("-e key src/deep", "src/deep/c.c"),
        ("key -t rust -t c", "src/a.rs src/deep/c.c"),
        ("key -T rust src", "src/b.PY src/deep/c.c"),
        ("key -t rust README src", "src/a.rs README"),
        ("key -g !deep src/deep", "src/deep/c.c"),
        ("key --iglob *.py", "src/b.PY"),
        ("key --with FAILED", "src/b.PY"),
        ("key --without FAILED --without one", "src/deep/c.c README"),
    ] {
        let listed = folder.line(&format!("query -l i.lzi {args}")).ok();
        assert_eq!(listed, names.replace(' ', "\n") + "\n", "{args}");
    }
    assert_eq!(folder.line("query i.lzi key README").ok(), "key\n");
    assert_eq!(folder.line("query i.lzi key src/deep").ok(), "src/deep/c.c:a key\n");
    assert_eq!(folder.line("query --files-without-match i.lzi one src").ok(), "src/b.PY\nsrc/deep/c.c\n");
    assert_eq!(folder.line("count -T c i.lzi key src").ok(), "3\n");
    assert_eq!(folder.line_with_input("locate -f - i.lzi src/deep", b"key").ok(), "key\tsrc/deep/c.c:2\n");
    folder.line("query -t go i.lzi key").no_match();
    folder.line("query i.lzi key absent").fails("no document named absent");
    folder.line("count -t nonesuch i.lzi key").fails("--type-list");
    assert!(folder.line("query --type-list").ok().to_string().contains("\nrust: *.rs\n"));
}

#[test]
fn columns_previews_windows_and_stats() {
    let folder = tree();
    for (flags, output) in [
        ("--column", "1:1:key one key\n"),
        ("--vimgrep", "src/a.rs:1:1:key one key\nsrc/a.rs:1:9:key one key\n"),
        ("-M5 --max-columns-preview", "key o [... omitted end of long line]\n"),
        ("-M5 --max-columns-preview --column", "1:1:key o [... 1 more match]\n"),
        ("--window 2 -b", "0:key o\n6:e key\n"),
        ("--window 20", "key one key\n"),
    ] {
        assert_eq!(folder.line(&format!("query {flags} i.lzi key src/a.rs")).ok(), output, "{flags}");
    }
    let stats = folder.line("query --stats i.lzi key src/a.rs README").ok().to_string();
    let counts = "\n\n3 matches\n2 matched lines\n2 files contained matches\n2 files searched\n32 bytes printed\n16 bytes searched\n";
    assert!(stats.contains(counts), "{stats}");
    assert_eq!(
        Folder::indexed(&[("f", "éééxééé".as_bytes())]).line("query --window 3 i.lzi x").ok(),
        "éxé\n"
    );
}

#[test]
fn sequences_are_found_on_both_strands() {
    let folder = Folder::genome();
    assert_eq!(folder.line("count -i --both-strands -f p.fa i.lzi s2").ok(), "primer one\t1\np2\t2\n");
    assert_eq!(folder.line("locate -i --both-strands -m1 i.lzi GATTACA").ok(), "s1:16:+\ns2:6:-\n");
    let found = objects(&folder.line("locate --json --mismatches 1 --iupac i.lzi TGWCATC").ok());
    let hit = |start: u64| json!({ "name": "s2", "start": start, "end": start + 7, "strand": "+", "mismatches": 1, "pattern": "TGWCATC" });
    assert_eq!(found, [hit(6), hit(13)]);
    folder.line("count --mismatches 4 i.lzi ACGT").fails("at most 3");
    // A list that only starts like FASTA is still a list.
    assert_eq!(
        folder.line_with_input("count -f - i.lzi", b"> quoted\nGATTACA\n>\n").ok(),
        "> quoted\t0\nGATTACA\t1\n>\t0\n"
    );
}

#[test]
fn overlap_reports_each_file_and_record() {
    let folder = Folder::indexed(&[("book", b"It was the best of times")]);
    folder.write("essay", "So: the best of all");
    folder.write("q.jsonl", "{\"t\":\"was the\"}\n{\"t\":\"other\"}\n");
    assert_eq!(
        folder.line("overlap --min-length 6 i.lzi essay").ok(),
        "essay:3..16\tbook:6\nessay: 68.4% covered, 13 of 19 bytes\n"
    );
    assert_eq!(
        objects(&folder.line("overlap --json --min-length 6 --format jsonl --field t i.lzi q.jsonl").ok()),
        [
            json!({ "type": "stretch", "name": "q.jsonl:1", "start": 0, "end": 7, "document": "book", "offset": 3 }),
            json!({ "type": "summary", "name": "q.jsonl:1", "size": 7, "covered": 7, "share": 1.0 }),
            json!({ "type": "summary", "name": "q.jsonl:2", "size": 5, "covered": 0, "share": 0.0 }),
        ]
    );
    assert_eq!(folder.line("overlap i.lzi essay").no_match(), "essay: 0.0% covered, 0 of 19 bytes\n");
    folder.line("overlap --min-length 0 i.lzi essay").fails("minimum length");
    folder.line("overlap i.lzi absent").fails("absent");
}

#[test]
fn a_miss_points_to_the_other_normal_form() {
    let folder = Folder::indexed(&[("nfd", "cafe\u{301}\n".as_bytes()), ("nfc", "na\u{ef}ve\n".as_bytes())]);
    for (args, form) in [
        ("query i.lzi caf\u{e9}", "NFD"),
        ("query -iE i.lzi ^CAF\u{c9}", "NFD"),
        ("count i.lzi nai\u{308}ve", "NFC"),
        ("locate i.lzi caf\u{e9}", "NFD"),
    ] {
        let run = folder.line(args);
        assert!(run.code == 1 && run.err.contains(form), "{args}: {run:?}");
    }
    folder.line("query i.lzi caf\u{e9} nfc").no_match();
    folder.line("query i.lzi th\u{e9}").no_match();
    folder.line("query -E i.lzi v[\u{e9}]").no_match();
}
