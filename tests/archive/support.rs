use std::fmt::Write;

use lzindex_archive::{Archive, PackOptions, Progression};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::exercise::repair;

/// Seeded rounds. `LZINDEX_ROUNDS=100` makes a hundred times as many.
pub fn rounds(usual: u64) -> impl Iterator<Item = SmallRng> {
    let times = std::env::var("LZINDEX_ROUNDS").map_or(1, |times| times.parse().unwrap());
    (0..usual * times).map(SmallRng::seed_from_u64)
}

pub fn one_of<T: Copy>(rng: &mut SmallRng, choices: &[T]) -> T {
    choices[rng.random_range(0..choices.len())]
}

/// Letters, copies, and repetitions of short periods with a slip here and there.
pub fn repetitive(rng: &mut SmallRng, most: usize) -> Vec<u8> {
    let len = rng.random_range(1..=most);
    let letters = rng.random_range(2..=4);
    let mut text = vec![b'a' + rng.random_range(0..letters)];
    let chance_of_short_period = rng.random_range(0.0..0.7);
    while text.len() < len {
        let farthest = if rng.random_bool(chance_of_short_period) { text.len().min(5) } else { text.len() };
        let distance = rng.random_range(1..=farthest);
        if rng.random_bool(0.4) || text.len() < 3 {
            text.push(b'a' + rng.random_range(0..letters));
        } else {
            let longest = one_of(rng, &[8, 2 * text.len(), most / 2 + 1]);
            for _ in 0..rng.random_range(1..=longest) {
                text.push(text[text.len() - distance]);
            }
        }
    }
    text.truncate(len);
    text
}

pub fn packed(text: &[u8]) -> Archive {
    Archive::from_bytes(&PackOptions::new().pack(text).unwrap().to_bytes()).unwrap()
}

/// Writes an archive phrase by phrase, for parses that packing would not give or would take long to.
#[derive(Default)]
pub struct Phrases {
    bytes: Vec<u8>,
    pub text_len: u64,
}

impl Phrases {
    pub fn literal(&mut self, bytes: &[u8]) {
        self.number((bytes.len() as u64 - 1) << 1);
        self.bytes.extend_from_slice(bytes);
        self.text_len += bytes.len() as u64;
    }

    pub fn copy(&mut self, len: u64, distance: u64) {
        self.number((len - 1) << 1 | 1);
        self.number(distance);
        self.text_len += len;
    }

    fn number(&mut self, mut number: u64) {
        while number >= 128 {
            self.bytes.push(number as u8 | 128);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }

    pub fn archive(&self) -> Archive {
        let header = &packed(b"").to_bytes()[..24];
        let mut file = [header, &self.text_len.to_le_bytes(), &self.bytes, &[0; 8]].concat();
        repair(&mut file);
        Archive::from_bytes(&file).unwrap()
    }
}

/// `text` as a parse, or as a grammar of some other shape.
pub fn compressed(rng: &mut SmallRng, text: &[u8]) -> Archive {
    if rng.random_bool(0.7) {
        return packed(text);
    }
    let mut source = "r0 = \"\"\n".to_owned();
    for (number, piece) in text.chunks(rng.random_range(1..40)).enumerate() {
        writeln!(source, "r{} = r{number} \"{}\"", number + 1, piece.escape_ascii()).unwrap();
    }
    grammar(&source)
}

pub fn grammar(source: &str) -> Archive {
    Archive::from_bytes(source.as_bytes()).unwrap()
}

pub fn unpacked(archive: &Archive, range: std::ops::Range<u64>) -> Vec<u8> {
    let mut text = Vec::new();
    archive.unpack(range, &mut text).unwrap();
    text
}

/// The first occurrence, by a scan.
pub fn first_occurrence(text: &[u8], pattern: &[u8]) -> Option<u64> {
    text.windows(pattern.len()).position(|window| window == pattern).map(|start| start as u64)
}

pub fn shared_len(one: &[u8], other: &[u8]) -> usize {
    one.iter().zip(other).take_while(|(one, other)| one == other).count()
}

/// The bytes of each fingerprint.
pub fn fingerprints(archive: &Archive) -> Vec<Vec<u8>> {
    archive.fingerprints().unwrap().into_iter().map(|set| set.iter().collect()).collect()
}

pub fn numbers(progressions: Vec<Progression>) -> Vec<usize> {
    progressions.into_iter().flat_map(Progression::iter).map(|number| number as usize).collect()
}

pub fn shown(text: &[u8]) -> String {
    text.escape_ascii().to_string()
}
