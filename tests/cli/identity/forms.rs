//! An index has a file whole, as members or as records, as it was last added.

use crate::support::*;

/// Flags, and what they make of the `f` of [`folder_with_tar`]. Whole, it is too long to spell.
const READINGS: [(&str, &str); 5] = [
    ("", "f=x.fa"),
    ("--unpack", "f/x.fa=>x\nAA\n f/y.fa=>y\nCC\n"),
    ("--unpack --format fasta", "x=AA y=CC"),
    ("--unpack --format fasta --qualify-names", "f/x.fa:x=AA f/y.fa:y=CC"),
    ("--raw", "f=x.fa"),
];

fn folder_with_tar() -> Folder {
    let folder = Folder::new();
    folder.write("x.fa", ">x\nAA\n");
    folder.write("y.fa", ">y\nCC\n");
    folder.script("tar cf f x.fa y.fa").ok();
    folder
}

#[track_caller]
pub fn assert_is_fresh(folder: &Folder) {
    let before = folder.read("i.lzi");
    folder.script("lzindex update --dry-run i.lzi; lzindex update i.lzi; lzindex update --prune i.lzi").ok();
    assert!(folder.read("i.lzi") == before, "{}", folder.held());
}

#[test]
fn forgotten_flags_get_a_note_and_the_mistake_can_be_mended() {
    let folder = Folder::new();
    folder.write("a.fa", ">a\nAA\n");
    folder.write("b.fa", ">b\nCC\n");
    folder.write("c.fa", ">c\nGG\n");
    folder.line("build -o i.lzi --format fasta a.fa").ok();
    folder
        .line("add i.lzi b.fa")
        .notes("b.fa: read with no input flags, but the index was made with --format fasta");
    folder
        .line("add i.lzi --format fasta ./b.fa")
        .notes("read it with no input flags, and now with --format fasta");
    assert_eq!(folder.held(), "a=AA b=CC");
    assert_is_fresh(&folder);
    assert_eq!(folder.line("add -q i.lzi --format fasta --skip-bad b.fa c.fa").err, "");
    folder.line("add i.lzi -g *.fa .").notes("a.fa: the index read it with --format fasta");
    assert_eq!(folder.held(), "a.fa=>a\nAA\n b.fa=>b\nCC\n c.fa=>c\nGG\n");

    folder.script("lzindex build -o i.lzi --format fasta - <a.fa").ok();
    folder.line("add i.lzi b.fa").notes("the index was made with --format fasta");
}

#[test]
fn each_way_of_reading_replaces_each_other() {
    let folder = folder_with_tar();
    let expected = READINGS.map(|(flags, start)| {
        folder.script(&format!("lzindex build -o i.lzi {flags} f")).ok();
        assert!(folder.held().starts_with(start), "{flags}");
        folder.held()
    });
    for (first, _) in READINGS {
        for ((second, _), expected) in READINGS.iter().zip(&expected) {
            folder
                .script(&format!("lzindex build -o old.lzi {first} f; lzindex build -o new.lzi {second} f"))
                .ok();
            for change in [
                format!("lzindex add i.lzi {second} --name f - <f"),
                format!("lzindex add i.lzi {second} --prune ./f"),
                "lzindex merge --replace -o i.lzi i.lzi new.lzi".into(),
            ] {
                folder.script(&format!("cp old.lzi i.lzi; {change}")).ok();
                assert_eq!(&folder.held(), expected, "{first}, then {change}");
            }
            assert_is_fresh(&folder);
        }
    }
}

#[test]
fn globs_change_the_form_of_only_the_members_that_they_choose() {
    let folder = folder_with_tar();
    folder
        .script("lzindex build -o i.lzi --unpack f; lzindex add i.lzi --unpack --format fasta -g x.fa f")
        .ok();
    assert_eq!(folder.held(), "f/y.fa=>y\nCC\n x=AA");
    assert_is_fresh(&folder);
    folder
        .script("printf '>x\nT' >x.fa; printf '>y\nG' >y.fa; tar cf f x.fa y.fa; lzindex update i.lzi")
        .ok();
    assert_eq!(folder.held(), "f/y.fa=>y\nG x=T");
    folder.line("add i.lzi --unpack -g x.fa f").ok();
    assert_eq!(folder.held(), "f/x.fa=>x\nT f/y.fa=>y\nG");
    assert_is_fresh(&folder);

    folder.line("build -o i.lzi --unpack --format fasta -g x.fa f").ok();
    folder.line("add i.lzi --unpack -g y.fa f").ok();
    assert_eq!(folder.held(), "f/y.fa=>y\nG x=T");
    assert_is_fresh(&folder);
}

#[test]
fn a_file_that_the_new_way_cannot_read_stays_as_it_was() {
    let folder = Folder::new();
    folder.write("d/a.fa", ">a\nAA\n");
    folder.write("d/notes", "1");
    folder.script("lzindex build -o i.lzi d; lzindex add i.lzi --format fasta --skip-bad d").ok();
    assert_eq!(folder.held(), "a=AA d/notes=1");
    folder.script("printf 2 >d/notes; lzindex update --prune i.lzi").ok();
    assert_eq!(folder.held(), "a=AA d/notes=2");
    folder.script("printf 3 >d/a.fa; printf '>n\nC' >d/notes; lzindex update i.lzi").ok();
    assert_eq!(folder.held(), "a=AA n=C");
}
