//! Archives and compressed files as their own tools make them.

use std::fs;
use std::os::unix::fs::MetadataExt;

use libtest_mimic::Trial;

use crate::harness::Need::Program;
use crate::harness::test;
use crate::support::{Folder, gzip};

pub fn tests() -> Vec<Trial> {
    let [bsdtar, zip, xz, lz4, brotli] = ["bsdtar", "zip", "xz", "lz4", "brotli"].map(Program);
    vec![
        test!(tar_and_zip_files_give_their_members, bsdtar, zip, xz, lz4, brotli),
        test!(python_zip64_and_names_that_point_outside, Program("python3")),
        test!(revisions_of_a_repository_are_named_by_their_tags, Program("git")),
        test!(without_the_flag_files_stay_whole_and_one_note_points_to_it, zip, xz, lz4, brotli),
    ]
}

const LONG: &str = "a-folder-with-a-long-name/that-makes-the-whole-path/longer-than-the-hundred-bytes/which-a-plain-header-holds";

/// A tree with all that tar formats disagree on.
fn awkward_tree(folder: &Folder) {
    folder.write(format!("t/{LONG}/f"), "deep");
    folder.write("t/run.sh", "echo");
    folder.write("t/log.gz", gzip(b"unzipped"));
    folder.write("t/empty", "");
    folder.chmod("t/run.sh", 0o750);
    folder
        .script(
            "ln t/run.sh t/second; ln -s run.sh t/link; touch -d @1600000000 t/run.sh
             truncate -s 1M t/sparse; printf middle >> t/sparse; truncate -s 3M t/sparse",
        )
        .ok();
}

#[track_caller]
fn assert_restores_tree(folder: &Folder, archive: &str) {
    folder.line(&format!("extract i.lzi --to {archive}.out")).ok();
    let restored = |name: &str| format!("{archive}.out/{archive}/t/{name}");
    for name in [&format!("{LONG}/f"), "run.sh", "second", "empty", "sparse"] {
        assert!(folder.read(restored(name)) == folder.read(format!("t/{name}")), "{archive}: {name}");
    }
    assert_eq!(folder.read(restored("log.gz")), "unzipped");
    let metadata = fs::metadata(folder.path(restored("run.sh"))).unwrap();
    assert_eq!((metadata.mode() & 0o777, metadata.mtime()), (0o750, 1_600_000_000), "{archive}");
    assert_eq!(fs::read_link(folder.path(restored("link"))).unwrap().as_os_str(), "run.sh", "{archive}");
    assert_eq!(folder.total("documents"), 6, "{archive}");
}

fn tar_and_zip_files_give_their_members() {
    let folder = Folder::new();
    awkward_tree(&folder);
    for (archive, script) in [
        ("gnu.tar", "tar -cSf gnu.tar --format=gnu t"),
        ("pax0.tgz", "tar -czSf pax0.tgz --format=pax --sparse-version=0.0 t"),
        ("pax1.txz", "tar -cJSf pax1.txz --format=pax --sparse-version=0.1 t"),
        ("pax2.tar.lz4", "tar -cS --format=pax ./t | lz4 > pax2.tar.lz4"),
        ("bsd.tar.br", "bsdtar -cf - t | brotli -1 > bsd.tar.br"),
        ("info.zip", "zip -qry info.zip t"),
        ("big.zip", "zip -qry -fz big.zip t"),
    ] {
        folder.script(script).ok();
        folder.line(&format!("build -o i.lzi --unpack {archive}")).ok();
        assert_restores_tree(&folder, archive);
        folder.line("update --dry-run i.lzi").ok();
        fs::remove_dir_all(folder.path(format!("{archive}.out"))).unwrap();
        folder.script(&format!("cat {archive} | lzindex build -o i.lzi --unpack --name {archive} -")).ok();
        assert_restores_tree(&folder, archive);
    }
}

fn python_zip64_and_names_that_point_outside() {
    let folder = Folder::new();
    folder.write(
        "make.py",
        "import zipfile
with zipfile.ZipFile('w.whl', 'w', zipfile.ZIP_DEFLATED) as z:
    for name in ['pkg/a.py', '../../up', '/root']:
        with z.open(name, 'w', force_zip64=True) as member:
            member.write(name.encode())
",
    );
    folder.script("python3 make.py; mkdir -p x/y; lzindex build -o i.lzi --unpack w.whl").ok();
    assert_eq!(folder.held(), "w.whl/../../up=../../up w.whl/pkg/a.py=pkg/a.py w.whl/root=/root");
    folder.line("extract i.lzi --to x/y").ok();
    assert_eq!(folder.script("find . -name up").ok(), "./x/y/w.whl/up\n");
}

fn revisions_of_a_repository_are_named_by_their_tags() {
    let folder = Folder::new();
    folder
        .script(
            "git init -q .; git config user.name test; git config user.email test@example.org
             for tag in v1 v2; do printf $tag > f; git add f; git commit -qm $tag; git tag $tag; done
             lzindex build -o i.lzi --unpack --name v1 <(git archive v1)
             git archive --format=zip v2 | lzindex add i.lzi --unpack --name v2 -
             lzindex add i.lzi --prune . -g f",
        )
        .ok();
    assert_eq!(folder.held(), "./f=v2 v1/f=v1 v2/f=v2");
}

fn without_the_flag_files_stay_whole_and_one_note_points_to_it() {
    let folder = Folder::new();
    folder.write("f", "needle");
    folder.script("mkdir d; tar -cf d/a.tar f; zip -q d/b.zip f; lz4 -q f d/c.lz4; brotli f -o d/d.br; xz -F lzma < f > d/e.lzma").ok();
    let run = folder.line("build -q -o i.lzi d").notes("--unpack indexes what it holds (and 4 more like it");
    assert_eq!(run.err.lines().count(), 1);
    assert_eq!(folder.line("build -q --verbose -o i.lzi d").err.lines().count(), 5);
    assert_eq!(folder.line("extract i.lzi d/c.lz4").ok(), folder.read("d/c.lz4"));
    folder.line("build -o i.lzi --unpack d").ok();
    assert_eq!(
        folder.held(),
        "d/a.tar/f=needle d/b.zip/f=needle d/c.lz4=needle d/d.br=needle d/e.lzma=needle"
    );
}
