//! `lzindex update`, and what an index remembers.

use std::fs;

use serde_json::json;

use crate::support::Folder;

#[track_caller]
fn pending(folder: &Folder) -> String {
    let run = folder.line("update --dry-run i.lzi");
    assert_eq!(run.code, i32::from(!run.out.is_empty()), "{run:?}");
    run.out.to_string().trim_end().replace('\t', " ").replace('\n', ", ")
}

#[test]
fn an_index_and_its_files_can_move_together() {
    let folder = Folder::new();
    for name in ["src/a.rs", "src/b.rs", "src/c.txt", "src/sub/d.rs"] {
        folder.write(format!("old/work/{name}"), "1");
    }
    folder.line_in("old/work", "build -o ../i.lzi -g *.rs -g !src/sub/* src").ok();
    folder.script("mv old/* .; printf 2 > work/src/a.rs; rm work/src/b.rs; printf 3 > work/src/e.rs").ok();
    let recipe = json!({ "folder": "work", "flags": ["--glob=*.rs", "--glob=!src/sub/*"], "paths": ["src"] });
    assert_eq!(folder.info()["recipes"], json!([recipe]));

    let before = folder.read("i.lzi");
    assert_eq!(pending(&folder), "changed src/a.rs, gone src/b.rs, new src/e.rs");
    assert_eq!(folder.read("i.lzi"), before);
    folder.line_in("old", "update ../i.lzi").ok();
    assert_eq!(folder.held(), "src/a.rs=2 src/b.rs=1 src/e.rs=3");
    assert_eq!(pending(&folder), "gone src/b.rs");
    folder.line_in("old", "update --prune ../i.lzi").ok();
    assert_eq!(folder.held(), "src/a.rs=2 src/e.rs=3");
    assert_eq!(pending(&folder), "");
}

#[test]
fn each_file_is_read_as_it_was_last_added() {
    let folder = Folder::new();
    folder.write("d/plain", "a");
    folder.write("d/latin", b"\xe9");
    folder.write("other/r.fa", ">x\nA\n>y\nC\n");
    folder.script("lzindex build -o i.lzi d; lzindex add i.lzi --encoding latin1 d/latin").ok();
    folder.line_in("other", "add ../i.lzi --format fasta r.fa").ok();
    assert_eq!(pending(&folder), "");

    folder.write("d/latin", b"\xe8");
    folder.write("other/r.fa", ">x\nG\n");
    folder.script("lzindex compact i.lzi; lzindex update i.lzi").ok();
    assert_eq!(folder.held(), "d/latin=è d/plain=a x=G y=C");
    folder.line("update --prune i.lzi").ok();
    assert_eq!(folder.held(), "d/latin=è d/plain=a x=G");
}

#[test]
fn a_missing_folder_is_pruned_only_by_force() {
    let folder = Folder::new();
    for name in ["disk/a", "kept", "single"] {
        folder.write(name, "1");
    }
    folder.script("lzindex build -o i.lzi disk kept single; rm single").ok();
    folder.line("update i.lzi").notes("single: no longer exists");
    folder.line("update --prune i.lzi").ok();
    assert_eq!(folder.info()["recipes"][0]["paths"], json!(["disk", "kept"]));

    fs::remove_dir_all(folder.path("disk")).unwrap();
    let refused = folder.line("update --prune i.lzi");
    assert!(refused.code == 2 && refused.err.contains("--force"), "{refused:?}");
    assert_eq!(folder.held(), "disk/a=1 kept=1");
    folder.line("update --prune --force i.lzi").ok();
    assert_eq!(folder.held(), "kept=1");
}

#[test]
fn merging_keeps_recipes_and_removing_forgets_them() {
    let folder = Folder::new();
    folder.write("x/a", "1");
    folder.write("secret", "1");
    folder.line_in("x", "build -o x.lzi a").ok();
    folder.script("lzindex build -o s.lzi secret; lzindex merge -o i.lzi x/x.lzi s.lzi; printf 2 > x/a").ok();
    folder.script("lzindex remove i.lzi secret; lzindex update i.lzi").ok();
    assert_eq!(folder.held(), "a=2");
    assert_eq!(folder.info()["recipes"], json!([{ "folder": "x", "flags": [], "paths": ["a"] }]));
}

#[test]
fn an_index_that_remembers_nothing_says_so() {
    let folder = Folder::new();
    folder.line_with_input("build -o i.lzi --name f -", b"text").ok();
    folder.line("update i.lzi").fails("remembers no paths");
    folder.line("update --dry-run i.lzi").fails("remembers no paths");
    folder.write("f", "text");
    folder.script("lzindex add i.lzi f; lzindex update i.lzi").ok();
}
