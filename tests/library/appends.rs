//! Small updates of a file that is large enough to be appended to.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use bstr::ByteSlice;
use lzindex_builder::{BuildOptions, InputOptions, OnConflict, Profile, Summary};
use lzindex_format::{Layer, Structure, Version};
use lzindex_query::Index;
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::IteratorRandom};
use tempfile::TempDir;

use crate::lines::check_literal;
use crate::search::{check_pattern, check_text};
use crate::support::*;

const ALPHABET: &[u8] = b"aaabcd\n\0";

/// An index, and by name what it must hold.
struct Trial {
    folder: TempDir,
    path: PathBuf,
    options: BuildOptions,
    input: InputOptions,
    model: BTreeMap<Vec<u8>, Vec<u8>>,
    rng: SmallRng,
}

impl Trial {
    /// Long names make the file large, so that its text can be short enough for the oracle.
    fn new(seed: u64, options: BuildOptions, long_names: usize, text_len: usize) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("test.lzi");
        options.create(&path).unwrap().finish().unwrap();
        let mut trial = Trial {
            folder,
            path,
            options,
            input: InputOptions::new(),
            model: BTreeMap::new(),
            rng: SmallRng::seed_from_u64(seed),
        };
        trial.add_long_names(long_names, text_len / long_names);
        trial.options.compact(&trial.path).unwrap();
        trial
    }

    fn add_long_names(&mut self, documents: usize, len: usize) -> Summary {
        let mut builder = self.options.update(&self.path).unwrap();
        for _ in 0..documents {
            let name = random_text(&mut self.rng, b"abcdefghijklmnopqrstuvwxyz", 3000);
            let text = random_text(&mut self.rng, ALPHABET, len);
            builder.add_document(&name, &text[..]).unwrap();
            self.model.insert(name, text);
        }
        builder.finish().unwrap()
    }

    fn name_of(&self, file: &str) -> Vec<u8> {
        self.folder.path().join(file).into_os_string().into_encoded_bytes()
    }

    fn text_of(&self, file: &str) -> Vec<u8> {
        self.model.get(&self.name_of(file)).cloned().unwrap_or_default()
    }

    /// Writes the files and adds them.
    fn put(&mut self, files: Vec<(String, Vec<u8>)>) -> Summary {
        let mut paths = BTreeSet::new();
        for (file, text) in files {
            fs::write(self.folder.path().join(&file), &text).unwrap();
            paths.insert(self.folder.path().join(&file));
            self.model.insert(self.name_of(&file), text);
        }
        // Stamps would have each update wait for the clock.
        let mut builder = self.options.clone().rescan(true).update(&self.path).unwrap();
        builder.add_paths(paths, &self.input, drop).unwrap();
        builder.finish().unwrap()
    }

    fn grown(&mut self, file: &str, more: usize) -> (String, Vec<u8>) {
        (file.into(), [self.text_of(file), random_text(&mut self.rng, ALPHABET, more)].concat())
    }

    fn remove(&mut self, documents: usize) -> Summary {
        let mut builder = self.options.update(&self.path).unwrap();
        for name in self.model.keys().cloned().choose_multiple(&mut self.rng, documents) {
            assert!(builder.remove(&name));
            self.model.remove(&name);
        }
        builder.finish().unwrap()
    }

    fn step(&mut self) -> Summary {
        let file = self.rng.random_range(0..8).to_string();
        let len = [0, 1, 40, 300][self.rng.random_range(0..4)];
        match self.rng.random_range(0..40) {
            0..8 => {
                let text = random_text(&mut self.rng, ALPHABET, len);
                self.put(vec![(file, text)])
            }
            // The same text, at another time.
            8..12 => self.put(vec![(file.clone(), self.text_of(&file))]),
            // The last document is continued where it ended.
            12..15 => {
                let text = random_text(&mut self.rng, ALPHABET, 4100);
                self.put(vec![("last".into(), text)]);
                let files = vec![self.grown("last", 1 + len)];
                self.put(files);
                let files = vec![self.grown("last", 1 + 30 * len), self.grown("then", len)];
                self.put(files)
            }
            15..26 => {
                let log = ["log", "other log"][self.rng.random_range(0..2)];
                let more = if self.text_of(log).is_empty() { 4090 } else { len };
                let files = vec![self.grown(log, more), self.grown(&file, 3)];
                self.put(files)
            }
            26..31 => self.remove(2),
            31..37 => self.add_long_names(7, len / 4),
            37 => {
                let text = random_text(&mut self.rng, ALPHABET, 9000);
                self.put(vec![(file, text)])
            }
            38 => {
                let mut builder = self.options.create(&self.path).unwrap();
                builder.merge(&self.path, OnConflict::Fail).unwrap();
                builder.finish().unwrap()
            }
            _ => self.options.compact(&self.path).unwrap(),
        }
    }

    /// The texts, in the order that `index` has them.
    fn check_documents(&self, index: &Index) -> Vec<Vec<u8>> {
        assert_eq!(index.documents().len(), self.model.len());
        let mut texts = Vec::new();
        for id in index.documents() {
            let document = index.document(id).unwrap();
            let name = document.name().unwrap();
            assert_eq!(index.find_document(&name).unwrap(), Some(id));
            if let Ok(metadata) = name.to_path().unwrap().metadata() {
                assert_eq!(document.modified().unwrap(), metadata.modified().ok());
            }
            texts.push(self.model[&name].clone());
        }
        let mut all = Vec::new();
        index.try_for_each_chunk(index.documents(), |chunk| all.write_all(chunk.text)).unwrap().unwrap();
        assert!(all == texts.concat());
        texts
    }

    fn check(&mut self, summary: Summary) {
        let index = Index::open(&self.path).unwrap();
        let texts = self.check_documents(&index);
        let text_bytes = texts.iter().map(|text| text.len() as u64).sum();
        assert_eq!((summary.documents, summary.text_bytes), (texts.len() as u64, text_bytes));
        assert_eq!((summary.index_bytes, summary.warnings()), (self.file_len(), Vec::new()));
        assert_eq!(index.info().text_bytes, text_bytes);
        assert_eq!(index.verify().unwrap().faults, []);
        // The newest text is where pieces meet.
        let newest = texts
            .iter()
            .rev()
            .take(3)
            .flat_map(|text| &text[text.len().saturating_sub(400)..])
            .copied()
            .collect::<Vec<_>>();
        let pattern = sample(&mut self.rng, &[&newest, ALPHABET].concat(), 40);
        // A shorter one is everywhere, and slow to check.
        if pattern.replace("\n", "").len() > 3 {
            check_pattern(&index, &texts, &pattern);
            check_literal(&mut self.rng, &index, &texts, &pattern.replace("\n", ""));
        }
    }

    fn file_len(&self) -> u64 {
        self.path.metadata().unwrap().len()
    }

    fn inode(&self) -> u64 {
        self.path.metadata().unwrap().ino()
    }

    fn fresh_len(&self) -> u64 {
        let copy = self.path.with_extension("fresh");
        fs::copy(&self.path, &copy).unwrap();
        self.options.compact(&copy).unwrap().index_bytes
    }
}

/// `LZINDEX_STEPS` sets the number of updates in each round.
#[test]
fn random_appends_agree_with_a_model() {
    let steps = std::env::var("LZINDEX_STEPS").map_or(30, |steps| steps.parse().unwrap());
    let mut met = BTreeSet::new();
    for (round, profile) in [Profile::Default, Profile::Small, Profile::Fast].into_iter().enumerate() {
        let mut options = BuildOptions::new().profile(profile).parity([0.0, 0.0, 1.5][round]);
        if round == 2 {
            options = with_tiny_copies(&mut SmallRng::seed_from_u64(3), options).segment_size(40_000);
        }
        let mut trial = Trial::new(round as u64, options, 300, 150_000);
        for _ in 0..steps {
            let summary = trial.step();
            trial.check(summary);
            let file = fs::read(&trial.path).unwrap();
            let layers = Layer::open_all(&file, &Version::of(&file).unwrap(), None).unwrap();
            let has = |is_so: fn(&Layer) -> bool| layers[1..].iter().any(is_so);
            for (what, is_met) in [
                ("three layers", layers.len() > 2),
                ("drops", has(|layer| !layer.below.dropped.is_empty())),
                ("amendments", has(|layer| layer.catalog.block.has(Structure::Amendments))),
                ("copies", has(|layer| layer.catalog.copies.is_some())),
            ] {
                met.extend(is_met.then_some(what));
            }
        }
        let index = Index::open(&trial.path).unwrap();
        let texts = trial.check_documents(&index);
        check_text(&mut trial.rng, &index, &texts);
    }
    assert_eq!(met, BTreeSet::from(["amendments", "copies", "drops", "three layers"]));
}

#[test]
fn a_small_update_leaves_the_file_in_place_and_an_open_reader_its_version() {
    let mut trial = Trial::new(1, BuildOptions::new(), 300, 150_000);
    let (inode, len) = (trial.inode(), trial.file_len());
    let reader = Index::open(&trial.path).unwrap();
    trial.put(vec![("new".into(), b"needle".into())]);
    let summary = trial.remove(1);
    trial.check(summary);
    assert_eq!(trial.inode(), inode);
    assert!(trial.file_len() < len + 100_000);
    assert_eq!((reader.count(b"needle").unwrap(), reader.documents().len()), (0, 300));
    assert!(has_structure(&Index::open(&trial.path).unwrap(), "frames"));
}

#[test]
fn a_log_that_grows_stays_about_as_small_as_a_new_index_with_few_segments_and_copies() {
    for (profile, is_log) in [(Profile::Default, false), (Profile::Default, true), (Profile::Small, true)] {
        let mut trial = Trial::new(2, BuildOptions::new().profile(profile), 1, 1);
        trial.input = InputOptions::new().logs(is_log);
        let mut log =
            vec![("log".to_owned(), random_text(&mut trial.rng, b"0123456789abcdefghij \n", 1_200_000))];
        let mut summary = trial.put(log);
        let mut appends = 0;
        for _ in 0..40 {
            let inode = trial.inode();
            log = vec![trial.grown("log", if is_log { 8000 } else { 500 })];
            summary = trial.put(log);
            appends += usize::from(trial.inode() == inode);
        }
        trial.check(summary);
        let info = Index::open(&trial.path).unwrap().info();
        assert!(appends > 15 && info.segments < 12, "{appends} appends, {info:?}");
        assert!(if is_log { info.copy_count == 0 } else { (1..20).contains(&info.copy_count) }, "{info:?}");
        assert!(trial.file_len() < trial.fresh_len() * 13 / 10);
    }
}

#[test]
fn removed_text_gives_its_room_back_and_at_once_if_asked() {
    let mut trial = Trial::new(3, BuildOptions::new(), 40, 1_000_000);
    let len = trial.file_len();
    trial.remove(2);
    assert!(trial.file_len() > len);

    let mut builder = trial.options.update(&trial.path).unwrap();
    assert!(builder.remove(trial.model.pop_first().unwrap().0));
    builder.reclaim();
    builder.finish().unwrap();
    assert_eq!(trial.file_len(), trial.fresh_len());

    let summary = trial.remove(10);
    trial.check(summary);
    assert_eq!(trial.file_len(), trial.fresh_len());
}

#[test]
fn a_file_is_known_under_another_spelling_without_a_look_at_all_documents() {
    let mut trial = Trial::new(4, BuildOptions::new(), 300, 150_000);
    let [plain, records] = ["plain", "records.fa"].map(|file| trial.folder.path().join(file));
    let add = |paths: [&PathBuf; 2], round: &str| {
        fs::write(&plain, round).unwrap();
        fs::write(&records, format!(">kept\nAC\n>{round}\nGT\n")).unwrap();
        let mut builder = trial.options.update(&trial.path).unwrap();
        builder.add_paths([paths[0]], &InputOptions::new(), drop).unwrap();
        builder.add_paths([paths[1]], &InputOptions::new().fasta(), drop).unwrap();
        builder.finish().unwrap()
    };
    add([&plain, &records], "first");
    let [other_plain, other_records] = ["./plain", "./records.fa"].map(|file| trial.folder.path().join(file));
    let summary = add([&other_plain, &other_records], "second");
    assert_eq!((summary.added, summary.replaced, summary.removed, summary.documents), (1, 1, 1, 303));
    trial.model.extend([("kept", "AC"), ("second", "GT")].map(|(id, text)| (id.into(), text.into())));
    trial.model.insert(trial.name_of("plain"), b"second".into());
    trial.check(summary);
}
