//! Folders and links. tests/peers compares whole trees with rsync.

use std::fs;
use std::os::unix::fs::MetadataExt;

use bstr::ByteSlice;

use crate::support::*;

fn tree() -> Folder {
    let folder = Folder::new();
    let script =
        "mkdir -p t/empty t/src/old; echo a > t/src/a.rs; echo b > t/b; ln t/b t/c; ln -s src/a.rs t/link
                  chmod 700 t/src; lzindex build -o i.lzi t";
    folder.script(script).ok();
    folder
}

/// The first column of `list --all`.
fn names(folder: &Folder, arguments: &str) -> String {
    folder
        .script(&format!("lzindex list --all i.lzi {arguments} | cut -f1 | xargs"))
        .ok()
        .to_string()
        .trim()
        .into()
}

fn mode(folder: &Folder, path: &str) -> u32 {
    fs::symlink_metadata(folder.path(path)).unwrap().mode() & 0o7777
}

#[test]
fn they_are_no_documents_and_only_list_all_shows_them() {
    let folder = tree();
    assert_eq!(folder.line("list i.lzi").ok(), "t/b\t2\nt/c\t2\nt/src/a.rs\t2\n");
    assert_eq!(
        folder.line("list --all i.lzi").ok(),
        "t/b\t2\nt/c\t2\thard link of t/b\nt/src/a.rs\t2\n\
         t/\tfolder\nt/empty/\tfolder\nt/link\t-> src/a.rs\nt/src/\tfolder\nt/src/old/\tfolder\n"
    );
    let json: serde_json::Value =
        serde_json::from_slice(&folder.line("list --all --json i.lzi t/link t/src/").ok()).unwrap();
    assert_eq!([&json[0]["type"], &json[1]["target"], &json[2]["name"]], ["file", "src/a.rs", "t/src"]);
    assert_eq!(json[2]["mode"], 0o700);
    assert_eq!(folder.line("count i.lzi src").no_match(), "0\n");
}

#[test]
fn names_and_globs_choose_them() {
    let folder = tree();
    assert_eq!(names(&folder, "t/empty t/link"), "t/empty/ t/link");
    assert_eq!(names(&folder, "-g '!src'"), "t/b t/c t/ t/empty/ t/link");
    folder.line("extract i.lzi -g *.rs --to out").ok();
    assert_eq!(folder.script("find out | xargs").ok(), "out out/t out/t/src out/t/src/a.rs\n");
    assert_eq!(mode(&folder, "out/t/src"), 0o700);

    folder.line("remove i.lzi -g !*.rs").ok();
    assert_eq!(names(&folder, ""), "t/src/a.rs t/ t/src/");
    folder.line("build -o i.lzi -g *.rs t").ok();
    assert_eq!(names(&folder, ""), "t/src/a.rs t/ t/src/");
    folder.script("tar -cf t.tar t; lzindex build -o i.lzi --unpack -g '*.rs' t.tar").ok();
    assert_eq!(names(&folder, ""), "t.tar/t/src/a.rs t.tar/t/ t.tar/t/src/");
    folder.line("remove i.lzi t.tar").ok();
    assert_eq!(names(&folder, ""), "");
}

#[test]
fn updates_keep_what_is_gone_until_they_prune() {
    let folder = tree();
    folder.script("rmdir t/empty; ln -sfn b t/link; mkdir t/new; ln -s x t/src/new").ok();
    assert_eq!(
        folder.line("update -n i.lzi").no_match(),
        "gone\tt/empty\nchanged\tt/link\nnew\tt/new\nnew\tt/src/new\n"
    );
    folder.line("update i.lzi").ok();
    assert_eq!(names(&folder, "t/empty t/new"), "t/empty/ t/new/");
    folder
        .script("rm t/link; echo file > t/link; lzindex update --prune i.lzi; lzindex update -n i.lzi")
        .ok();
    assert_eq!(names(&folder, "-g '!src'"), "t/b t/c t/link t/ t/new/");
}

#[test]
fn a_path_is_forgotten_with_its_last_document_though_its_folders_stay() {
    let folder = tree();
    folder.line("remove i.lzi t/b t/c t/src/a.rs").ok();
    folder.line("update i.lzi").fails("remembers no paths");
}

#[test]
fn they_outlast_appends_that_never_look_at_them() {
    let folder = Folder::appendable("--no-small");
    folder.script("mkdir -p t/empty; ln -s a t/link; ln -s b t/other; lzindex add i.lzi t").ok();
    folder.script("for n in 1 2 3 4 5 6; do echo $n > $n; lzindex add i.lzi $n; done").ok();
    assert_eq!(names(&folder, "t/"), "t/ t/empty/ t/link t/other");
    folder.script("rm t/link; echo file > t/link; lzindex add i.lzi t/link").ok();
    assert_eq!(names(&folder, "t/"), "t/link t/ t/empty/ t/other");
}

#[test]
fn an_index_inside_its_own_tree_settles() {
    let folder = tree();
    folder.line_in("t", "build -o i.lzi .").ok();
    let before = folder.read("t/i.lzi");
    folder.line("update t/i.lzi").ok();
    assert!(folder.read("t/i.lzi") == before);
    assert_eq!(folder.line("verify --originals t/i.lzi").ok(), "ok\n");
}

#[test]
fn merges_shards_and_salvage_keep_them() {
    let folder = tree();
    folder
        .script(
            "mkdir shards; cp i.lzi shards/a.lzi; ln -sfn b t/link; lzindex build -o shards/b.lzi -g link t",
        )
        .ok();
    folder.line("merge -o m.lzi shards/a.lzi shards/b.lzi").fails("t/link");
    folder.line("merge --replace -o m.lzi shards/a.lzi shards/b.lzi").ok();
    for (number, source) in ["m.lzi", "shards", "m.lzi --salvage"].iter().enumerate() {
        folder.line(&format!("extract {source} --to {number}")).ok();
        assert_eq!(folder.read(format!("{number}/t/link")), "b\n");
        assert!(folder.path(format!("{number}/t/empty")).is_dir());
    }

    folder.line("build --parity 0 -o i.lzi t/src/a.rs t").ok();
    let mut file = folder.read("i.lzi");
    let at = file.rfind("empty").unwrap();
    file[at] = b'E';
    folder.write("i.lzi", file);
    folder.line("list --all i.lzi").fails("damaged");
    assert!(folder.line("extract i.lzi --salvage --to rescued").out.contains_str("tree"));
    assert_eq!(folder.script("find rescued -name '*mpty' -o -name a.rs").ok(), "rescued/t/src/a.rs\n");
}

#[test]
fn nothing_is_written_through_a_link() {
    let folder = Folder::new();
    let script = "mkdir -p one/t two/t/door outside; ln -s ../../outside one/t/door; echo x > two/t/door/x
                  (cd one; lzindex build -o ../one.lzi t); (cd two; lzindex build -o ../two.lzi t)
                  (cd one; tar -cf ../t.tar t); (cd two; tar -rf ../t.tar t/door/x)
                  lzindex build -o i.lzi --unpack t.tar";
    folder.script(script).ok();
    folder.line("extract i.lzi --to both").notes("t.tar/t/door goes to both/t.tar/t/door.clash-1");
    folder.line("extract one.lzi --to out").ok();
    folder.line("extract two.lzi --to out --force").fails("out/t/door/x: out/t/door is a symbolic link");
    // Nor through one that stays inside.
    folder.script("ln -sfn . out/t/door").ok();
    folder.line("extract two.lzi --to out --force").fails("is a symbolic link");
    assert_eq!(folder.script("find outside out -name x").ok(), "");
}

#[test]
fn read_only_folders_are_restored_twice_by_any_user() {
    let folder = Folder::new();
    folder
        .script("mkdir -p t/a; echo x > t/a/x; ln -s x t/a/link; chmod 555 t/a t; lzindex build -o i.lzi t")
        .ok();
    folder.unprivileged("extract i.lzi --to out").ok();
    folder.unprivileged("extract i.lzi --to out --force").ok();
    assert_eq!([mode(&folder, "out/t"), mode(&folder, "out/t/a")], [0o555; 2]);
    folder.script("chmod -R u+w t out").ok();
}

#[test]
fn a_folder_is_private_until_all_is_in_it() {
    let folder = Folder::new();
    folder
        .script("mkdir -m 750 t; echo x > t/a; yes | head -c 99999 > t/large; lzindex build -o i.lzi t")
        .ok();
    let stopped = folder.script("trap '' XFSZ; ulimit -f 10; lzindex extract i.lzi --to out");
    stopped.fails("too large");
    assert_eq!((mode(&folder, "out/t"), folder.read("out/t/a")), (0o700, "x\n".into()));
    folder
        .line("extract i.lzi --to out t/large")
        .notes("out/t exists, and is not given its stored mode, 0750");
}

#[test]
fn zeros_become_holes_and_edited_hard_links_stay_apart() {
    let folder = tree();
    let script = "truncate -s 3000001 t/sparse; echo middle >> t/sparse; truncate -s 8M t/sparse
                  echo edit > t/b; lzindex add i.lzi t/sparse t/c; lzindex extract i.lzi --to out; cmp t/sparse out/t/sparse";
    folder.script(script).ok();
    assert!(folder.path("out/t/sparse").metadata().unwrap().blocks() * 512 < 1 << 20);
    assert_eq!([folder.read("out/t/b"), folder.read("out/t/c")], ["b\n", "edit\n"]);
}

#[test]
fn the_fixture_has_its_tree_and_its_records() {
    let folder = Folder::new();
    folder.write("i.lzi", include_bytes!("../../formats/fixtures/v3/whole.lzi"));
    let expected: serde_json::Value =
        serde_json::from_str(include_str!("../../formats/fixtures/v3/whole.json")).unwrap();
    let listed = folder.line("list --all i.lzi t").ok().to_string();
    assert_eq!(serde_json::json!(listed.lines().collect::<Vec<_>>()), expected["tree"]);
    assert_eq!(
        expected["records"],
        folder.line("extract --records i.lzi fasta fastq jsonl").ok().to_string()
    );
    assert_eq!(folder.line("verify i.lzi").ok(), "ok\n");
}
