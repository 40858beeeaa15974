//! What `build` takes from folders, compressed files, encodings and records.

use std::os::unix::fs::symlink;
use std::os::unix::net::UnixListener;

use crate::support::*;

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn a_folder_is_walked_in_order_with_hidden_and_binary_files() {
    let folder = Folder::new();
    for name in ["t/b", "t/.hidden", "t/a/z", "t/.git/config", "t/c.o"] {
        folder.write(name, b"x\0");
    }
    folder.write("t/.gitignore", "*.o\n");
    let names = |flags: &str| {
        folder.line(&format!("build -o i.lzi t{flags}")).ok();
        folder.line("list -0 i.lzi").ok().to_string().replace('\0', " ")
    };
    assert_eq!(names(""), "t/.git/config t/.gitignore t/.hidden t/a/z t/b t/c.o ");
    assert_eq!(names(" --gitignore"), "t/.gitignore t/.hidden t/a/z t/b ");
    assert_eq!(names(" -g *.o -g z"), "t/a/z t/c.o ");
}

#[test]
fn sockets_and_the_index_itself_are_left_out_and_reported() {
    let folder = Folder::indexed(&[("file", b"text")]);
    symlink(".", folder.path("loop")).unwrap();
    let _socket = UnixListener::bind(folder.path("socket")).unwrap();
    let run = folder.line("build -o i.lzi .");
    assert!(["./socket", "./i.lzi"].iter().all(|name| run.err.contains(name)), "{run:?}");
    assert_eq!(folder.line("list i.lzi").ok(), "./file\t4\n");
}

#[test]
fn a_pipe_gets_the_closing_line_and_no_progress_bar() {
    let folder = Folder::indexed(&[("a", b"one"), ("b", b"two")]);
    let run = folder.line("build -o i.lzi a b");
    assert!(
        run.err.starts_with("lzindex: 2 files, 2 documents, 6 B of text in ") && run.err.contains("ratio"),
        "{run:?}"
    );
    assert_eq!((run.err.lines().count(), run.out.len()), (1, 0));
    assert_eq!(folder.line("build -q -o i.lzi a b").err, "");
}

#[test]
fn gzip_members_are_all_searched_and_a_cut_file_is_an_error() {
    let (folder, both) = (Folder::new(), [gzip(b"first\n"), gzip(b"second\n")].concat());
    folder.write("log", &both);
    assert!(folder.line("build -o i.lzi log").err.contains("decompressed"));
    assert_eq!(folder.line("query i.lzi s").ok(), "first\nsecond\n");
    folder.write("cut.gz", &both[..both.len() - 5]);
    folder.line("build -o i.lzi cut.gz").fails("cut.gz");
    folder.line("build --raw -o i.lzi log").ok();
    assert_eq!(folder.line("extract i.lzi").ok(), both);
}

#[test]
fn marked_encodings_give_the_same_lines_and_restore_to_their_own_bytes() {
    // Long enough that characters straddle the chunks in which it is restored.
    let text = format!("{}\nnaïve 𝄞\n", "€𝄞".repeat(50_000));
    let marked = format!("\u{feff}{text}");
    let files = [
        text.into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
    ];
    for content in files {
        let folder = Folder::indexed(&[("f", &content)]);
        assert_eq!(folder.line("query -n i.lzi ïve").ok(), "2:naïve 𝄞\n");
        assert!(folder.line("extract i.lzi f").ok() == content);
        assert_eq!(folder.line("list i.lzi").ok(), format!("f\t{}\n", content.len()));
    }
}

#[test]
fn unmarked_encodings_stay_bytes_unless_they_are_named() {
    let text = "le café est prêt, merci\n";
    let latin1: Vec<u8> = text.chars().map(|character| character as u8).collect();
    for (label, content) in [("latin1", latin1), ("utf-16le", utf16(text, u16::to_le_bytes))] {
        let folder = Folder::new();
        folder.write("old.txt", &content);
        let notes = folder.line("build -q -o i.lzi old.txt").err;
        assert!(
            notes.lines().count() == 1 && notes.contains("old.txt") && notes.contains("--encoding"),
            "{notes}"
        );
        folder.line("count i.lzi café").no_match();
        assert_eq!(folder.line("extract i.lzi").ok(), content);

        folder.line(&format!("build -o i.lzi --encoding {label} old.txt")).ok();
        assert_eq!(folder.line("query i.lzi café").ok(), text);
        assert_eq!(folder.line("extract i.lzi").ok(), content);
    }
}

#[test]
fn a_stateful_encoding_is_restored_and_an_unknown_one_refused() {
    let (folder, content) = (Folder::new(), b"a\x1b$B$\"\x1b(B");
    folder.write("jp", content);
    folder.line("build -o i.lzi --encoding iso-2022-jp jp").ok();
    assert_eq!(folder.line("locate i.lzi あ").ok(), "jp:1\n");
    assert_eq!(folder.line("extract i.lzi").ok(), content[..]);
    folder.line("build -o i.lzi --encoding klingon jp").fails("klingon");
}

#[test]
fn fasta_records_match_across_their_line_breaks() {
    let folder = Folder::new();
    folder.write("a.fa", ">one first\r\nACG \r\nT\tAC\r\n>two\nGGTA\n");
    folder.write("b.fa", ">three\nA\n>one\nC\n");
    folder.line("build -o i.lzi --format fasta a.fa").ok();
    assert_eq!(folder.line("locate i.lzi GTA").ok(), "one:2\ntwo:1\n");
    folder.line("add i.lzi --format fasta b.fa").fails("b.fa:3: two documents are named one");
    folder.line("build -o i.lzi --format fasta --qualify-names a.fa b.fa").ok();
    assert_eq!(folder.line("extract i.lzi b.fa:one").ok(), "C");
}

#[test]
fn json_lines_give_a_document_each_and_a_bad_one_gives_its_line() {
    let folder = Folder::new();
    folder.write("p.jsonl", "{\"text\": \"caf\\u00e9\"}\n\n{\"id\": 2, \"text\": \"tea\"}\n");
    folder.line("build -o i.lzi --format jsonl --field text p.jsonl").ok();
    assert_eq!(folder.line("list i.lzi").ok(), "p.jsonl:1\t5\np.jsonl:3\t3\n");
    folder.line("build -o i.lzi --format jsonl --field id p.jsonl").fails("p.jsonl:1");
    folder.write("old.jsonl", b"{\"text\": \"caf\xe9\"}\n");
    folder
        .line("build -o i.lzi --format jsonl --field text old.jsonl")
        .fails("old.jsonl:1: the line is not UTF-8");
    folder.line("build -o i.lzi --format jsonl p.jsonl").fails("--field");
    folder.line("build -o i.lzi --field text p.jsonl").fails("--format");
}
