//! Random trees, packed and appended to by each tool in each format. Our documents must be the files that a tool
//! extracts, with their modes and times.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use bstr::BString;
use libtest_mimic::Trial;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::harness::Need::Program;
use crate::harness::test;
use crate::support::Folder;

pub fn tests() -> Vec<Trial> {
    let [tar, bsdtar, zip, unzip, python] = ["tar", "bsdtar", "zip", "unzip", "python3"].map(Program);
    vec![
        test!(gnu_tar_in_each_format, tar),
        test!(bsdtar_in_each_format, bsdtar),
        test!(zip_in_each_format, zip, unzip),
        test!(python_in_each_format, python, tar, bsdtar),
    ]
}

const SEEDS: u64 = 3;
const GNU_EXTRACT: &str = "tar -xpf a -C theirs";
const BSD_EXTRACT: &str = "bsdtar -xpf a -C theirs";

fn gnu_tar_in_each_format() {
    for (format, names) in [
        ("v7", Names::Short),
        ("ustar", Names::Short),
        ("oldgnu -S", Names::Any),
        ("gnu -S", Names::Any),
        ("posix -S", Names::Any),
        ("posix -S --sparse-version=0.0", Names::Any),
        ("posix -S --sparse-version=0.1", Names::Any),
    ] {
        // What is named twice becomes a hard link to itself.
        let append = format!("tar -rf a --format={format} --no-unquote t t/*");
        compare(names, &format!("tar -cf a --format={format} ./t"), &append, GNU_EXTRACT);
    }
}

fn bsdtar_in_each_format() {
    for (format, names) in [
        ("v7", Names::Short),
        ("ustar", Names::Short),
        ("pax", Names::Utf8),
        ("paxr", Names::Utf8),
        ("gnutar", Names::Any),
    ] {
        let pack = |action| format!("bsdtar -{action}f a --format={format} t");
        compare(names, &pack('c'), &pack('r'), BSD_EXTRACT);
    }
    for options in ["compression=store", "compression=deflate", "zip64"] {
        compare(Names::Utf8, "", &format!("bsdtar -cf a --format=zip --options {options} t"), BSD_EXTRACT);
    }
}

fn zip_in_each_format() {
    let extract = "unzip -q -^ a -d theirs";
    for flags in ["-6", "-0", "-fz", "-X", "-Z bzip2"] {
        let pack = format!("zip -qry {flags} a.zip t");
        compare(Names::Any, &pack, &format!("{pack}; mv a.zip a"), extract);
    }
    // In a pipe the lengths follow the data, and zip takes no symbolic links.
    compare(Names::Any, "", "zip -qr - t | cat > a", extract);
}

fn python_in_each_format() {
    for (format, names) in [("USTAR", Names::Short), ("GNU", Names::Any), ("PAX", Names::Any)] {
        let pack = format!(
            "python3 -c 'import tarfile\nwith tarfile.open(\"a\", \"a\", format=tarfile.{format}_FORMAT) as a: a.add(\"t\")'"
        );
        // Python's own extraction writes through earlier hard links.
        compare(names, &pack, &pack, GNU_EXTRACT);
    }
    for method in ["STORED", "DEFLATED", "BZIP2", "LZMA"] {
        let pack = format!(
            "python3 -W ignore -c 'import pathlib, zipfile
with zipfile.ZipFile(\"a\", \"a\", zipfile.ZIP_{method}) as a:
    for path in pathlib.Path(\"t\").rglob(\"*\"):
        if not path.is_symlink(): a.write(path)'"
        );
        // Python's own extraction restores no modes or times.
        compare(Names::Utf8, &pack, &pack, BSD_EXTRACT);
    }
}

/// The scripts `pack` the folder `t` as the file `a`, `append` it once it has changed, and `extract` that.
fn compare(names: Names, pack: &str, append: &str, extract: &str) {
    for seed in 0..SEEDS {
        let folder = Folder::new();
        let run = |script: &str| folder.script(&format!("export LC_ALL=C.UTF-8 TZ=UTC\n{script}"));
        let seed = seed << 32 | append.bytes().map(u64::from).sum::<u64>();
        let mut tree = Tree::new(folder.path("t"), names, seed);
        tree.change(20);
        run(pack).ok();
        tree.change(12);
        run(&format!("{append}\nmkdir theirs; {extract}")).ok();
        let theirs = files_in(&folder.path("theirs"));
        assert!(theirs.len() > 3, "{append}, seed {seed}");

        for build in [
            "lzindex build -o i.lzi --verbose --unpack a",
            "gzip -1 < a | lzindex build -o i.lzi --verbose --unpack --name a -",
        ] {
            let built = run(&format!("rm -rf ours; {build}; lzindex extract i.lzi --to ours"));
            assert!(!built.err.contains("belong to no member"), "{append}, seed {seed}: {}", built.err);
            built.ok();
            assert_eq!(files_in(&folder.path("ours/a")), theirs, "{append}, seed {seed}: {build}");
        }
    }
}

/// The text, mode and time of each regular file. A run of zeros is given by its length, to keep a failure readable.
fn files_in(root: &Path) -> BTreeMap<PathBuf, (Vec<BString>, u32, i64)> {
    let mut files = BTreeMap::new();
    let mut paths = vec![root.to_owned()];
    while let Some(path) = paths.pop() {
        let metadata = path.symlink_metadata().unwrap();
        if metadata.is_dir() {
            paths.extend(fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
        } else if metadata.is_file() {
            let mut text = Vec::new();
            for run in fs::read(&path).unwrap().chunk_by(|&left, &right| (left == 0) == (right == 0)) {
                text.push(if run[0] == 0 { format!("{} zeros", run.len()).into() } else { run.into() });
            }
            files.insert(path.strip_prefix(root).unwrap().into(), (text, metadata.mode(), metadata.mtime()));
        }
    }
    files
}

/// The names that a format can hold.
#[derive(Clone, Copy, PartialEq)]
enum Names {
    /// Any bytes, in paths of under 100.
    Short,
    Utf8,
    Any,
}

struct Tree {
    rng: SmallRng,
    names: Names,
    folders: Vec<PathBuf>,
    files: Vec<PathBuf>,
}

impl Tree {
    fn new(root: PathBuf, names: Names, seed: u64) -> Self {
        fs::create_dir(&root).unwrap();
        let mut tree =
            Tree { rng: SmallRng::seed_from_u64(seed), names, folders: vec![root], files: Vec::new() };
        let first = tree.new_path();
        tree.write(first);
        tree
    }

    fn change(&mut self, steps: usize) {
        for _ in 0..steps {
            let old = self.files.choose(&mut self.rng).unwrap().clone();
            let other = self.files.choose(&mut self.rng).unwrap().clone();
            let new = self.new_path();
            match self.rng.random_range(0..10) {
                0 if self.folders.len() < 4 => {
                    fs::create_dir(&new).unwrap();
                    self.folders.push(new);
                }
                1 | 2 => {
                    fs::hard_link(old, &new).unwrap();
                    self.files.push(new);
                }
                3 => symlink("target", new).unwrap(),
                // This changes all the hard links to it.
                4 => self.write(old),
                kind @ 5..=7 if old != other => {
                    fs::remove_file(&old).unwrap();
                    match kind {
                        5 => self.write(old),
                        6 => fs::hard_link(other, old).unwrap(),
                        _ => {
                            symlink("target", &old).unwrap();
                            self.files.retain(|file| *file != old);
                        }
                    }
                }
                _ => self.write(new),
            }
        }
    }

    /// Long names differ only at their ends.
    fn new_path(&mut self) -> PathBuf {
        let mut pieces: Vec<&[u8]> =
            ["a", "B", " ", "\n", "\t", "\\", "=", "-", "*", "é", "日本", ".x", "9 path="]
                .map(str::as_bytes)
                .into();
        if self.names != Names::Utf8 {
            pieces.push(b"\xE9");
        }
        loop {
            let mut name = Vec::new();
            if self.names != Names::Short && self.rng.random_bool(0.4) {
                name = vec![b'n'; *[95, 97, 120].choose(&mut self.rng).unwrap()];
            }
            for _ in 0..self.rng.random_range(1..4) {
                name.extend(*pieces.choose(&mut self.rng).unwrap());
            }
            let path = self.folders.choose(&mut self.rng).unwrap().join(OsStr::from_bytes(&name));
            if path.symlink_metadata().is_err() {
                return path;
            }
        }
    }

    fn write(&mut self, path: PathBuf) {
        let len = *[0, 1, 20, 511, 512, 513, 1024].choose(&mut self.rng).unwrap();
        let text: Vec<u8> = (0..len).map(|_| self.rng.random_range(b'a'..=b'z')).collect();
        fs::write(&path, &text).unwrap();
        let file = File::options().write(true).open(&path).unwrap();
        if self.rng.random_bool(0.15) {
            file.set_len(20_000).unwrap();
            file.write_all_at(&text, 16_384).unwrap();
        }
        let mode = *[0o600, 0o644, 0o755, 0o666].choose(&mut self.rng).unwrap();
        file.set_permissions(fs::Permissions::from_mode(mode)).unwrap();
        // The times of DOS are even.
        file.set_modified(
            UNIX_EPOCH + Duration::from_secs(2 * self.rng.random_range(500_000_000..800_000_000)),
        )
        .unwrap();
        self.files.push(path);
    }
}
