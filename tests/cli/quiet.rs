//! `-q` repeats no note that an earlier run gave.

use crate::support::*;

/// What a quiet run says.
fn said(folder: &Folder, command: &str) -> String {
    let run = folder.line(&format!("{command} -q i.lzi"));
    assert_eq!(run.code, 0, "{run:?}");
    run.err
}

#[test]
fn old_notes_are_neither_repeated_nor_a_reason_to_write() {
    let folder = Folder::new();
    folder.write("a.gz", gzip(b"text"));
    folder.write("bad.gz", &gzip(b"text")[..14]);
    folder.write(".gitignore", "[\n");
    folder.script("mkfifo pipe").ok();
    let built = folder.line("build -q -o i.lzi --gitignore --skip-bad .");
    assert_eq!(built.err.lines().count(), 4, "{built:?}");

    let before = folder.read("i.lzi");
    for command in ["update", "update --rescan", "update --prune", "update --dry-run"] {
        assert_eq!(said(&folder, command), "", "{command}");
    }
    assert_eq!(folder.line("add -q i.lzi --gitignore --skip-bad .").err, "");
    folder.line("update i.lzi").notes("pipe: left out").notes("1 skipped as bad");
    assert!(folder.read("i.lzi") == before);

    // The file was skipped meanwhile, and that is no reason to forget its note.
    folder.write("a.gz", gzip(b"other text"));
    assert_eq!(said(&folder, "update"), "");
    folder.script("lzindex compact i.lzi; lzindex merge -o i.lzi i.lzi").ok();
    assert_eq!(said(&folder, "update --rescan"), "");
}

#[test]
fn a_note_is_given_once_each_time_its_cause_appears() {
    let folder = Folder::indexed(&[("a", b"1"), ("b", b"2")]);
    for _ in 0..2 {
        folder.script("mv b away").ok();
        assert!(said(&folder, "update").contains("b: no longer exists"));
        // This looks at only some of the paths, and so forgets nothing.
        folder.line("add -q i.lzi a").ok();
        assert_eq!(said(&folder, "update"), "");
        folder.script("mv away b").ok();
        assert_eq!(said(&folder, "update"), "");
    }
}

#[test]
fn each_loss_of_text_is_told() {
    let folder = Folder::new();
    folder.line_with_input("build -o i.lzi -", b"0").ok();
    for text in [b"1", b"2"] {
        folder.line_with_input("add -q i.lzi -", text).notes("the pipe replaced");
    }
}

#[test]
fn notes_beyond_the_limit_are_repeated_but_not_stored() {
    let folder = Folder::new();
    folder.write("j", format!("{{\"x\":\"1\"}}\n{}", "?\n".repeat(66_000)));
    folder.line("build -o i.lzi --skip-bad --format jsonl --field x j").ok();
    let before = folder.read("i.lzi");
    // It may be a few less, since two short hashes may be equal.
    let repeated = said(&folder, "update --verbose").lines().count();
    assert!((66_000 - 65_536 - 5..=66_000 - 65_536).contains(&repeated), "{repeated}");
    assert!(folder.read("i.lzi") == before);
}
