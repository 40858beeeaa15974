//! Folders and globs as names, and names that cannot all be paths.

use lzindex_builder::BuildOptions;

use crate::support::*;

fn tree() -> Folder {
    Folder::indexed(&[("./p/a.c", b"1"), ("./p/sub/b.c", b"2"), ("./p/sub/c.h", b"3"), ("./p/subway", b"4")])
}

#[test]
fn a_folders_name_means_all_under_it() {
    let folder = tree();
    for name in ["p/sub", "./p/sub/", "p//sub"] {
        assert_eq!(folder.line(&format!("list i.lzi {name}")).ok(), "./p/sub/b.c\t1\n./p/sub/c.h\t1\n");
    }
    assert_eq!(folder.line("extract i.lzi p/subway p/sub p/a.c").ok(), "4231");
    folder.line("extract i.lzi p/sub --to o").ok();
    assert!(folder.read("o/p/sub/c.h") == "3" && !folder.path("o/p/a.c").exists());
    for command in ["list", "extract", "remove"] {
        folder.line(&format!("{command} i.lzi p/sub p/su")).fails("no document named p/su");
        folder.run([command, "i.lzi", ""]).fails("no document named");
    }
    folder.line("remove i.lzi").fails("NAME");
    folder.line("remove i.lzi p/sub").ok();
    assert_eq!(folder.held(), "./p/a.c=1 ./p/subway=4");
}

#[test]
fn list_extract_and_remove_take_globs() {
    let folder = tree();
    assert_eq!(folder.line("list -0 i.lzi -g *.c -g !sub").ok(), "./p/a.c\0");
    assert_eq!(folder.line("extract i.lzi p/sub -g *.c").ok(), "2");
    assert_eq!(folder.line("list --json i.lzi -g *.rs").no_match(), "[]\n");
    folder.line("remove i.lzi -g *.rs").fails("no document matches");
    folder.line("extract i.lzi -g a{").fails("invalid glob");
    folder.line("remove i.lzi -g *.c").ok();
    assert_eq!(folder.held(), "./p/sub/c.h=3 ./p/subway=4");
}

#[test]
fn a_file_of_records_stands_for_its_records() {
    let folder = Folder::new();
    folder.write("d/x.fa", ">a\nAA\n>b\nCC\n");
    folder.write("y.fa", ">c\nGG\n");
    folder.line("build -o i.lzi --format fasta d y.fa").ok();
    assert_eq!(folder.line("extract i.lzi d/x.fa").ok(), "AACC");
    folder.line("remove i.lzi d").ok();
    assert_eq!(folder.held(), "c=GG");
}

#[test]
fn a_glob_spelled_as_the_name_matches_from_any_folder() {
    let folder = Folder::new();
    folder.write("docs/a", "x\n");
    folder.write("src/b", "x\n");
    for root in ["$here", "./", "../${here##*/}"] {
        let script = format!(
            r#"here=$PWD; root={root}; lzindex build -q -o i.lzi "$root" -g "$root/docs/*" -g "$root/src/*"
            for below in "$here" "$here/docs" /; do
              cd "$below"; lzindex query -I "$here/i.lzi" x -g "$root/docs/*"; lzindex extract "$here/i.lzi" -g "!$root/docs"
            done"#
        );
        assert_eq!(folder.script(&script).ok(), "x\n".repeat(6), "{root}");
    }
    assert_eq!(
        folder
            .script(r#"lzindex build -o i.lzi "$PWD"; lzindex extract i.lzi -g 'docs/*' -g "!${PWD##*/}""#)
            .ok(),
        "x\n"
    );
}

#[test]
fn a_clash_of_names_blocks_no_file() {
    let folder = Folder::new();
    let long = "é".repeat(200);
    let names = ["../a", "a", "./a", "a.clash-1", "d", "d/c", "..", &long, "n\0l"];
    let mut builder = BuildOptions::new().create(folder.path("i.lzi")).unwrap();
    for name in names {
        builder.add_document(name, name.as_bytes()).unwrap();
    }
    builder.finish().unwrap();
    let targets =
        ["a.clash-3", "a", "a.clash-2", "a.clash-1", "d.clash-1", "d/c", "unnamed", &"é".repeat(115), "n_l"];
    for flags in ["", " --force"] {
        let run = folder.line(&format!("extract i.lzi --to out{flags}")).notes("d goes to out/d.clash-1");
        assert_eq!(run.err.lines().count(), 6, "{run:?}");
        assert_eq!(targets.map(|target| folder.read(format!("out/{target}"))), names);
    }
    // The document alone has its very name, and a final slash asks for the folder.
    assert_eq!([folder.line("extract i.lzi d").ok(), folder.line("extract i.lzi d/").ok()], ["d", "d/c"]);
    folder.line("extract i.lzi d --to out --force").notes("d goes to out/d.clash-1");
}

#[test]
fn a_glob_or_type_that_matches_a_file_chooses_its_records_in_every_command() {
    let folder = Folder::new();
    folder.write("in/a.jsonl", "{\"id\":\"one\",\"t\":\"key\"}\n{\"id\":\"two\",\"t\":\"key\"}\n");
    folder.write("in/old/b.txt", "{\"id\":\"three\",\"t\":\"key\"}\n");
    let build = "build -o i.lzi --format jsonl --field t --id-field id in";
    for (rules, chosen) in [
        ("-g *.jsonl", "one two"),
        ("--iglob A.JSONL", "one two"),
        ("-g !*.jsonl", "three"),
        ("-g !old", "one two"),
        ("-g in/old/*", "three"),
        ("-g *.jsonl -g !two", "one"),
        ("-g t*", "two three"),
        ("-t txt", "three"),
        ("-T txt", "one two"),
        ("in/a.jsonl -g *.jsonl", "one two"),
    ] {
        folder.line(build).ok();
        let chosen: Vec<_> = chosen.split(' ').collect();
        let each = |suffix: &str| chosen.iter().map(|name| format!("{name}{suffix}")).collect::<String>();
        assert_eq!(folder.line(&format!("list i.lzi {rules}")).ok(), each("\t3\n"), "{rules}");
        assert_eq!(folder.line(&format!("query -l i.lzi key {rules}")).ok(), each("\n"), "{rules}");
        assert_eq!(folder.line(&format!("locate i.lzi key {rules}")).ok(), each(":0\n"), "{rules}");
        assert_eq!(folder.line(&format!("count i.lzi key {rules}")).ok(), format!("{}\n", chosen.len()));
        assert_eq!(folder.line(&format!("extract i.lzi {rules}")).ok(), "key".repeat(chosen.len()));
        folder.line(&format!("remove i.lzi {rules}")).ok();
        assert_eq!(folder.total("documents"), 3 - chosen.len() as u64, "{rules}");
    }
    folder.line(build).ok();
    assert_eq!(folder.line("count i.lzi key in/a.jsonl -g !*.jsonl").ok(), "2\n");
}
