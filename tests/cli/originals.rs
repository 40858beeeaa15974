//! `verify --originals`.

use std::os::unix::fs::chown;

use crate::support::*;

fn differences(folder: &Folder) -> String {
    let before = folder.read("i.lzi");
    let listed = folder.line_in("t", "verify --originals ../i.lzi").no_match().to_string();
    assert!(folder.read("i.lzi") == before);
    listed.replace('\t', " ")
}

#[test]
fn each_loss_is_named_with_its_reason() {
    let folder = Folder::new();
    folder.write("t/utf16", b"\xff\xfea\0");
    let script = "cd t; mkdir sub; for name in edited mode time gone sub/same; do echo $name > $name; done; ln -s a link
                  cp -p mode twin; cd ..; lzindex build -o i.lzi -g '!*.o' t";
    folder.script(script).ok();
    assert_eq!(folder.line("verify --originals i.lzi").ok(), "ok\n");

    folder.write_unnoticed("t/edited", "EDITED\n");
    let script = "cd t; touch -d @5 time; rm gone; mkfifo pipe; echo > a.o; ln -sfn b link; ln -f mode twin; chmod 4755 mode";
    folder.script(script).ok();
    let expected = "changed time t\nnever taken t/a.o\nchanged t/edited\nchanged t/link\n\
                    changed mode t/mode\nchanged hard links t/mode\nset-id bits t/mode\na device, pipe or socket t/pipe\n\
                    changed time t/time\nchanged mode t/twin\nchanged hard links t/twin\nset-id bits t/twin\n";
    assert_eq!(differences(&folder), expected);
    folder.script("rm t/pipe t/a.o; chmod u-s t/mode; lzindex update i.lzi").ok();
    assert_eq!(folder.line("verify --originals i.lzi").ok(), "ok\n");

    // Each is tried only where the system allows it.
    let has_owner = chown(folder.path("t/time"), Some(NOBODY), None).is_ok();
    let has_attribute =
        rustix::fs::setxattr(folder.path("t/sub"), "user.a", b"1", rustix::fs::XattrFlags::empty()).is_ok();
    let listed = folder.line("verify --originals i.lzi").out.to_string();
    assert_eq!(
        (listed.contains("another owner\tt/time"), listed.contains("extended attributes\tt/sub")),
        (has_owner, has_attribute)
    );
}

#[test]
fn what_was_decoded_does_not_come_back_exactly() {
    let folder = Folder::new();
    let script = "mkdir t r k; echo a > t/a; tar -C t -cf t/b.tar a; gzip t/a; printf '>r\\nAC\\n' > r/r.fa; printf '>k\\nAC\\n' > k/k.fa
                  lzindex build -o i.lzi --unpack t; lzindex add i.lzi --format fasta r; lzindex add i.lzi --format fasta --keep-records k";
    folder.script(script).ok();
    assert_eq!(differences(&folder), "split into records r/r.fa\ndecompressed t/a.gz\nunpacked t/b.tar\n");
    folder.script("echo b | gzip > t/a.gz; echo G >> k/k.fa").ok();
    let listed = differences(&folder);
    assert!(listed.contains("changed t/a.gz") && listed.contains("changed k/k.fa"), "{listed}");
}

#[test]
fn damage_and_missing_originals_are_errors() {
    let folder = Folder::indexed(&[("a", b"1"), ("b", b"2")]);
    folder.script("rm a").ok();
    folder.line("verify --originals i.lzi").notes("a: no longer exists");
    folder.script("rm b; echo text | lzindex build -o piped.lzi -").ok();
    let run = folder.line("verify --originals i.lzi");
    assert!(run.code == 2 && run.err.contains("nothing to compare it with"), "{run:?}");
    folder.line("verify --originals piped.lzi").fails("remembers no paths");
    folder.script("truncate -s 200 i.lzi").ok();
    assert_eq!(folder.line("verify --originals i.lzi").code, 2);
}
