//! Tar files, with `--unpack`. Tests that need more than GNU tar are in `tests/peers`.

use crate::support::{Folder, gzip};

#[test]
fn globs_choose_members_and_the_last_version_counts() {
    let folder = Folder::new();
    folder
        .script(
            "mkdir d; printf old > a.rs; printf py > b.py; printf text > d/c.txt
             tar -cf d/x.tar a.rs b.py; printf new > a.rs; tar -rf d/x.tar a.rs",
        )
        .ok();
    folder.line("build -o i.lzi --unpack -g *.rs d").ok();
    assert_eq!(folder.held(), "d/x.tar/a.rs=new");
    folder.line("add i.lzi --unpack -g *.py d").ok();
    assert_eq!(folder.held(), "d/x.tar/a.rs=new d/x.tar/b.py=py");
    folder.line("update --dry-run i.lzi").ok();
    folder.script("printf newer > a.rs; tar -cf d/x.tar a.rs; lzindex update --prune i.lzi").ok();
    assert_eq!(folder.held(), "d/x.tar/a.rs=newer");
}

#[test]
fn nesting_is_limited_and_damage_is_named() {
    let folder = Folder::new();
    folder.script("printf core > 0; for n in 1 2 3 4 5; do tar -cf $n $((n - 1)); done").ok();
    folder.line("build -o i.lzi --unpack 4").ok();
    assert_eq!(folder.held(), "4/3/2/1/0=core");
    folder.line("build -o i.lzi --unpack 5").notes("5/4/3/2/1: kept as bytes");

    folder.write("bad.gz", &gzip(b"some text")[..15]);
    folder.script("tar -cf a.tar bad.gz 0; head -c 1540 a.tar > cut.tar").ok();
    folder.line("build -o i.lzi --unpack a.tar").fails("a.tar/bad.gz");
    folder.line("build -o i.lzi --unpack --skip-bad a.tar").notes("a.tar/bad.gz: left out");
    assert_eq!(folder.held(), "a.tar/0=core");
    folder.line("build -o i.lzi --unpack -g 0 cut.tar").fails("cut.tar");
}

/// The header of a member that claims to have `size` bytes, and then its `data`.
fn member(name: &str, type_flag: u8, size: usize, data: &[u8]) -> Vec<u8> {
    let fields = format!("{name:\0<100}0000644\00000000\00000000\0{size:011o}\000000000001\0        ");
    let mut bytes = fields.into_bytes();
    bytes.push(type_flag);
    bytes.resize(257, 0);
    bytes.extend(b"ustar\x0000");
    bytes.resize(512, 0);
    let checksum = format!("{:06o}\0", bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>());
    bytes[148..155].copy_from_slice(checksum.as_bytes());
    bytes.extend(data);
    bytes.resize(bytes.len().next_multiple_of(512), 0);
    bytes
}

fn file(name: &str) -> Vec<u8> {
    member(name, b'0', name.len(), name.as_bytes())
}

const END_MARK: [u8; 1024] = [0; 1024];

#[test]
fn a_link_means_its_target_as_of_that_point() {
    let folder = Folder::new();
    folder
        .script(
            "mkdir d; printf old > d/a; ln d/a d/b; printf file > d/c; tar -cf t --sort=name d
             rm d/a d/b d/c; printf new > d/a; ln -s a d/c; tar -rf t d d/a; gzip < t > t.gz",
        )
        .ok();
    for input in ["t", "--name t - < t", "--name t - < t.gz"] {
        let run = folder.script(&format!("lzindex build -o i.lzi --unpack {input}"));
        run.notes("t/d/a: an earlier member of this name is left out");
        assert!(folder.line("list --all i.lzi").ok().ends_with(b"t/d/\tfolder\nt/d/c\t-> a\n"), "{input}");
        assert_eq!(folder.held(), "t/d/a=new t/d/b=old", "{input}");
    }
    folder.line("build -o i.lzi --unpack -g b t.gz").ok();
    assert_eq!(folder.held(), "t.gz/d/b=old");
}

#[test]
fn a_replaced_member_leaves_no_records_or_members_behind() {
    let folder = Folder::new();
    folder
        .script(
            "printf '>a\nAC\n>gone\nT\n' > g.fa; tar -cf inner g.fa; tar -cf t inner
             printf '>a\nGG\n' > h.fa; tar -cf inner h.fa; tar -rf t inner",
        )
        .ok();
    folder.line("build -o i.lzi --unpack --format fasta t").ok();
    assert_eq!(folder.held(), "a=GG");
}

#[test]
fn long_names_may_differ_only_after_a_line_feed() {
    let folder = Folder::new();
    let long = "n".repeat(120);
    folder.write(format!("d/{long}\n1"), "one");
    folder.write(format!("d/{long}\n2"), "two");
    folder.script("tar -cf t --format=pax d; lzindex build -o i.lzi --unpack t").ok();
    assert_eq!(folder.held(), format!("t/d/{long}\n1=one t/d/{long}\n2=two"));
}

#[test]
fn a_size_without_data_swallows_no_member() {
    let folder = Folder::new();
    for (name, type_flag) in [("d/", b'5'), ("d", b'5'), ("d/", b'0'), ("link", b'2'), ("pipe", b'6')] {
        folder
            .write("t", [member(name, type_flag, 1024, b""), file("a"), file("b"), END_MARK.into()].concat());
        folder.line("build -o i.lzi --unpack t").ok();
        assert_eq!(folder.held(), "t/a=a t/b=b", "{name}");
    }
}

#[test]
fn labels_are_read_and_bytes_after_the_end_get_a_note() {
    let folder = Folder::new();
    folder.script("printf a > a; printf b > b; tar -cf 2.tar b").ok();
    for flags in ["-V LABEL", "-V LABEL --format=pax", "-g snapshot"] {
        let run = folder
            .script(&format!("tar -c {flags} a | cat - 2.tar > t; lzindex build -q -o i.lzi --unpack t"));
        assert_eq!((&run.err[..], &folder.held()[..]), ("", "t/a=a t/b=b"), "{flags}");
    }
    for len in [4, 2000] {
        folder.write("t", [file("a"), END_MARK.into(), vec![b'x'; len]].concat());
        let note = format!("t: left out: {len} bytes that belong to no member, the first at byte 2048");
        folder.line("build -o i.lzi --unpack t").notes(&note);
        assert_eq!(folder.held(), "t/a=a");
    }
}

#[test]
fn a_bad_header_costs_only_its_member() {
    let folder = Folder::new();
    for damage in [0..1, 0..512] {
        let mut bad = file("b");
        bad[damage].fill(0);
        folder.write("t", [file("a"), bad, file("c"), END_MARK.into()].concat());
        folder.line("build -o i.lzi --unpack t").fails("has a corrupt header");
        folder.line("build -o i.lzi --unpack --skip-bad t").notes("has a corrupt header");
        assert_eq!(folder.held(), "t/a=a t/c=c");
    }
}

#[test]
fn a_tar_file_that_is_cut_short_keeps_its_start_on_request() {
    let folder = Folder::new();
    let whole = [file("one"), file("two"), END_MARK.into()].concat();
    for (len, held) in [
        (1024, "t/one=one"),
        (1100, "t/one=one"),
        (1538, "t/one=one t/two=tw"),
        (2048, "t/one=one t/two=two"),
    ] {
        folder.write("t", &whole[..len]);
        for input in ["t", "--name t - < t", "--name t <(gzip < t | head -c -8)"] {
            let build = format!("lzindex build -o i.lzi --unpack {input}");
            folder.script(&build).fails("--keep-partial");
            folder.script(&format!("{build} --keep-partial")).notes("t: it is cut short");
            assert_eq!(folder.held(), held, "{len} bytes, {input}");
        }
    }
}

#[test]
fn update_remembers_to_keep_partial_files_but_takes_no_corrupt_one() {
    let folder = Folder::new();
    folder.write("log.gz", gzip(b"one"));
    folder.line("build -o i.lzi --keep-partial log.gz").ok();
    let mut packed = gzip(b"one two");
    let checksum = packed.len() - 8;
    folder.write("log.gz", &packed[..checksum]);
    folder.line("update i.lzi").notes("log.gz: it is cut short");
    assert_eq!(folder.held(), "log.gz=one two");
    packed[checksum] ^= 1;
    folder.write("log.gz", packed);
    folder.line("update i.lzi").fails("corrupt");
}

#[test]
fn a_pipe_that_cannot_be_copied_loses_nothing_in_silence() {
    let folder = Folder::new();
    folder
        .script("printf old > a; truncate -s 17M big; tar -cf t a big; printf new > a; ln a b; tar -rf t a b")
        .ok();
    let build = "TMPDIR=missing lzindex build -o i.lzi --unpack -g '!big' --name t - < t";
    folder.script(build).notes("t/a: an earlier member").notes("t/b: left out: a hard link");
    assert_eq!(folder.held(), "t/a=new");
    let run = folder.script(&format!("ln -sf big a; tar -rf t a; {build}"));
    assert!(run.code == 2 && run.err.contains("t/a: it replaces a member that has been taken"), "{run:?}");
}
