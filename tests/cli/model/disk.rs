//! A real folder that changes at random: plain files in `p`, and FASTA files in `r`.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

use rand::{Rng, SeedableRng, rngs::SmallRng, seq::IteratorRandom};

use crate::support::*;

pub struct Disk {
    pub folder: Folder,
    /// By the file's name in `r`, then by id. No id is in two files.
    pub records: BTreeMap<String, BTreeMap<String, String>>,
    last_id: u32,
}

/// Some are versions of one text, with a few bases of their own in the middle.
pub fn random_text(rng: &mut SmallRng) -> String {
    match rng.random_range(0..6) {
        0 => String::new(),
        1 | 2 => random_bases(rng, 3),
        3 => random_bases(rng, 400),
        _ => {
            let mut version = random_bases(&mut SmallRng::seed_from_u64(0), 400);
            version.insert_str(rng.random_range(0..400), &random_bases(rng, 3));
            version
        }
    }
}

pub fn random_bases(rng: &mut SmallRng, len: usize) -> String {
    (0..len).map(|_| ['A', 'C', 'G', 'T'][rng.random_range(0..4)]).collect()
}

fn random_path(rng: &mut SmallRng) -> String {
    let components = (0..rng.random_range(1..=2)).map(|_| ["/a", "/b", "/c"][rng.random_range(0..3)]);
    format!("p{}", String::from_iter(components))
}

/// The regular files under `folder`, by their paths below it, with their text. Links are not followed.
pub fn files_under(folder: &Path) -> BTreeMap<String, String> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.file_type().unwrap().is_dir() {
            files.extend(
                files_under(&entry.path()).into_iter().map(|(below, text)| (format!("{name}/{below}"), text)),
            );
        } else if entry.file_type().unwrap().is_file() {
            files.insert(name, fs::read_to_string(entry.path()).unwrap());
        }
    }
    files
}

impl Disk {
    pub fn new() -> Self {
        let folder = Folder::new();
        folder.script("mkdir p r elsewhere").ok();
        Disk { folder, records: BTreeMap::new(), last_id: 0 }
    }

    pub fn fresh_id(&mut self) -> String {
        self.last_id += 1;
        format!("id{}", self.last_id)
    }

    pub fn change(&mut self, rng: &mut SmallRng) {
        if rng.random() { self.change_files(rng) } else { self.change_records(rng) }
    }

    /// Clears whatever is at `path`, and makes its parent a folder.
    fn make_room(&self, path: &str) {
        let path = self.folder.path(path);
        let parent = path.parent().unwrap();
        if !parent.symlink_metadata().is_ok_and(|metadata| metadata.is_dir()) {
            let _ = fs::remove_file(parent);
            fs::create_dir(parent).unwrap();
        }
        let _ = fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path));
    }

    fn change_files(&self, rng: &mut SmallRng) {
        let path = random_path(rng);
        let existing = files_under(&self.folder.path("p")).into_keys().choose(rng);
        match (rng.random_range(0..15), existing) {
            (0, _) => drop(self.folder.script("rm -r p; mkdir p").ok()),
            (1, _) => self.make_room(&path),
            (2 | 3, Some(from)) => {
                fs::rename(self.folder.path("p").join(from), self.folder.path("moving")).unwrap();
                self.make_room(&path);
                fs::rename(self.folder.path("moving"), self.folder.path(path)).unwrap();
            }
            (4, _) => {
                self.make_room(&path);
                symlink(self.folder.path(random_path(rng)), self.folder.path(path)).unwrap();
            }
            (5 | 6, Some(file)) => {
                let file = format!("p/{file}");
                let reversed: Vec<u8> = self.folder.read(&file).iter().rev().copied().collect();
                self.folder.write_unnoticed(file, reversed);
            }
            (7, _) => self.swap_with_twin(),
            _ => {
                self.make_room(&path);
                self.folder.write(path, random_text(rng));
            }
        }
    }

    /// Puts in the place of `p` a folder with the same names, sizes and modification times, and other text.
    fn swap_with_twin(&self) {
        self.folder.script("cp -a p twin").ok();
        for (file, text) in files_under(&self.folder.path("twin")) {
            self.folder.write_unnoticed(format!("twin/{file}"), text.replace('A', "C"));
        }
        self.folder.script("rm -r p; mv twin p").ok();
    }

    fn change_records(&mut self, rng: &mut SmallRng) {
        let before = self.records.clone();
        let to = format!("{}.fa{}", rng.random_range(0..3), if rng.random() { ".gz" } else { "" });
        let from = self.records.keys().choose(rng).cloned().unwrap_or_default();
        let mut taken = self.records.remove(&from).unwrap_or_default();
        let some_id = taken.keys().choose(rng).cloned().unwrap_or_default();
        let moved = match rng.random_range(0..8) {
            // A rename, a change of compression or a join, as `to` has it.
            0 | 1 => std::mem::take(&mut taken),
            2 | 3 => taken.split_off(&some_id),
            4 => {
                taken.remove(&some_id);
                BTreeMap::new()
            }
            5 => {
                taken.entry(some_id).and_modify(|text| *text = random_text(rng));
                if rng.random() { std::mem::take(&mut taken) } else { BTreeMap::new() }
            }
            _ => BTreeMap::from([(self.fresh_id(), random_text(rng))]),
        };
        if !taken.is_empty() {
            self.records.insert(from, taken);
        }
        self.records.entry(to).or_default().extend(moved);

        for name in before.keys().filter(|name| !self.records.contains_key(*name)) {
            fs::remove_file(self.folder.path("r").join(name)).unwrap();
        }
        // The other files keep their stamps.
        for (name, records) in
            self.records.iter().filter(|(name, records)| before.get(*name) != Some(records))
        {
            let fasta: String = records.iter().map(|(id, text)| format!(">{id}\n{text}\n")).collect();
            let content = if name.ends_with(".gz") { gzip(fasta.as_bytes()) } else { fasta.into() };
            if before.contains_key(name) {
                self.folder.write_unnoticed(format!("r/{name}"), content);
            } else {
                self.folder.write(format!("r/{name}"), content);
            }
        }
    }
}
