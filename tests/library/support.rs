use std::path::PathBuf;

use lzindex_builder::{BuildOptions, Profile};
use lzindex_query::{DocumentId, Index, Occurrence, Plan};
use rand::{Rng, rngs::SmallRng};
use tempfile::TempDir;

pub const PROFILES: [Profile; 2] = [Profile::Default, Profile::Fast];
pub const PLANS: [Plan; 3] = [Plan::Cheapest, Plan::Index, Plan::Scan];

pub struct Built {
    pub index: Index,
    pub path: PathBuf,
    _folder: TempDir,
}

/// Indexes `documents` under the names `0`, `1` and so on.
pub fn build(documents: &[impl AsRef<[u8]>], options: BuildOptions) -> Built {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("test.lzi");
    let mut builder = options.create(&path).unwrap();
    for (number, document) in documents.iter().enumerate() {
        builder.add_document(number.to_string(), document.as_ref()).unwrap();
    }
    builder.finish().unwrap();
    Built { index: Index::open(&path).unwrap(), path, _folder: folder }
}

pub fn at(document: usize, offset: u64) -> Occurrence {
    Occurrence { document: DocumentId::new(document), offset }
}

/// The oracle: every overlapping occurrence, by comparing at every offset.
pub fn naive_locate(documents: &[impl AsRef<[u8]>], pattern: &[u8]) -> Vec<Occurrence> {
    naive_locate_with_holes(documents, pattern, None)
}

pub fn naive_locate_with_holes(
    documents: &[impl AsRef<[u8]>],
    pattern: &[u8],
    hole: Option<u8>,
) -> Vec<Occurrence> {
    let matches = |window: &[u8]| {
        window.iter().zip(pattern).all(|(byte, &wanted)| *byte == wanted || Some(wanted) == hole)
    };
    let mut found = Vec::new();
    for (number, document) in documents.iter().enumerate() {
        let windows = document.as_ref().windows(pattern.len()).zip(0..);
        found.extend(windows.filter(|(window, _)| matches(window)).map(|(_, offset)| at(number, offset)));
    }
    found
}

pub fn random_text(rng: &mut SmallRng, alphabet: &[u8], len: usize) -> Vec<u8> {
    (0..len).map(|_| alphabet[rng.random_range(0..alphabet.len())]).collect()
}

pub fn fibonacci(len: usize) -> Vec<u8> {
    let (mut shorter, mut longer) = (b"a".to_vec(), b"ab".to_vec());
    while longer.len() < len {
        shorter = [&longer[..], &shorter].concat();
        std::mem::swap(&mut shorter, &mut longer);
    }
    longer.truncate(len);
    longer
}

/// Random picks from a few random words: long shared phrases, as in real text.
pub fn wordy_text(rng: &mut SmallRng, alphabet: &[u8], len: usize) -> Vec<u8> {
    let words: Vec<_> = (0..12).map(|word| random_text(rng, alphabet, 1 + word * word / 3)).collect();
    std::iter::repeat_with(|| &words[rng.random_range(0..12)]).flatten().copied().take(len).collect()
}

/// Cuts `text` into `documents` pieces, of which some may be empty.
pub fn cut(rng: &mut SmallRng, text: &[u8], documents: usize) -> Vec<Vec<u8>> {
    let mut cuts: Vec<_> =
        (1..documents).map(|_| rng.random_range(0..=text.len())).chain([0, text.len()]).collect();
    cuts.sort_unstable();
    cuts.windows(2).map(|pair| text[pair[0]..pair[1]].to_vec()).collect()
}

/// A piece of `text` of at most `longest` bytes, now and then with one byte changed.
pub fn sample(rng: &mut SmallRng, text: &[u8], longest: usize) -> Vec<u8> {
    let len = rng.random_range(1..=longest.min(text.len()));
    let mut pattern = text[rng.random_range(0..=text.len() - len)..][..len].to_vec();
    if rng.random_ratio(1, 4) {
        pattern[rng.random_range(0..len)] = text[rng.random_range(0..text.len())];
    }
    pattern
}
