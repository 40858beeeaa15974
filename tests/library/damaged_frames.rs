//! Damage to a packed segment, and frames, tables and lists that are wrong on purpose.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use lzindex_builder::Copies;
use lzindex_query::{Error, Index, Plan};
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::forgery::{with_segment, write_beside};
use crate::packed::{prose, small};
use crate::second_reader::{Block, read_segments, sequence};
use crate::second_reader_v3::Packed;
use crate::support::*;
use crate::tamper::*;

const COMPRESSED: (u64, u64) = (29, 0);
const COMPRESSED_ENDS: (u64, u64) = (29, 1);
const TEXT_ENDS: (u64, u64) = (29, 2);
const NEWLINE_ENDS: (u64, u64) = (29, 3);
const ENDINGS: (u64, u64) = (29, 4);
const HEAD_LENS: (u64, u64) = (29, 5);
const HEAD_NEWLINES: (u64, u64) = (29, 6);
const DICTIONARY: (u64, u64) = (30, 0);
const SEPARATOR_LOWS: (u64, u64) = (31, 0);
const HASH_BITS: (u64, u64) = (32, 0);
const WEIGHTS: (u64, u64) = (32, 1);
const LISTS: (u64, u64) = (32, 2);
const ALPHABET: (u64, u64) = (16, 0);

/// The frame that is made to lie.
const LIAR: usize = 5;
/// The most text in a block of zstd.
const BLOCK_LEN: usize = 128 << 10;

/// An index of one packed segment, with lists.
struct Victim {
    built: Built,
    file: Vec<u8>,
    documents: Vec<Vec<u8>>,
    block: Block,
    text: Vec<u8>,
    frames: Vec<Range<usize>>,
}

impl Victim {
    fn new() -> Self {
        let rng = &mut SmallRng::seed_from_u64(2800);
        let text = prose(rng, 5000, 6);
        let documents = cut(rng, &text, 20);
        let built = build(&documents, small().parity(0.0).segment_size(8000).copies(Copies::Never));
        let file = fs::read(&built.path).unwrap();
        let block = read_segments(&file).remove(0);
        let Packed { text, frames, .. } = Packed::new(&block);
        let victim = Victim { built, file, documents, block, text, frames };
        assert!(exercise(&victim.changed(|_| {}), &[b"e"]));
        victim
    }

    fn changed(&self, change: impl FnOnce(&mut Block)) -> PathBuf {
        let mut block = self.block.clone();
        change(&mut block);
        for (values, width) in block.values_mut() {
            let largest = values.iter().max().unwrap_or(&0);
            *width = (*width).max((u64::BITS - largest.leading_zeros()).into());
        }
        write_beside(&self.built, &with_segment(&self.file, &block))
    }

    /// Where a frame lies among the compressed bytes.
    fn compressed(&self, frame: usize) -> Range<usize> {
        let ends = &self.block[&COMPRESSED_ENDS].0;
        frame.checked_sub(1).map_or(0, |earlier| ends[earlier] as usize)..ends[frame] as usize
    }

    fn with_liar(&self, frame: &[u8]) -> PathBuf {
        let old = self.compressed(LIAR);
        self.changed(|block| {
            array(block, COMPRESSED).splice(old.clone(), frame.iter().map(|&byte| byte.into()));
            for end in &mut array(block, COMPRESSED_ENDS)[LIAR..] {
                *end = *end - old.len() as u64 + frame.len() as u64;
            }
        })
    }

    /// The names of the documents that have text in a frame.
    fn names_in(&self, frame: usize) -> Vec<Vec<u8>> {
        let mut names = Vec::new();
        let mut start = 0;
        for (number, text) in self.documents.iter().enumerate() {
            if start.max(self.frames[frame].start) < (start + text.len()).min(self.frames[frame].end) {
                names.push(number.to_string().into_bytes());
            }
            start += text.len() + 1;
        }
        names
    }

    /// What a salvage loses. The rest must come back as it was.
    fn lost(&self, path: &Path) -> Vec<Vec<u8>> {
        let salvage = Index::salvage(path).unwrap();
        let names = (0..).map(|number: usize| number.to_string().into_bytes());
        let kept = names.zip(self.documents.clone()).filter(|(name, _)| !salvage.lost.contains(name));
        assert!(named_texts(&salvage.index).into_iter().eq(kept) && !salvage.faults.is_empty());
        salvage.lost
    }

    /// The structure that verification blames, after every other call has ended without a panic.
    fn blamed(&self, path: &Path) -> &'static str {
        assert!(!exercise(path, &[b"e", &self.text[self.frames[LIAR].start..][..12]]));
        match Index::open(path) {
            Ok(index) => index.verify().unwrap().faults[0].structure,
            Err(_) => "nothing, as it does not open",
        }
    }
}

fn array(block: &mut Block, kind: (u64, u64)) -> &mut Vec<u64> {
    &mut block.get_mut(&kind).unwrap().0
}

/// A zstd frame that declares a `len` and a window of 2 to the power `window_log`. It has `text`, and then so many
/// blocks of one repeated byte.
fn frame(len: Option<u64>, window_log: u8, text: &[u8], runs: usize) -> Vec<u8> {
    let block_header = |len: usize, is_run: bool, is_last: bool| {
        (len << 3 | usize::from(is_run) << 1 | usize::from(is_last)).to_le_bytes().into_iter().take(3)
    };
    let mut bytes =
        vec![0x28, 0xb5, 0x2f, 0xfd, if len.is_some() { 0xc0 } else { 0 }, (window_log - 10) << 3];
    bytes.extend(len.iter().flat_map(|len| len.to_le_bytes()));
    bytes.extend(block_header(text.len(), false, runs == 0));
    bytes.extend(text);
    for run in 1..=runs {
        bytes.extend(block_header(BLOCK_LEN, true, run == runs).chain([b'x']));
    }
    bytes
}

#[test]
fn a_frame_that_lies_is_an_error_and_costs_only_its_documents() {
    let victim = Victim::new();
    let text = &victim.text[victim.frames[LIAR].clone()];
    let len = Some(text.len() as u64);
    let honest = frame(len, 17, text, 0);
    assert!(exercise(&victim.with_liar(&honest), &[&text[..12]]));

    let four_gigabytes = (4 << 30) / BLOCK_LEN;
    let other_lines: Vec<_> = text.iter().map(|&byte| if byte == b'\n' { b' ' } else { byte }).collect();
    for (lie, bytes) in [
        ("a byte less", frame(len, 17, &text[1..], 0)),
        ("a byte more", frame(len, 17, &[text, b"x"].concat(), 0)),
        ("a byte less, as it says", frame(Some(text.len() as u64 - 1), 17, &text[1..], 0)),
        ("gigabytes more", frame(len, 17, text, four_gigabytes)),
        ("gigabytes more, as it says", frame(Some(text.len() as u64 + (4 << 30)), 17, text, four_gigabytes)),
        ("gigabytes more, in a huge window", frame(len, 31, text, four_gigabytes)),
        ("a huge length", frame(Some(1 << 40), 17, text, 0)),
        ("no length", frame(None, 17, text, 0)),
        ("other lines", frame(len, 17, &other_lines, 0)),
        ("cut short", honest[..honest.len() - 1].to_vec()),
        ("a byte after it", [&honest[..], &[0]].concat()),
        ("a frame after it", [honest.clone(), frame(Some(0), 17, b"", 0)].concat()),
        ("a skippable frame", vec![0x50, 0x2a, 0x4d, 0x18, 0, 0, 0, 0]),
        ("nothing", Vec::new()),
    ] {
        let path = victim.with_liar(&bytes);
        for plan in [Plan::Index, Plan::Scan] {
            let count = Index::open(&path).unwrap().with_plan(plan).count(&text[..12]);
            assert!(matches!(count, Err(Error::Format(_))), "{lie}: {count:?}");
        }
        assert_eq!(victim.blamed(&path), "frames", "{lie}");
        assert_eq!(victim.lost(&path), victim.names_in(LIAR), "{lie}");
    }
}

#[test]
fn no_lie_takes_much_memory() {
    run_again("ulimit -d 500000", "damaged_frames::a_frame_that_lies");
}

#[test]
fn a_frame_with_other_text_fails_verification_and_is_not_extracted() {
    let victim = Victim::new();
    let mut text = victim.text[victim.frames[LIAR].clone()].to_vec();
    *text.iter_mut().find(|byte| **byte == b'e').unwrap() = b'a';
    let path = victim.with_liar(&frame(Some(text.len() as u64), 17, &text, 0));
    victim.blamed(&path);
    assert_eq!(victim.lost(&path).len(), 1);
}

#[test]
fn verification_blames_each_structure_that_is_wrong() {
    let victim = Victim::new();
    type Change = fn(&mut Vec<u64>);
    let changes: [(_, Change, _); 17] = [
        (COMPRESSED_ENDS, |ends| ends[LIAR] += 1, "frames"),
        (COMPRESSED_ENDS, |ends| ends[LIAR] = u32::MAX.into(), "frames"),
        (TEXT_ENDS, |ends| ends[LIAR] -= 1, "frames"),
        (TEXT_ENDS, |ends| ends.swap(LIAR, LIAR + 1), "frames"),
        (TEXT_ENDS, |ends| *ends.last_mut().unwrap() = u32::MAX.into(), "frames"),
        (NEWLINE_ENDS, |ends| ends[LIAR] -= 1, "frames"),
        (ENDINGS, |endings| endings[LIAR] = (endings[LIAR] + 1) % 3, "frames"),
        (ENDINGS, |endings| endings[LIAR] = 3, "frames"),
        (HEAD_LENS, |lens| lens[LIAR] ^= 1, "frames"),
        (HEAD_NEWLINES, |newlines| newlines[LIAR] ^= 1, "frames"),
        (DICTIONARY, |bytes| bytes.extend([0x37, 0xa4, 0x30, 0xec, 7, 7, 7, 7]), "frames"),
        (SEPARATOR_LOWS, |lows| lows[0] ^= 1, "frames"),
        (ALPHABET, |bytes| bytes.retain(|&byte| byte != u64::from(b'e')), "alphabet"),
        (HASH_BITS, |bits| bits[0] = 1, "grams"),
        (HASH_BITS, |bits| bits[0] = 32, "grams"),
        (WEIGHTS, |weights| weights[usize::from(b'e')] = 0, "grams"),
        (WEIGHTS, |weights| weights[usize::from(b'e')] = 64, "grams"),
    ];
    for (number, (kind, change, structure)) in changes.into_iter().enumerate() {
        println!("change {number}");
        assert_eq!(victim.blamed(&victim.changed(|block| change(array(block, kind)))), structure);
    }
}

#[test]
fn verification_passes_a_list_unless_it_lacks_a_frame() {
    let victim = Victim::new();
    let rng = &mut SmallRng::seed_from_u64(2801);
    let packed = Packed::new(&victim.block);
    let lists = packed.lists();
    let starts = sequence(&victim.block, 32, 3);
    let mut outcomes = [0; 2];
    for _ in 0..60 {
        let offset = rng.random_range(0..packed.text.len() - 16);
        let bucket = packed.bucket(&packed.text[offset..]).unwrap();
        // Only a list with a bit for each frame is easily changed.
        if starts[bucket + 1] - starts[bucket] != packed.frames.len() as u64 {
            continue;
        }
        let own = packed.frames.partition_point(|frame| frame.end <= offset);
        let other = (0..).find(|frame| !lists[bucket].contains(frame)).unwrap();
        for (frame, is_sound) in [(own, false), (other, true)] {
            let bit = starts[bucket] as usize + frame;
            let path = victim.changed(|block| array(block, LISTS)[bit / 8] ^= 1 << (bit % 8));
            let faults = Index::open(path).unwrap().verify().unwrap().faults;
            assert!(
                faults.iter().map(|fault| fault.structure).eq((!is_sound).then_some("grams")),
                "{faults:?}"
            );
            outcomes[usize::from(is_sound)] += 1;
        }
    }
    assert!(outcomes[0] > 5, "{outcomes:?}");
}

#[test]
fn salvage_loses_only_the_documents_in_a_damaged_frame_and_needs_no_lists() {
    let victim = Victim::new();
    let (_, sections) = block(&victim.file, blocks(&victim.file).unwrap()[0]).unwrap();
    let with_inverted = |bytes: Range<usize>| {
        let mut file = victim.file.clone();
        file[bytes].iter_mut().for_each(|byte| *byte = !*byte);
        write_beside(&victim.built, &file)
    };
    let first = sections[0].content.start;
    for frame in 0..victim.frames.len() {
        let Range { start, end } = victim.compressed(frame);
        assert_eq!(
            victim.lost(&with_inverted(first + start..first + end)),
            victim.names_in(frame),
            "{frame}"
        );
    }
    for section in sections.iter().filter(|section| !section.content.is_empty()) {
        let lost = victim.lost(&with_inverted(section.content.clone()));
        assert!(section.kind.0 == 29 || lost.is_empty(), "{:?}", section.kind);
    }
}

/// The builder makes a dictionary only for far more text, so this one is put in afterwards.
#[test]
fn mutations_of_a_dictionary_and_of_its_frames_never_panic() {
    let victim = Victim::new();
    let rng = &mut SmallRng::seed_from_u64(2802);
    let dictionary = &victim.text[..600];
    let mut compressor = zstd::bulk::Compressor::with_dictionary(3, dictionary).unwrap();
    let path = victim.changed(|block| {
        array(block, DICTIONARY).extend(dictionary.iter().map(|&byte| u64::from(byte)));
        array(block, COMPRESSED).clear();
        for (number, offsets) in victim.frames.iter().enumerate() {
            let bytes = compressor.compress(&victim.text[offsets.clone()]).unwrap();
            array(block, COMPRESSED).extend(bytes.into_iter().map(u64::from));
            array(block, COMPRESSED_ENDS)[number] = array(block, COMPRESSED).len() as u64;
        }
    });
    assert!(exercise(&path, &[b"e"]));

    let intact = fs::read(&path).unwrap();
    let (_, mut sections) = block(&intact, blocks(&intact).unwrap()[0]).unwrap();
    sections.retain(|section| matches!(section.kind, (29 | 30, 0)));
    let mutations = std::env::var("LZINDEX_MUTATIONS").map_or(300, |number| number.parse().unwrap());
    let mut refused = 0;
    for mutation in 0..mutations {
        let mut file = intact.clone();
        let start = sections[mutation % 2].content.start;
        file[start + rng.random_range(0..200)] ^= 1 << rng.random_range(0..8);
        repair_checksums(&mut file);
        refused += usize::from(!exercise(&write_beside(&victim.built, &file), &[b"Stone"]));
    }
    assert!(2 * refused > mutations, "{refused}");
}
