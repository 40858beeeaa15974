//! Zip files that are odd, joined or damaged.

use std::fs;
use std::os::unix::fs::MetadataExt;

use bstr::ByteSlice;
use libtest_mimic::Trial;

use crate::harness::Need::Program;
use crate::harness::test;
use crate::support::Folder;

pub fn tests() -> Vec<Trial> {
    let [zip, unzip, python] = ["zip", "unzip", "python3"].map(Program);
    vec![
        test!(a_count_that_has_wrapped_hides_no_member, python),
        test!(joined_files_give_all_their_members, zip),
        test!(a_script_may_come_first, zip, python),
        test!(bytes_and_members_that_no_directory_lists_get_a_note, zip, python),
        test!(the_parts_of_a_split_file_get_notes, zip),
        test!(names_from_dos_and_windows_are_decoded, python),
        test!(times_and_modes_from_windows_are_restored, python, unzip),
        test!(one_bad_member_costs_no_other, zip),
        test!(no_damaged_byte_loses_a_text_in_silence, zip),
        test!(a_document_that_is_taken_apart_gets_a_note, zip),
    ]
}

/// `1.zip` has the members `a`, `b` and `c`, and `2.zip` has `d`.
fn two_zips() -> Folder {
    let folder = Folder::new();
    folder
        .script(
            "for name in a b c d; do printf text-$name > $name; done; zip -qX 1.zip a b c; zip -q 2.zip d",
        )
        .ok();
    folder
}

/// Runs Python with `z` as the new file `z.zip`. `member` makes the header of one from Windows.
fn python_zip(folder: &Folder, code: &str) {
    let program = format!(
        "import struct, zipfile
class Member(zipfile.ZipInfo):
    def _encodeFilenameFlags(self):
        return self.filename.encode('latin1'), 0
def member(name, host=0, extra=b''):
    info = Member(name.decode('latin1'), (2020, 1, 2, 3, 4, 6))
    info.create_system, info.extra = host, extra
    return info
z = zipfile.ZipFile('z.zip', 'w')
{code}
z.close()"
    );
    folder.write("make.py", program);
    folder.script("python3 make.py").ok();
}

fn a_count_that_has_wrapped_hides_no_member() {
    let folder = Folder::new();
    python_zip(&folder, "for number in range(70_000): z.writestr(str(number), '')");
    let bytes = folder.read("z.zip");
    let mut end = bytes[bytes.len() - 22..].to_vec();
    end[8..12].copy_from_slice(&(70_000_u32 as u16).to_le_bytes().repeat(2));
    folder.write("z.zip", [&bytes[..bytes.rfind("PK\x06\x06").unwrap()], &end].concat());
    assert_eq!(folder.line("build -q -o i.lzi --unpack z.zip").err, "");
    assert_eq!(folder.total("documents"), 70_000);
}

fn joined_files_give_all_their_members() {
    let folder = two_zips();
    let run = folder.script("cat 1.zip 2.zip > z; lzindex build -q -o i.lzi --unpack z");
    assert_eq!((&run.err[..], &folder.held()[..]), ("", "z/a=text-a z/b=text-b z/c=text-c z/d=text-d"));
    folder.script("zip -q0 outer.zip 2.zip; lzindex build -o i.lzi --unpack outer.zip").ok();
    assert_eq!(folder.held(), "outer.zip/2.zip/d=text-d");
    folder
        .script("head -c 100 1.zip | cat - 2.zip > cut; lzindex build -o i.lzi --unpack cut")
        .fails("truncated");
}

fn a_script_may_come_first() {
    let folder = two_zips();
    folder.script("echo '#!/bin/sh' | cat - 2.zip > z; echo '#!/bin/sh' > adjusted.zip").ok();
    // Here the offsets count the script.
    folder.script(r#"python3 -c 'import zipfile; z = zipfile.ZipFile("adjusted.zip", "a"); z.write("d"); z.close()'"#).ok();
    for input in ["z", "--name z - < z", "--name z - < adjusted.zip", "--name z <(gzip < z)"] {
        let run = folder.script(&format!("lzindex build -o i.lzi --unpack {input}"));
        run.notes("z: left out: 10 bytes that belong to no member, the first at byte 0");
        assert_eq!(folder.held(), "z/d=text-d", "{input}");
    }
    folder.line("build -o i.lzi z").notes("z: zip data is stored as it is; --unpack");
    folder
        .script("echo more >> z; lzindex build -o i.lzi --unpack z")
        .notes("z: it is a zip file between other bytes");
    assert_eq!(folder.line("extract i.lzi z").ok(), folder.read("z"));
}

fn bytes_and_members_that_no_directory_lists_get_a_note() {
    let folder = two_zips();
    folder
        .script("printf tail >> 2.zip; lzindex build -o i.lzi --unpack 2.zip")
        .notes("2.zip: left out: 4 bytes");
    python_zip(&folder, "for name in 'abc': z.writestr(name, name)\ndel z.filelist[1]");
    folder
        .line("build -o i.lzi --unpack z.zip")
        .notes("32 bytes that belong to no member, the first at byte 32");
    assert_eq!(folder.held(), "z.zip/a=a z.zip/c=c");
}

fn the_parts_of_a_split_file_get_notes() {
    let folder = Folder::new();
    folder.script("mkdir d; seq 30000 > f; zip -q0 -s 64k d/s.zip f; cp f d/game.z80").ok();
    let run = folder.line("build -o i.lzi --verbose --unpack d");
    assert!(!run.err.contains("game.z80"), "{run:?}");
    for part in ["d/s.z01", "d/s.z02", "d/s.zip"] {
        assert!(run.err.contains(&format!("{part}: it is a part of a split zip file")), "{run:?}");
        assert_eq!(folder.line(&format!("extract i.lzi {part}")).ok(), folder.read(part));
    }
}

fn names_from_dos_and_windows_are_decoded() {
    let folder = Folder::new();
    // The second byte of this character is a backslash.
    python_zip(&folder, "z.writestr(member('d\\\\表.txt'.encode('shift_jis')), 'x'); z.writestr('é', 'y')");
    folder.line("build -o i.lzi --unpack --encoding shift_jis z.zip").ok();
    assert_eq!(folder.held(), "z.zip/d/表.txt=x z.zip/é=y");
    python_zip(
        &folder,
        "z.writestr(member(b'd\\\\caf\\x82\\xe1'), 'x'); z.writestr(member(b'u\\\\v', 3), 'y')",
    );
    folder.line("build -o i.lzi --unpack z.zip").notes("--encoding gives their encoding");
    assert_eq!(folder.held(), "z.zip/d/caféß=x z.zip/u\\v=y");
}

fn times_and_modes_from_windows_are_restored() {
    let folder = Folder::new();
    python_zip(
        &folder,
        "ticks = (1_600_000_001 + 11_644_473_600) * 10**7 + 5
z.writestr(member(b'ntfs', 0, struct.pack('<HHIHHQQQ', 10, 32, 0, 1, 24, ticks, 0, 0)), '')
z.writestr(member(b'exact', 11, struct.pack('<HHBI', 0x5455, 5, 1, 1_500_000_001)), '')
z.writestr(member(b'locked'), '')
for info, attributes in zip(z.filelist, [0x20, 0x20, 0x21]): info.external_attr = attributes",
    );
    for umask in ["022", "077"] {
        let script = "TZ=UTC unzip -qo z.zip -d theirs; lzindex build -o i.lzi --unpack z.zip; lzindex extract i.lzi --to ours";
        folder.script(&format!("rm -rf ours theirs; umask {umask}; {script}")).ok();
        let stat = |path: String| fs::metadata(folder.path(path)).unwrap();
        for name in ["ntfs", "exact", "locked"] {
            let (ours, theirs) = (stat(format!("ours/z.zip/{name}")), stat(format!("theirs/{name}")));
            assert_eq!(ours.mode(), theirs.mode(), "{name}");
            // unzip does not read the times of NTFS.
            let time = if name == "ntfs" { (1_600_000_001, 500) } else { (theirs.mtime(), 0) };
            assert_eq!((ours.mtime(), ours.mtime_nsec()), time, "{name}");
        }
    }
}

fn one_bad_member_costs_no_other() {
    let folder = two_zips();
    let sound = folder.read("1.zip");
    for (marker, number, left) in [
        ("PK\x03\x04", 0, "z/b=text-b z/c=text-c"),
        ("PK\x03\x04", 1, "z/a=text-a z/c=text-c"),
        ("PK\x01\x02", 0, "z/b=text-b z/c=text-c"),
        ("PK\x01\x02", 1, "z/a=text-a z/c=text-c"),
        ("text-", 2, "z/a=text-a z/b=text-b"),
    ] {
        let mut bytes = sound.clone();
        bytes[sound.find_iter(marker).nth(number).unwrap()] ^= 1;
        folder.write("z", bytes);
        folder.line("build -o i.lzi --unpack z").fails("corrupt");
        folder.line("build -o i.lzi --unpack --skip-bad z").notes("corrupt");
        assert_eq!(folder.held(), left);
    }
}

fn no_damaged_byte_loses_a_text_in_silence() {
    let folder = two_zips();
    let sound = folder.read("1.zip");
    for place in 0..sound.len() {
        let mut bytes = sound.clone();
        bytes[place] ^= 0x11;
        folder.write(format!("damaged/{place}"), bytes);
    }
    let run = folder.line("build -o i.lzi --verbose --unpack --skip-bad damaged").notes("left out");
    let held = folder.held();
    for place in 0..sound.len() {
        let is_whole =
            ["a", "b", "c"].iter().all(|name| held.contains(&format!("damaged/{place}/{name}=text-{name}")));
        let is_told = [':', '/'].iter().any(|end| run.err.contains(&format!("damaged/{place}{end}")));
        assert!(is_whole || is_told, "byte {place}");
    }
}

fn a_document_that_is_taken_apart_gets_a_note() {
    let folder = two_zips();
    folder.script("cp 2.zip report.DOCX; touch mimetype; zip -q book.zip mimetype; mv book.zip book").ok();
    for name in ["report.DOCX", "book"] {
        folder.line(&format!("build -o i.lzi --unpack {name}")).notes("taken apart and cannot be restored");
    }
}
