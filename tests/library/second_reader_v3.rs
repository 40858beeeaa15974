//! What formats/index-v3.md adds to the second reader, written from that page alone.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::fixtures::{bytes, check_dictionary_fixture, expected, fixture};
use crate::second_reader::{Block, integer, read_catalog, read_segments, sequence, strings};
use crate::second_reader_v2::Decoded;

const FRAMES: u64 = 29;
const GRAMS: u64 = 32;

/// A packed segment.
pub struct Packed<'a> {
    block: &'a Block,
    /// A separator is a zero byte here.
    pub text: Vec<u8>,
    /// The offsets of each frame.
    pub frames: Vec<Range<usize>>,
}

impl<'a> Packed<'a> {
    pub fn new(block: &'a Block) -> Self {
        let bytes_of = |structure| Vec::from_iter(block[&(structure, 0)].0.iter().map(|&byte| byte as u8));
        let compressed = bytes_of(FRAMES);
        let mut decoder = zstd::bulk::Decompressor::with_dictionary(&bytes_of(30)).unwrap();
        let mut text = Vec::new();
        let mut frames = Vec::new();
        let mut start = 0;
        for (&end, &text_end) in block[&(FRAMES, 1)].0.iter().zip(&block[&(FRAMES, 2)].0) {
            // Its header has a size, and neither a checksum nor a dictionary id.
            assert!(compressed[start + 4] & 0xe0 != 0 && compressed[start + 4] & 7 == 0);
            frames.push(text.len()..text_end as usize);
            text.extend(decoder.decompress(&compressed[start..end as usize], 1 << 20).unwrap());
            assert_eq!(text.len() as u64, text_end);
            start = end as usize;
        }
        assert_eq!(start, compressed.len());
        Packed { block, text, frames }
    }

    /// The text, with `None` for a separator, once the table and the lists have been held to it.
    pub fn checked_text(&self) -> Vec<Option<u8>> {
        let mut letters: Vec<_> = self.text.iter().copied().map(Some).collect();
        for offset in sequence(self.block, 31, 0) {
            assert_eq!(letters[offset as usize].take(), Some(0));
        }
        self.check_table(&letters);
        if self.block.contains_key(&(GRAMS, 0)) {
            self.check_lists();
        }
        letters
    }

    fn check_table(&self, letters: &[Option<u8>]) {
        let line_feeds = |letters: &[_]| letters.iter().filter(|&&letter| letter == Some(10)).count();
        let mut so_far = 0;
        for (number, offsets) in self.frames.iter().enumerate() {
            let own = &letters[offsets.clone()];
            so_far += line_feeds(own);
            let ending = match own[own.len() - 1] {
                None => 2,
                Some(10) => 1,
                Some(_) => 0,
            };
            let head = own.iter().rposition(Option::is_none).map_or(0, |place| place + 1);
            assert_eq!(
                [3, 4, 5, 6].map(|part| self.block[&(FRAMES, part)].0[number] as usize),
                [so_far, ending, head, line_feeds(&own[..head])]
            );
        }
    }

    fn check_lists(&self) {
        let alphabet: BTreeSet<u64> = self.text.iter().map(|&byte| byte.into()).collect();
        assert!(alphabet.iter().eq(&self.block[&(16, 0)].0));
        let lists = self.lists();
        let (unlisted, by_bucket) = lists.split_last().unwrap();
        for (number, offsets) in self.frames.iter().enumerate() {
            for offset in offsets.start..self.text.len().min(offsets.end + 64) {
                let Some(bucket) = self.bucket(&self.text[offset..]) else { continue };
                assert!(by_bucket[bucket].contains(&number) || unlisted.contains(&number), "at {offset}");
            }
        }
    }

    /// The bucket of the gram that `text` starts with, if it is long enough for one.
    pub fn bucket(&self, text: &[u8]) -> Option<usize> {
        const A: u64 = 0x9E37_79B9_7F4A_7C15;
        const B: u64 = 0xC2B2_AE3D_27D4_EB4F;
        let weights = &self.block[&(GRAMS, 1)].0;
        let mut padded = [0; 16];
        let mut len = 0;
        let mut weight = 0;
        while weight < 64 {
            padded[len] = text.get(len)?.to_ascii_lowercase();
            weight += weights[usize::from(padded[len])];
            len += 1;
        }
        let [low, high] = [0, 8].map(|at| u64::from_le_bytes(padded[at..at + 8].try_into().unwrap()));
        let capital = u64::from(text[..len].iter().any(u8::is_ascii_uppercase));
        let x = (low ^ high.wrapping_add(capital).wrapping_mul(B)).wrapping_mul(A);
        let hash = (x ^ (x >> 32)).wrapping_mul(A) >> 32;

        let hash_bits = self.block[&(GRAMS, 0)].0[0];
        let buckets = self.block[&(GRAMS, 3)].0.len() as u64 - 2;
        Some((((hash >> (32 - hash_bits)) * buckets) >> hash_bits) as usize)
    }

    /// Those of the buckets, and then that of the unlisted frames.
    pub fn lists(&self) -> Vec<BTreeSet<usize>> {
        let bytes = &self.block[&(GRAMS, 2)].0;
        let count = self.frames.len();
        let list = |starts: &[u64]| {
            let mut bits =
                (starts[0]..starts[1]).map(|bit| (bytes[bit as usize / 8] >> (bit % 8) & 1) as usize);
            let mut list = BTreeSet::new();
            if starts[1] - starts[0] == count as u64 {
                list.extend((0..count).filter(|_| bits.next() == Some(1)));
            } else if starts[1] > starts[0] {
                let width = bits.position(|bit| bit == 1).unwrap() as u32;
                let len = (1 << width) + number(&mut bits, width);
                interpolate(&mut bits, len, 0..count, &mut list);
            }
            assert_eq!(bits.next(), None);
            list
        };
        sequence(self.block, GRAMS, 3).windows(2).map(list).collect()
    }
}

fn number(bits: &mut impl Iterator<Item = usize>, width: u32) -> usize {
    (0..width).map(|place| bits.next().unwrap() << place).sum()
}

fn interpolate(
    bits: &mut impl Iterator<Item = usize>,
    len: usize,
    within: Range<usize>,
    list: &mut BTreeSet<usize>,
) {
    if len == 0 {
        return;
    }
    let choices = within.len() - len + 1;
    let width = choices.ilog2();
    let short = (2 << width) - choices;
    let mut value = number(bits, width);
    if value >= short {
        value = 2 * value + number(bits, 1) - short;
    }
    let middle = within.start + len / 2 + value;
    list.insert(middle);
    interpolate(bits, len / 2, within.start..middle, list);
    interpolate(bits, len - len / 2 - 1, middle + 1..within.end, list);
}

#[test]
fn the_specification_is_enough_to_read_both_kinds_of_segment() {
    let documents = expected(2, "documents");
    let documents: Vec<_> =
        documents.iter().map(|wanted| (bytes(&wanted["name"]), bytes(&wanted["text"]))).collect();
    for (name, profile) in [("default.lzi", 0), ("small.lzi", 2), ("mixed.lzi", 0)] {
        let file = std::fs::read(fixture(3, name)).unwrap();
        assert_eq!((integer(&file, 8, 4), read_catalog(&file)[&(1, 0)].0[0]), (3, profile), "{name}");
        assert!(Decoded::new(&file).named_documents() == documents, "{name}");
    }
}

#[test]
fn the_specification_is_enough_to_read_a_dictionary_and_members() {
    let file = std::fs::read(fixture(3, "dictionary.lzi")).unwrap();
    let block = &read_segments(&file)[0];
    let packed = Packed::new(block);
    assert!(!block[&(30, 0)].0.is_empty() && !packed.lists().pop().unwrap().is_empty());
    let letters = packed.checked_text();
    let texts = letters.split(Option::is_none).map(|text| text.iter().flatten().copied().collect());
    let catalog = read_catalog(&file);
    check_dictionary_fixture(&strings(&catalog, 4).into_iter().zip(texts).collect::<Vec<_>>());

    for origin in strings(&catalog, 5) {
        // A mode, a time, a pipe and members; not compressed; a whole member.
        assert_eq!(origin[..3], [1 + 2 + 16 + 32, 0, 4]);
        let mut rest = &origin[3 + 4 + 12..];
        assert_eq!(take_name(&mut rest), b"outer");
        assert_eq!(rest.split_off_first(), Some(&1));
        assert_eq!((take_name(&mut rest), rest.len()), (&b"outer/inner.tar"[..], 0));
    }
}

fn take_name<'a>(rest: &mut &'a [u8]) -> &'a [u8] {
    let len = integer(rest, 0, 2) as usize;
    &rest.split_off(..2 + len).unwrap()[2..]
}
