//! What `extract --to` gives back, as rsync, git and the compressors see it.

use libtest_mimic::Trial;
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::harness::Need::Program;
use crate::harness::test;
use crate::support::Folder;

pub fn tests() -> Vec<Trial> {
    let rsync = Program("rsync");
    let compressors = ["bzip2", "xz", "zstd", "lz4", "brotli", "samtools"].map(Program);
    vec![
        test!(random_trees_come_back_after_random_updates, rsync),
        test!(tar_and_zip_files_give_their_trees, rsync, Program("bsdtar"), Program("zip")),
        test!(a_restored_repository_works, Program("git")),
        crate::harness::trial(
            "trees::each_compressor_reads_what_is_recompressed",
            compressors.into(),
            recompress,
        ),
    ]
}

const DIFFERENCES: &str = "rsync -aHnic --delete --modify-window=-1";

/// One change to the tree `t`. It may fail, as when its folder is missing.
fn random_change(rng: &mut SmallRng) -> String {
    let mut path = || {
        (0..rng.random_range(1..4))
            .fold("t".into(), |path: String, _| format!("{path}/{}", rng.random_range(0..3)))
    };
    let (path, other) = (path(), path());
    let number = rng.random_range(0..1_000_000);
    let change = match rng.random_range(0..12) {
        0..3 => format!("mkdir -p {path}"),
        3..6 => format!("rm -rf {path}; echo {number} > {path}"),
        6 => format!("ln -sfT {} {path}", ["nowhere", "/nowhere", "../nowhere"][number % 3]),
        7 | 8 => format!("test -f {other} && ln -fT {other} {path}"),
        9 => format!("chmod {} {path}", if number % 2 == 0 { "700" } else { "u=rwx,g=rx,o=" }),
        10 => format!("touch -hc -d @{number}.5 {path}"),
        _ => format!("rm -rf {path}"),
    };
    format!("({change}) 2>/dev/null || true\n")
}

fn random_trees_come_back_after_random_updates() {
    for (seed, profile) in [(1, "--no-small"), (2, "--small")] {
        let mut rng = SmallRng::seed_from_u64(seed);
        let folder = Folder::appendable(profile);
        folder.script("mkdir t; mkdir -m 3775 t/shared; echo stays > t/file; lzindex add -q i.lzi t").ok();
        for step in 0..25 {
            let changes: String = (0..8).map(|_| random_change(&mut rng)).collect();
            let write =
                ["update --prune i.lzi", "add --prune i.lzi ./t", "update --prune --rescan i.lzi"][step % 3];
            let then = ["compact i.lzi", "merge -o i.lzi i.lzi"].get(step % 9).unwrap_or(&"info i.lzi");
            folder.script(&format!("{changes} lzindex {write}; lzindex {then}; rm -rf out")).ok();
            let check = format!(
                "lzindex extract i.lzi t --to out; {DIFFERENCES} t/ out/t; lzindex verify --originals i.lzi"
            );
            assert_eq!(folder.script(&check).ok(), "ok\n", "{seed}, step {step}");
        }
    }
}

fn tar_and_zip_files_give_their_trees() {
    let folder = Folder::new();
    folder
        .script(
            "mkdir -p t/empty t/closed; echo one > t/closed/a; ln -s closed/a t/link; ln -s /nowhere t/far
             chmod 700 t/closed; chmod 1777 t/empty",
        )
        .ok();
    for (archive, pack) in [
        ("t.zip", "zip -qry t.zip t"),
        ("t.tar", "ln t/closed/a t/b; TIMES; tar -cf t.tar t"),
        ("t.tgz", "bsdtar -czf t.tgz --format pax ./t"),
    ] {
        let times = "find t -exec touch -h -d @1600000000 {} +";
        let pack = pack.replace("TIMES", times);
        let script = format!(
            "{times}; {pack}; lzindex build -q --unpack -o i.lzi {archive}; lzindex extract i.lzi --to out
             {DIFFERENCES} t/ out/{archive}/t"
        );
        assert_eq!(folder.script(&script).ok(), "", "{archive}");
    }
}

fn a_restored_repository_works() {
    let script = "git init -q r; echo text > r/a; ln -s a r/link; git -C r add .
                  git -C r -c user.name=t -c user.email=t@example.org commit -qm first; git -C r gc -q
                  lzindex build -q --raw -o i.lzi r; lzindex extract i.lzi --to out
                  git -C out/r fsck; git -C out/r status --short";
    assert_eq!(Folder::new().script(script).ok(), "");
}

fn recompress() {
    let folder = Folder::new();
    folder.script("mkdir d; (echo '>chr'; seq 100000 140000 | tr 0-9 ACGTACGTAC) > text; : > empty").ok();
    let tools = [
        ("gzip", "gz"),
        ("bzip2", "bz2"),
        ("xz", "xz"),
        ("xz -Flzma", "lzma"),
        ("zstd", "zst"),
        ("lz4", "lz4"),
        ("brotli -1", "br"),
    ];
    for (tool, ending) in tools {
        folder.script(&format!("{tool} < text > d/text.{ending}")).ok();
    }
    folder
        .script(
            "gzip < empty > d/empty.gz; printf '@SQ\\tSN:a\\tLN:9\\n' | samtools view -b --no-PG - > d/a.bam",
        )
        .ok();
    folder.line("build -o i.lzi --unpack d").ok();
    folder.line("extract i.lzi --to plain").notes("9 files come back decompressed");
    assert_eq!(folder.line("extract i.lzi --to out --recompress").err, "");
    for (tool, ending) in tools {
        let tool = tool.trim_end_matches(" -1");
        folder.script(&format!("{tool} -d < out/d/text.{ending} | cmp - text")).ok();
    }
    // This checks the blocks of bgzip, and the one that marks their end.
    folder.script("gzip -d < out/d/empty.gz | cmp - empty; samtools quickcheck out/d/a.bam; samtools index out/d/a.bam").ok();
}
