//! Random writes and rotations, with updates between any two of their steps, against the words that were on disk.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{Read, Write};

use lzindex_builder::{BuildOptions, InputOptions, Note, Profile};
use lzindex_query::Index;
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::support::{Folder, gzip};

const LOGS: [&str; 2] = ["a.log", "b.log"];
/// How many rotated files a log has at most.
const GENERATIONS: u32 = 3;
/// Every log that is created starts so.
const HEADER: &str = "#fields\n";

struct Trial {
    folder: Folder,
    rng: SmallRng,
    copies_and_truncates: bool,
    /// The first generation that is compressed.
    compressed_from: u32,
    /// A line is two words, and no two words are equal.
    words: u64,
    /// The words and the whole lines that updates could see.
    seen: BTreeSet<String>,
    kept: BTreeMap<String, String>,
    met: BTreeSet<&'static str>,
}

impl Trial {
    fn write_to(&mut self, name: &str) {
        let path = self.folder.path(name);
        let mut is_in_line = fs::read(&path).unwrap().ends_with(b" ");
        let mut file = File::options().append(true).open(path).unwrap();
        let most = if self.rng.random_bool(0.1) { 400 } else { 6 };
        for _ in 0..self.rng.random_range(0..most) {
            self.words += 1;
            write!(file, "<{}>{}", self.words, if is_in_line { '\n' } else { ' ' }).unwrap();
            is_in_line = !is_in_line;
        }
    }

    /// What may happen between two steps of rotating the log `name`.
    fn pause(&mut self, name: &str) {
        if self.rng.random_bool(0.4) {
            // A writer goes on with the old file until it has a new one.
            let old = format!("{name}.1");
            self.write_to(if self.folder.path(name).exists() { name } else { &old });
        }
        if self.rng.random_bool(0.2) {
            self.update();
        }
    }

    /// Writes `content` to a new file in two steps.
    fn write_slowly(&mut self, log: &str, name: &str, content: &[u8]) {
        self.folder.write(name, &content[..self.rng.random_range(0..=content.len())]);
        self.pause(log);
        self.folder.write(name, content);
        self.pause(log);
    }

    fn rotate(&mut self, log: &str) {
        let path =
            |folder: &Folder, number: u32, ending: &str| folder.path(format!("{log}.{number}{ending}"));
        for number in (1..=GENERATIONS).rev() {
            for ending in ["", ".gz"] {
                let old = path(&self.folder, number, ending);
                if old.exists() && number == GENERATIONS {
                    fs::remove_file(old).unwrap();
                } else if old.exists() {
                    fs::rename(old, path(&self.folder, number + 1, ending)).unwrap();
                    self.pause(log);
                }
            }
        }
        let first = format!("{log}.1");
        if self.copies_and_truncates {
            self.write_slowly(log, &first, &self.folder.read(log));
            self.folder.write(log, "");
        } else {
            fs::rename(self.folder.path(log), self.folder.path(&first)).unwrap();
            self.pause(log);
            self.folder.write(log, HEADER);
        }
        self.pause(log);

        let plain = format!("{log}.{}", self.compressed_from);
        if let Ok(metadata) = self.folder.path(&plain).metadata() {
            let packed = format!("{plain}.gz");
            self.write_slowly(log, &packed, &gzip(&self.folder.read(&plain)));
            File::open(self.folder.path(packed)).unwrap().set_modified(metadata.modified().unwrap()).unwrap();
            self.pause(log);
            fs::remove_file(self.folder.path(plain)).unwrap();
        }
    }

    fn update(&mut self) {
        let mut builder = BuildOptions::new().update(self.folder.path("i.lzi")).unwrap();
        let hear = |note| match note {
            Note::CopyOfLog { .. } => _ = self.met.insert("copy"),
            Note::UnfinishedLog { .. } => _ = self.met.insert("unfinished"),
            Note::SkippedIndex { .. } | Note::MissingPath { .. } => {}
            other => panic!("{other}"),
        };
        builder.refresh_and_prune(hear).unwrap();
        builder.finish().unwrap();
        self.check();
    }

    /// The text of each file that can be read whole.
    fn files(&self) -> BTreeMap<String, String> {
        let mut files = BTreeMap::new();
        for name in self.folder.names().into_iter().filter(|name| name.contains(".log")) {
            let bytes = self.folder.read(&name);
            let mut text = String::new();
            if !name.ends_with(".gz") {
                files.insert(name, bytes.to_string());
            } else if flate2::read::GzDecoder::new(&bytes[..]).read_to_string(&mut text).is_ok() {
                files.insert(name, text);
            }
        }
        files
    }

    fn check(&mut self) {
        let files = self.files();
        for (name, text) in &files {
            println!("file {name}: {} bytes", text.len());
            self.seen.extend(words_and_lines(text).map(String::from));
        }
        let index = Index::open_verified(self.folder.path("i.lzi")).unwrap();
        let mut held = BTreeSet::new();
        let mut kept = BTreeMap::new();
        for id in index.documents() {
            let document = index.document(id).unwrap();
            let path = String::from_utf8(document.name().unwrap()).unwrap();
            let name = path.rsplit('/').next().unwrap().to_owned();
            let text = String::from_utf8(index.extract(id, 0..document.len()).unwrap()).unwrap();
            println!("document {name}: {} bytes", text.len());
            for part in words_and_lines(&text) {
                assert!(held.insert(part.to_owned()), "{part:?} is held twice, once in {name}");
            }
            if name.contains('@') {
                self.met.insert("kept");
                kept.insert(name, text);
            } else if !files.contains_key(&name) {
                assert!(self.folder.path(&name).exists(), "{name} is not even half written");
            } else if files[&name] != text {
                assert!(self.copies_and_truncates && text.starts_with(&files[&name]), "{name}");
                self.met.insert("longer than its file");
            }
        }
        assert_eq!(held.symmetric_difference(&self.seen).next(), None);
        for (name, text) in &self.kept {
            assert_eq!(kept.get(name), Some(text), "{name}");
        }
        self.kept = kept;
    }
}

/// A copy may end within a word.
fn words_and_lines(text: &str) -> impl Iterator<Item = &str> {
    let lines = text.split_inclusive('\n').filter(|line| line.contains(' ') && line.ends_with('\n'));
    text.split_whitespace().filter(|word| word.ends_with('>')).chain(lines)
}

fn run(profile: Profile, seeds: std::ops::Range<u64>) {
    let mut met = BTreeSet::new();
    for seed in seeds {
        println!("seed {seed}");
        let mut trial = Trial {
            folder: Folder::new(),
            rng: SmallRng::seed_from_u64(seed),
            copies_and_truncates: seed % 2 == 1,
            compressed_from: [1, 2, GENERATIONS + 1][seed as usize % 3],
            words: 0,
            seen: BTreeSet::new(),
            kept: BTreeMap::new(),
            met,
        };
        for log in LOGS {
            trial.folder.write(log, HEADER);
        }
        let mut builder = BuildOptions::new().profile(profile).create(trial.folder.path("i.lzi")).unwrap();
        builder
            .add_paths([trial.folder.path("")], &InputOptions::new().logs(true).glob("*.log*"), drop)
            .unwrap();
        builder.finish().unwrap();
        for _ in 0..40 {
            let log = LOGS[trial.rng.random_range(0..LOGS.len())];
            match trial.rng.random_range(0..20) {
                0..8 => trial.write_to(log),
                8..15 => trial.rotate(log),
                15..19 => trial.update(),
                _ => _ = BuildOptions::new().compact(trial.folder.path("i.lzi")).unwrap(),
            }
        }
        trial.update();
        met = trial.met;
    }
    assert_eq!(Vec::from_iter(met), ["copy", "kept", "longer than its file", "unfinished"]);
}

#[test]
fn a_default_index_holds_each_line_once() {
    run(Profile::Default, 0..6);
}

#[test]
fn a_small_index_holds_each_line_once() {
    run(Profile::Small, 6..12);
}
