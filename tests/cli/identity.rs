//! Which documents an update replaces, keeps and prunes.

mod forms;
mod repeats;

use crate::support::*;

const FASTA: &str = "--format fasta";
const JSONL: &str = "--format jsonl --field t";

#[test]
fn a_prune_that_finds_none_of_a_paths_files_needs_force() {
    let folder = Folder::indexed(&[("p/a", b"1"), ("p/sub/b", b"2"), ("r/c", b"3")]);
    folder.script("mv p q; mkdir p").ok();
    folder.line("add --prune i.lzi p").fails("--force");
    // Neither another path's files nor new ones show that this disk is mounted.
    folder.write("p/new", "4");
    folder.line("add --prune i.lzi r ./p/").fails("none of the indexed files under ./p/");
    folder.line_in("q", "add --prune ../i.lzi .").fails("--force");
    assert_eq!(folder.held(), "p/a=1 p/sub/b=2 r/c=3");
    folder.line("add --prune --force i.lzi p").ok();
    assert_eq!(folder.held(), "p/new=4 r/c=3");
}

#[test]
fn another_folders_records_with_the_same_ids_do_not_get_past_that() {
    let folder = Folder::new();
    folder.write("p/x.fa", ">chr1\nAA\n");
    folder.write("other/p/y.fa", ">chr1\nCC\n");
    folder.line(&format!("build -o i.lzi {FASTA} p")).ok();
    folder.line_in("other", &format!("add --prune ../i.lzi {FASTA} p")).fails("--force");
    folder.line_in("other", &format!("add ../i.lzi {FASTA} p")).fails("two documents are named chr1");
    assert_eq!(folder.held(), "chr1=AA");
}

#[test]
fn what_is_no_longer_a_regular_file_is_pruned() {
    let folder = Folder::indexed(&[
        ("p/conf", b"1"),
        ("p/link", b"2"),
        ("p/fifo", b"3"),
        ("p/d/a", b"4"),
        ("p/e/a", b"5"),
    ]);
    folder.script("cd p; rm -r conf link fifo e; mkdir conf; printf 6 >conf/main; printf 7 >e").ok();
    folder.script("cd p; mv d ../d; ln -s ../d d; ln -s e link; mkfifo fifo").ok();
    folder.line("add --prune i.lzi p").ok();
    assert_eq!(folder.held(), "p/conf/main=6 p/e=7");
}

#[test]
fn a_link_that_is_named_is_not_pruned() {
    let folder = Folder::new();
    folder.script("mkdir p d; printf 1 >p/a; printf 2 >d/b; ln -s ../d p/door; ln -s a p/link").ok();
    folder.line("build -o i.lzi p p/door p/link").ok();
    folder.line("add --prune i.lzi p p/door p/link -g a").ok();
    assert_eq!(folder.held(), "p/a=1 p/door/b=2 p/link=1");
}

#[test]
fn a_pipe_is_no_earlier_pipes_new_version() {
    for pipe in ["- < <(printf \"$2\")", "<(printf \"$2\")", "/dev/stdin < file", "fifo"] {
        let folder = Folder::new();
        let feed = if pipe == "fifo" { "printf \"$2\" >fifo &" } else { "printf \"$2\" >file;" };
        let run = |command: &str, input: &str| {
            folder.script(&format!("f() {{ {feed} lzindex $1 {pipe}; }}; f '{command}' '{input}'"))
        };
        folder.script("mkfifo fifo").ok();
        run(&format!("build -o i.lzi {FASTA}"), ">a\\nAA").ok();
        run(&format!("add i.lzi {FASTA}"), ">b\\nCC\\n>a\\nAA").ok();
        run(&format!("add i.lzi {FASTA}"), ">c\\nGG").ok();
        run(&format!("add i.lzi {FASTA}"), ">a\\nTT").fails("--name");
        assert_eq!(folder.held(), "a=AA b=CC c=GG", "{pipe}");

        run(&format!("build -o i.lzi {JSONL}"), r#"{"t":"one"}"#).ok();
        run(&format!("add i.lzi {JSONL}"), r#"{"t":"two"}"#).fails("--name");
        assert!(folder.held().ends_with(":1=one"), "{pipe}");
    }
}

#[test]
fn a_pipe_can_be_named_and_an_unnamed_one_says_what_it_replaces() {
    let folder = Folder::new();
    folder.line_with_input("build -o i.lzi -", b"a").ok();
    assert_eq!(folder.line_with_input("add -q i.lzi -", b"a").err, "");
    folder.line_with_input("add -q i.lzi -", b"b").notes("-: the pipe replaced").notes("--name");
    for (name, text) in [("x", "c"), ("y", "d"), ("./y", "e")] {
        assert_eq!(folder.line_with_input(&format!("add -q i.lzi --name {name} -"), text.as_bytes()).err, "");
    }
    folder.script("lzindex add i.lzi --name z <(printf f); printf g >./-; lzindex add --prune i.lzi .").ok();
    assert_eq!(folder.held(), "-=b ./-=g x=c y=e z=f");
    folder.line("add i.lzi --name x ./-").fails("expected one pipe");
    folder.line(&format!("add i.lzi --name {} -", "n".repeat(70_000))).fails("1 to 65535 bytes");

    folder
        .line_with_input(&format!("build -o i.lzi {JSONL} --name log -"), b"{\"t\":\"1\"}\n{\"t\":\"2\"}")
        .ok();
    folder.line_with_input(&format!("add i.lzi {JSONL} --name log -"), b"{\"t\":\"3\"}").ok();
    assert_eq!(folder.held(), "log:1=3");
}

#[test]
fn records_may_move_between_files() {
    let folder = Folder::new();
    folder.write("p/x.fa", ">a\nAA\n>b\nCC\n");
    folder.line(&format!("build -o i.lzi {FASTA} p")).ok();
    for (change, expected) in [
        ("mv x.fa y.fa", "a=AA b=CC"),
        ("gzip y.fa", "a=AA b=CC"),
        ("rm *; printf '>a\nAA\n' >1; printf '>b\nCT\n' >2", "a=AA b=CT"),
        ("mv 1 t; mv 2 1; mv t 2", "a=AA b=CT"),
        ("printf '>a\nAG\n' >1; printf '>b\nCG\n' >2", "a=AG b=CG"),
        ("cat 2 >>1; rm 2", "a=AG b=CG"),
    ] {
        folder.script(&format!("cd p; {change}")).ok();
        folder.line(&format!("add --prune i.lzi {FASTA} p")).ok();
        assert_eq!(folder.held(), expected, "{change}");
    }
    for copy in ["p/0", "p/3"] {
        folder.write(copy, ">a\nAG\n");
        folder.line(&format!("add --prune i.lzi {FASTA} p")).fails("two documents are named a");
        std::fs::remove_file(folder.path(copy)).unwrap();
    }
}

#[test]
fn a_record_whose_file_was_deleted_is_not_replaced_by_a_stranger() {
    let folder = Folder::new();
    folder.write("human.fa", ">chr1\nAA\n");
    folder.script(&format!("lzindex build -o i.lzi {FASTA} human.fa; rm human.fa")).ok();
    folder.write("mouse.fa", ">chr1\nCC\n");
    folder.line(&format!("add i.lzi {FASTA} mouse.fa")).fails("--qualify-names");
    assert_eq!(folder.held(), "chr1=AA");
}

#[test]
fn merge_follows_the_rules_of_add() {
    let row = |text: &str| format!("{{\"t\":\"{text}\"}}\n");
    for (flags, old, new) in [
        ("--raw", "old".to_owned(), "new".to_owned()),
        (JSONL, ["1", "2", "3"].map(row).concat(), row("1")),
        (JSONL, row("1"), ["4", "5"].map(row).concat()),
        (FASTA, ">a\nAA\n>b\nCC\n".into(), ">a\nAA\n".into()),
        ("--format fasta --qualify-names", ">a\nAA\n>b\nCC\n".into(), ">a\nAT\n".into()),
    ] {
        for (first, second) in [("d/a", "d/a"), ("d/a", "./d//a"), ("./d/a", "d/a")] {
            let folder = Folder::new();
            folder.write("d/a", &old);
            folder.line(&format!("build -o old.lzi {flags} {first}")).ok();
            folder.write("d/a", &new);
            folder.line(&format!("build -o new.lzi {flags} {second}")).ok();
            folder.script(&format!("cp old.lzi i.lzi; lzindex add i.lzi {flags} {second}")).ok();
            let added = folder.held();
            folder.line("merge -o i.lzi old.lzi new.lzi").fails("--replace");
            folder.line("merge -o i.lzi --replace old.lzi new.lzi").ok();
            assert_eq!(folder.held(), added, "{flags} {first} {second}");
            assert_eq!(folder.line("extract i.lzi").ok(), folder.line("extract new.lzi").ok());
        }
    }
}

#[test]
fn merge_keeps_unrelated_records_that_share_a_path() {
    let folder = Folder::new();
    folder.script(&format!("for n in a b; do printf '>%s\nAA' $n | tee reads.fa | lzindex build -o pipe-$n.lzi {FASTA} -; lzindex build -o $n.lzi {FASTA} reads.fa; done")).ok();
    for inputs in ["a.lzi b.lzi", "--replace pipe-a.lzi pipe-b.lzi"] {
        folder.line(&format!("merge -o i.lzi {inputs}")).ok();
        assert_eq!(folder.held(), "a=AA b=AA");
    }
}
