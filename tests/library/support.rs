use std::path::PathBuf;
use std::process::Command;

use bstr::ByteSlice;
use lzindex_builder::{BuildOptions, Copies, CopyTuning, Profile};
use lzindex_query::{DocumentId, Index, Occurrence, Plan};
use rand::{Rng, rngs::SmallRng};
use tempfile::TempDir;

pub const PROFILES: [Profile; 3] = [Profile::Default, Profile::Fast, Profile::Small];
pub const PLANS: [Plan; 3] = [Plan::Cheapest, Plan::Index, Plan::Scan];

pub struct Built {
    pub index: Index,
    pub path: PathBuf,
    _folder: TempDir,
}

/// Indexes `documents` under the names `0`, `1` and so on.
pub fn build(documents: &[impl AsRef<[u8]>], options: BuildOptions) -> Built {
    build_in_steps(documents, &[options])
}

/// The same, with an equal share of the documents under each of `profiles`.
pub fn build_as(profiles: &[Profile], documents: &[impl AsRef<[u8]>], options: BuildOptions) -> Built {
    let steps: Vec<_> = profiles.iter().map(|&profile| options.clone().profile(profile)).collect();
    build_in_steps(documents, &steps)
}

/// What a test's rounds take in turn: each kind of segment, and both in one file. Their number is a prime, so
/// that they meet every value of whatever else goes by the round.
pub fn mix(round: usize) -> &'static [Profile] {
    use Profile::{Default, Fast, Small};
    const MIXES: [&[Profile]; 7] =
        [&[Default], &[Small], &[Default, Small], &[Fast], &[Small], &[Default], &[Small, Fast, Small]];
    MIXES[round % MIXES.len()]
}

fn build_in_steps(documents: &[impl AsRef<[u8]>], steps: &[BuildOptions]) -> Built {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("test.lzi");
    for (step, options) in steps.iter().enumerate() {
        let mut builder = if step == 0 { options.create(&path) } else { options.update(&path) }.unwrap();
        let [first, end] = [step, step + 1].map(|step| (step * documents.len()).div_ceil(steps.len()));
        for (document, number) in documents[first..end].iter().zip(first..) {
            builder.add_document(number.to_string(), document.as_ref()).unwrap();
        }
        builder.finish().unwrap();
    }
    Built { index: Index::open(&path).unwrap(), path, _folder: folder }
}

/// Each kind of segment is as likely.
pub fn random_profile(rng: &mut SmallRng) -> Profile {
    [Profile::Default, Profile::Fast, Profile::Small, Profile::Small][rng.random_range(0..4)]
}

/// Whether any segment of `index` has the structure with this name.
pub fn has_structure(index: &Index, name: &str) -> bool {
    index.info().structures.iter().any(|&(other, bytes)| other == name && bytes > 0)
}

/// Runs the tests that match `filter` in a process of their own, after a line of shell that sets it up.
pub fn run_again(setup: &str, filter: &str) {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("{setup} && exec \"$0\" {filter}")]).arg(std::env::current_exe().unwrap());
    let output = shell.output().unwrap();
    let has_run = !output.stdout.contains_str("running 0 tests");
    assert!(
        output.status.success() && has_run,
        "{filter}: {}{}",
        output.stdout.as_bstr(),
        output.stderr.as_bstr()
    );
}

/// For tests of damage that the parity would mend, or would show up by itself.
pub fn without_parity() -> BuildOptions {
    BuildOptions::new().parity(0.0)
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

/// From 1,024 bytes up, these are stored as a plain stretch.
pub fn random_bytes(rng: &mut SmallRng, len: usize) -> Vec<u8> {
    (0..len).map(|_| rng.random()).collect()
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

/// Makes copies, their margins, their depth and the builder's window so small that short texts cross every border.
pub fn with_tiny_copies(rng: &mut SmallRng, options: BuildOptions) -> BuildOptions {
    let margin = rng.random_range(0..6);
    let min_len = margin + rng.random_range(2..12);
    let max_depth = [1, 2, 3, 64][rng.random_range(0..4)];
    let window_len = [30, 200, 1500, 100_000][rng.random_range(0..4)];
    options.copies(Copies::Always).copy_tuning(CopyTuning::new(min_len, margin, max_depth, window_len))
}

/// `text` after a few substitutions, insertions, deletions and repeats, with bytes of its own.
pub fn edited(rng: &mut SmallRng, text: &[u8]) -> Vec<u8> {
    let mut edited = text.to_vec();
    for _ in 0..rng.random_range(0..4) {
        let start = rng.random_range(0..=edited.len());
        let end = edited.len().min(start + [0, 1, 1, 30][rng.random_range(0..4)]);
        let inserted = match rng.random_range(0..4) {
            _ if text.is_empty() => Vec::new(),
            0 => Vec::new(),
            1 => sample(rng, text, 60),
            _ => random_text(rng, text, end - start + 1),
        };
        edited.splice(start..end, inserted);
    }
    edited
}

/// Versions of `first`. Most are edits of the one before, and some of an earlier one.
pub fn history(rng: &mut SmallRng, first: Vec<u8>, versions: usize) -> Vec<Vec<u8>> {
    let mut history = vec![first];
    for version in 1..versions {
        let parent = if rng.random_ratio(1, 5) { rng.random_range(0..version) } else { version - 1 };
        history.push(edited(rng, &history[parent]));
    }
    history
}

pub fn crc32(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}
