//! `build`, `info` and `verify`.

use crate::support::*;

#[test]
fn standard_input_is_a_document_named_dash() {
    let folder = Folder::new();
    folder.line_with_input("build -o i.lzi --fast --segment-size 4 --threads 2 -", b"one two\n").ok();
    assert_eq!(folder.line("locate i.lzi two").ok(), "-:4\n");
    assert_eq!(folder.line("extract i.lzi -").ok(), "one two\n");
}

#[test]
fn a_missing_input_leaves_the_old_index_alone() {
    let folder = Folder::indexed(&[("real", b"text")]);
    let before = folder.read("i.lzi");
    folder.line("build -o i.lzi real missing").fails("missing");
    assert_eq!(folder.read("i.lzi"), before);
    assert_eq!(folder.names(), ["i.lzi", "real"]);
}

#[test]
fn only_force_replaces_a_file_that_is_no_index() {
    let folder = Folder::indexed(&[("notes.txt", b"precious"), ("other", b"text")]);
    folder.line("build -o notes.txt other").fails("--force");
    assert_eq!(folder.read("notes.txt"), "precious");
    folder.line("build --force -o notes.txt other").ok();
    assert_eq!(folder.line("extract notes.txt").ok(), "text");
}

#[test]
fn an_output_goes_where_links_point_before_it_exists() {
    for command in ["build a", "merge i.lzi", "repair i.lzi", "archive pack a"] {
        let folder = Folder::indexed(&[("a", b"text")]);
        // Each link is relative to its own folder, and the second is reached through a link.
        folder.script("mkdir -p far/links far/big; ln -s far/links door; ln -s door/next out").ok();
        folder.script("ln -s ../big/real far/links/next").ok();
        folder.line(&format!("{command} -o out")).ok();
        assert!(folder.path("out").is_symlink() && folder.path("door/next").is_symlink(), "{command}");
        assert!(folder.path("far/big/real").is_file(), "{command}");

        folder.script("ln -s unmounted/real lost; ln -s loop loop").ok();
        folder.line(&format!("{command} -o lost")).fails("cannot write lost: No such file");
        folder.line(&format!("{command} -o loop")).fails("symbolic links");
        assert!(folder.path("lost").is_symlink() && folder.path("loop").is_symlink(), "{command}");
    }
}

#[test]
fn an_index_that_was_built_through_a_link_finds_its_files() {
    let folder = Folder::new();
    folder.script("mkdir -p far/big; ln -s far/big/i.lzi i.lzi; printf 1 >a; lzindex build -o i.lzi a").ok();
    folder.script("printf 2 >a; lzindex update far/big/i.lzi").ok();
    assert_eq!(folder.held(), "a=2");
}

#[test]
fn bad_options_are_one_line_each() {
    let folder = Folder::indexed(&[("a", b"text")]);
    folder.line("build -o i.lzi --segment-size 12X a").fails("number of bytes");
    folder.line("build -o i.lzi --segment-size 2G a").fails("segment size");
    folder.line("build -o nowhere/i.lzi a").fails("cannot write nowhere/i.lzi");
    folder.line("build a").fails("--output");
    folder.line("count i.lzi").fails("PATTERN");
}

#[test]
fn info_accounts_for_every_byte() {
    let folder = Folder::indexed(&[("a", b"ananas"), ("b", b"")]);
    let info: serde_json::Value = serde_json::from_slice(&folder.line("info --json i.lzi").ok()).unwrap();
    let structures = info["structures"].as_object().unwrap().values();
    assert_eq!(
        structures.map(|bytes| bytes.as_u64().unwrap()).sum::<u64>(),
        folder.read("i.lzi").len() as u64
    );
    assert_eq!([&info["documents"], &info["text_bytes"], &info["phrases"]], [2, 6, 6]);
    assert!(folder.line("info i.lzi").ok().to_string().contains("lztrie"));
}

#[test]
fn unreadable_indexes_are_named_with_the_cause() {
    let folder = Folder::indexed(&[("a", b"some text")]);
    assert_eq!(folder.line("verify i.lzi").ok(), "ok\n");
    let mut file = folder.read("i.lzi");
    folder.write("cut.lzi", &file[..200]);
    folder.line("count cut.lzi x").fails("cut.lzi: the index is truncated");
    folder.line("count a x").fails("a: not an lzindex file");
    folder.line("count none.lzi x").fails("none.lzi: No such file");
    file[2000] ^= 1;
    folder.write("changed.lzi", &file);
    folder.line("verify changed.lzi").fails("changed.lzi: the index is damaged");
    file[8] = 9;
    folder.write("header.lzi", &file);
    folder.line("info header.lzi").fails("header.lzi: the index is damaged: the header fails its checksum");
}

#[test]
fn a_file_is_never_built_onto_itself() {
    let folder = Folder::new();
    folder.write("only", "precious");
    folder.line("build --force -o only ./only").fails("only is both an input and the output");
    assert_eq!(folder.read("only"), "precious");
}

#[test]
fn an_unknown_flag_is_called_that_before_it_is_taken_for_a_pattern() {
    let folder = Folder::indexed(&[("a", b"text")]);
    let error = folder.line("count -Z i.lzi text").err;
    assert!(error.find("no such flag").unwrap() < error.find("'-- -Z'").unwrap(), "{error}");
    folder.line("build --gitignor -o i.lzi a").fails("did you mean '--gitignore'");
}
