//! Updates that append to an index, when something goes wrong or stands in their way.

use std::fs;
use std::io::Read;
use std::os::unix::fs::MetadataExt;

use bstr::ByteSlice;

use crate::support::*;

fn inode(folder: &Folder) -> u64 {
    folder.path("i.lzi").metadata().unwrap().ino()
}

#[test]
fn a_file_with_another_link_or_that_cannot_be_written_is_replaced() {
    let folder = Folder::appendable("--small");
    let old = (folder.read("i.lzi"), folder.held());
    fs::hard_link(folder.path("i.lzi"), folder.path("link")).unwrap();
    folder.line("add i.lzi new").ok();
    assert!(folder.read("link") == old.0 && folder.held() != old.1);

    let unlinked = inode(&folder);
    folder.line("remove i.lzi new").ok();
    assert!(inode(&folder) == unlinked && folder.held() == old.1);

    // Root could write into the first of these, and another user cannot write into the second.
    folder.chmod("i.lzi", 0o444);
    folder.line("add i.lzi new").ok();
    let read_only = inode(&folder);
    assert!(read_only != unlinked && folder.held() != old.1);
    folder.chmod("i.lzi", if is_root() { 0o644 } else { 0o444 });
    folder.unprivileged("remove i.lzi new").ok();
    assert!(inode(&folder) != read_only && folder.held() == old.1);
}

#[test]
fn an_append_that_does_not_fit_leaves_the_old_bytes() {
    let folder = Folder::appendable("--no-small");
    let (old, names) = (folder.read("i.lzi"), folder.names());
    let limit = format!("-f {}", old.len() / 1024 + 8);
    for command in ["add i.lzi new", "remove i.lzi old"] {
        folder.limited(&limit, command).fails("cannot write i.lzi: File too large");
        assert!(folder.read("i.lzi") == old && folder.names() == names, "{command}");
    }
}

#[test]
fn a_copy_that_is_taken_during_an_update_is_of_one_version_or_the_other() {
    let folder = Folder::appendable("--no-small");
    let old = folder.read("i.lzi");
    // A full pipe holds `cp` up, long after it has looked at the file's length.
    for (read_before, count) in [(1, "1\n"), (old.len() - 1, "0\n")] {
        folder.write("i.lzi", &old);
        let mut cp = std::process::Command::new("cp");
        let mut cp = cp
            .arg(folder.path("i.lzi"))
            .arg("/dev/stdout")
            .stdout(std::process::Stdio::piped())
            .spawn()
            .unwrap();
        let mut copy = vec![0; read_before];
        let mut pipe = cp.stdout.take().unwrap();
        pipe.read_exact(&mut copy).unwrap();
        folder.line("add i.lzi new").ok();
        pipe.read_to_end(&mut copy).unwrap();
        assert!(cp.wait().unwrap().success());
        folder.write("copy.lzi", copy);
        folder.line("verify copy.lzi").ok();
        assert_eq!(folder.line("count copy.lzi needle").out, count);
    }
}

#[test]
fn each_command_says_that_a_cut_has_taken_updates() {
    let folder = Folder::appendable("--small");
    let old = folder.read("i.lzi");
    folder.line("add i.lzi new").ok();
    folder.write("i.lzi", &folder.read("i.lzi")[..old.len()]);
    folder.line("count i.lzi needle").fails("the index is truncated");
    folder.line("add i.lzi new").fails("the index is truncated");
    folder.line("verify i.lzi").fails("its end is missing, with any updates");
    folder.line("extract i.lzi --salvage --to out").fails("0 lost, and perhaps others whose names are gone");
    assert_eq!(folder.read("out/old"), folder.read("old"));
    folder.line("repair i.lzi").fails("--force goes back to the last version that is left");
    folder.line("repair --force i.lzi").fails("without any later updates");
    assert!(folder.read("i.lzi") == old);
}

#[test]
fn a_file_whose_new_end_is_lost_is_salvaged_as_it_was_before() {
    let folder = Folder::appendable("--no-small");
    let (before, old_len) = (folder.read("noise"), folder.read("i.lzi").len());
    folder.script("echo more >>noise; lzindex update i.lzi; lzindex add i.lzi new").ok();
    let mut file = folder.read("i.lzi");
    file[old_len..][..9 * 4096].fill(0);
    folder.write("i.lzi", file);
    folder.line("repair i.lzi").fails("beyond what its parity can mend");
    let run = folder.line("extract i.lzi --salvage --to out");
    assert!(run.out.contains_str("NAME.earlier") && run.out.ends_with(b"\nlost: noise\n"), "{run:?}");
    assert!(folder.read("out/noise.earlier") == before && folder.read("out/new") == folder.read("new"));
}
