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
