use serde_json::{Value, json};

use crate::support::*;

fn packed(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("text", text);
    folder.line("archive pack text -o a.lza").ok();
    folder
}

fn json_of(folder: &Folder, command: &str) -> Value {
    serde_json::from_slice(&folder.line(command).out).unwrap()
}

#[test]
fn packing_and_unpacking() {
    let folder = packed("abababab!");
    assert_eq!(folder.line("archive unpack a.lza").ok(), "abababab!");
    assert_eq!(folder.line("archive unpack a.lza -j 3").ok(), "abababab!");
    assert_eq!(folder.line("archive unpack a.lza --range 7..").ok(), "b!");
    folder.line("archive unpack a.lza --range 7..10").fails("not within the text's 9 bytes");
    assert_eq!(folder.line_with_input("archive unpack -", &folder.read("a.lza")).ok(), "abababab!");
    let piped = folder.line_with_input("archive pack - -o a.lza --json", b"xxxxxxxx").ok();
    assert_eq!(piped, "{\"length\":8,\"phrases\":2,\"archive_bytes\":44}\n");

    folder.write("words", "aba\r\nbab!\r\n");
    assert_eq!(json_of(&folder, "archive pack text -o d.lza --dictionary words --json")["phrases"], 3);
    assert_eq!(folder.line("archive unpack d.lza").ok(), "abababab!");
}

#[test]
fn a_failed_pack_leaves_what_was_there() {
    let folder = packed("abc");
    let before = folder.read("a.lza");
    folder.line("archive pack missing -o a.lza").fails("cannot read missing");
    folder.line("archive pack a.lza -o text").fails("text exists and is not an archive; --force");
    folder.line("archive pack a.lza -o ./a.lza").fails("both the input and the output");
    folder.line("archive pack - --dictionary - -o a.lza").fails("cannot both be standard input");
    folder.line("archive pack text -o -").fails("not to standard output");
    folder.write("large", (0..9000u32).map(|n| format!("{} ", n * n)).collect::<String>());
    folder.limited("-f 1", "archive pack large -o a.lza").fails("cannot write a.lza: File too large");
    std::fs::File::create(folder.path("large")).unwrap().set_len(1 << 31).unwrap();
    folder.line("archive pack large -o a.lza").fails("too many bytes to pack: the limit is 2147483647");
    // A byte less is within the limit, and fails only for want of the memory.
    std::fs::File::create(folder.path("large")).unwrap().set_len((1 << 31) - 1).unwrap();
    folder.limited("-v 300000", "archive pack large -o a.lza").fails("out of memory");
    assert_eq!((folder.read("a.lza"), folder.read("text")), (before, "abc".into()));
    assert_eq!(folder.names(), ["a.lza", "large", "text"]);
}

#[test]
fn finding() {
    let folder = packed("<b>x</b> <i>\n</i> <b>");
    let find = |args: &str| folder.line(&format!("archive find a.lza {args}"));
    assert_eq!(find("b>").ok(), "1\n6\n19\n");
    assert_eq!(
        [find("--first i>").ok(), find("--count b>").ok(), find("--at 6 b>").ok()],
        ["10\n", "3\n", "6\n"]
    );
    assert_eq!([find("z").no_match(), find("--first z").no_match(), find("--at 7 b>").no_match()], [""; 3]);
    assert_eq!(find("--count --json z").no_match(), "{\"count\":0}\n");
    assert_eq!([find("--first --hole ? ?/?").ok(), find(r"--first --hole \x3f ?/?").ok()], ["4\n"; 2]);
    assert_eq!(
        find("--gap * --named-hole T --named-hole U <T>U*</T>").ok(),
        "0..8\tT=b\tU=x\n9..17\tT=i\tU=\\n\n"
    );
    assert_eq!(
        json_of(&folder, "archive find a.lza --json --named-hole T <T>x"),
        json!({"start": 0, "end": 4, "holes": {"T": 98}})
    );
    folder.write("p.slp", "p = \"<?>\"");
    assert_eq!(find("--pattern-archive p.slp --hole ?").ok(), "0\n9\n18\n");
    find("--first --count b").fails("cannot be used with");
    find("--gap * **").fails("only gaps");
}

#[test]
fn the_longest_word_at_each_offset() {
    let folder = packed("ushers he");
    folder.write("words", "he\r\n\r\nhers\r\nshe\r\nhe\r\n");
    assert_eq!(folder.line("archive words a.lza --dictionary words").ok(), "1\tshe\n2\thers\n7\the\n");
    let piped = folder.line_with_input("archive words a.lza --dictionary - -j 1 --json", b"x\n\nus\nus").ok();
    assert_eq!(piped, "{\"start\":0,\"end\":2,\"line\":3}\n");
    assert_eq!(folder.line_with_input("archive words a.lza --dictionary -", b"").no_match(), "");
    folder.line("archive words a.lza --dictionary missing").fails("cannot read missing");
    folder.line("archive words - --dictionary -").fails("cannot both be standard input");
}

#[test]
fn comparing_and_analyzing() {
    let folder = packed("abababa");
    folder.write("same.slp", "x = \"ab\"\ntext = x x x \"a\"\n");
    folder.write("other", "text = \"aba?aba\"\n");
    assert_eq!(folder.line("archive cmp a.lza same.slp").ok(), "equal\n");
    assert_eq!(folder.line("archive cmp a.lza other").no_match(), "differ at offset 3\n");
    assert_eq!(json_of(&folder, "archive cmp --json other a.lza"), json!({"equal": false, "offset": 3}));
    let report = folder.line("archive analyze a.lza --periods --covers --fingerprints").ok().to_string();
    let lists = "shortest period: 2\nperiods: 2 to 6 by 2, 7\nshortest cover: 3\ncovers: 3 to 7 by 2\nfingerprints: 3\n\"a\"\n\"b\"\n\"ab\"\n";
    assert!(report.starts_with("length: 7\nphrases: 3\nrules: ") && report.ends_with(lists), "{report}");
    let object = json_of(&folder, "archive analyze other --json --periods --hole ? --fingerprints");
    assert_eq!((&object["shortest_period"], &object["fingerprints"][0]), (&json!(2), &json!([63])));
}

#[test]
fn other_files_are_named_for_what_they_are() {
    let folder = packed("just text\n");
    folder.write("cut.lza", &folder.read("a.lza")[..41]);
    folder.write("bad.slp", "A = \"a\"\nB = C\n");
    folder.line("archive analyze text").fails("text: not an lzindex archive");
    folder.line("archive analyze cut.lza").fails("cut.lza: the archive is truncated");
    folder.line("archive cmp a.lza bad.slp").fails("bad.slp: line 2: unknown name C");
}

#[test]
fn an_endless_text_stops_with_its_reader() {
    let folder = Folder::new();
    let rules: String = (0..60).map(|k| format!("p{} = p{k} p{k}\n", k + 1)).collect();
    folder.write("p.slp", format!("p0 = \"ab\"\n{rules}"));
    folder.write("words", "b");
    let commands =
        [("unpack p.slp", "abab"), ("find p.slp b", "1\n3\n"), ("words p.slp --dictionary words", "1\tb\n")];
    for (command, start) in commands {
        let run = folder.limited("-t 60", &format!("archive {command} | head -c4; exit ${{PIPESTATUS[0]}}"));
        assert_eq!((run.err.clone(), run.ok()), (String::new(), start.into()));
    }
}
