//! A glob or type that matches a tar or zip file chooses what came from it, in every command.

use crate::support::Folder;

/// Checks that `rules` choose just the documents `chosen`. Every document has the text `key`.
#[track_caller]
fn assert_chooses(folder: &Folder, build: &str, rules: &str, chosen: &[&str]) {
    folder.line(build).ok();
    let all = folder.total("documents");
    let listed: String = chosen.iter().map(|name| format!("{name}\t3\n")).collect();
    assert_eq!(folder.line(&format!("list i.lzi {rules}")).ok(), listed, "{rules}");
    assert_eq!(
        folder.line(&format!("count i.lzi key {rules}")).ok(),
        format!("{}\n", chosen.len()),
        "{rules}"
    );
    assert_eq!(folder.line(&format!("extract i.lzi {rules}")).ok(), "key".repeat(chosen.len()), "{rules}");
    folder.line(&format!("remove i.lzi {rules}")).ok();
    assert_eq!(folder.total("documents"), all - chosen.len() as u64, "{rules}");
}

#[test]
fn members_are_chosen_by_the_name_of_their_container() {
    let folder = Folder::new();
    folder.script("printf key > a; printf key > b.rs; tar -cf x.tar a b.rs; tar -czf y.tgz a").ok();
    let build = "build -o i.lzi --unpack x.tar y.tgz";
    assert_chooses(&folder, build, "-g *.tar", &["x.tar/a", "x.tar/b.rs"]);
    assert_chooses(&folder, build, "-g !*.tar", &["y.tgz/a"]);
    assert_chooses(&folder, build, "-g *.tar -g !a", &["x.tar/b.rs"]);
    assert_chooses(&folder, build, "-t gzip", &["y.tgz/a"]);
    assert_chooses(&folder, build, "-t rust", &["x.tar/b.rs"]);
}

#[test]
fn records_are_chosen_by_the_name_of_their_member() {
    let folder = Folder::new();
    folder.write("a.fa", ">one\nkey\n");
    folder.write("d/b.txt", ">two\nkey\n");
    folder.write("a.jsonl", "{\"t\":\"key\"}\n");
    folder.script("cp a.jsonl b.txt; tar -cf s.tar a.fa d; tar -cf j.tar a.jsonl b.txt").ok();
    let build = "build -o i.lzi --unpack --format fasta s.tar";
    assert_chooses(&folder, build, "-g *.fa", &["one"]);
    assert_chooses(&folder, build, "-g !d", &["one"]);
    assert_chooses(&folder, build, "-t txt", &["two"]);
    assert_chooses(&folder, build, "s.tar/d/b.txt", &["two"]);
    let build = "build -o i.lzi --unpack --format jsonl --field t j.tar";
    assert_chooses(&folder, build, "-g *.jsonl", &["j.tar/a.jsonl:1"]);
    assert_chooses(&folder, build, "-T txt", &["j.tar/a.jsonl:1"]);
}

#[test]
fn members_are_chosen_by_the_name_of_a_nested_archive() {
    let folder = Folder::new();
    folder.write("folder.tgz/a", "key");
    folder.script("printf key > b; tar -czf in.tgz b; tar -cf x.tar folder.tgz in.tgz").ok();
    let build = "build -o i.lzi --unpack x.tar";
    assert_chooses(&folder, build, "-g *.tgz", &["x.tar/in.tgz/b"]);
    assert_chooses(&folder, build, "-g !in.tgz", &["x.tar/folder.tgz/a"]);
    assert_chooses(&folder, build, "-t gzip", &["x.tar/in.tgz/b"]);
    folder.line(build).ok();
    folder.line("update --dry-run i.lzi").ok();
}
