//! A reader written from formats/index-v1.md alone. It uses none of the crates, so it fails if they
//! and the specification part ways.

use std::collections::BTreeMap;

use xxhash_rust::xxh3::xxh3_64;

use crate::fixtures::{FIXTURES, bytes, expected, fixture};

/// A block's arrays, by structure and part, each with its width.
pub type Block = BTreeMap<(u64, u64), (Vec<u64>, u64)>;

pub fn integer(bytes: &[u8], at: usize, size: usize) -> u64 {
    bytes[at..at + size].iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

pub fn read_block(file: &[u8], offset: u64, checksum: u64) -> Block {
    let block = &file[offset as usize..];
    let sections = integer(block, 0, 8) as usize;
    let (table, rest) = block.split_at((32 + 32 * sections).next_multiple_of(64));
    assert_eq!(xxh3_64(table), checksum);
    let read_section = |entry: &[u8]| {
        let (width, count) = (integer(entry, 6, 2) as usize, integer(entry, 8, 8) as usize);
        let section = &rest[integer(entry, 16, 8) as usize..]
            [..((count * width).div_ceil(8) + 32).next_multiple_of(64)];
        assert_eq!(xxh3_64(section), integer(entry, 24, 8));
        let bit = |bit: usize| u64::from(section[bit / 8] >> (bit % 8) & 1);
        let values =
            (0..count).map(|index| (0..width).map(|place| bit(index * width + place) << place).sum());
        ((integer(entry, 0, 2), integer(entry, 2, 2)), (values.collect(), width as u64))
    };
    table[32..].chunks(32).take(sections).map(read_section).collect()
}

pub fn read_catalog(file: &[u8]) -> Block {
    assert_eq!((&file[..8], integer(file, 16, 8)), (&b"\x89LZINDEX"[..], file.len() as u64));
    assert_eq!(xxh3_64(&file[..56]), integer(file, 56, 8));
    read_block(file, integer(file, 24, 8), integer(file, 32, 8))
}

pub fn read_segments(file: &[u8]) -> Vec<Block> {
    let catalog = read_catalog(file);
    let places = catalog[&(2, 0)].0.iter().zip(&catalog[&(2, 1)].0);
    places.map(|(&offset, &checksum)| read_block(file, offset, checksum)).collect()
}

pub fn strings(block: &Block, structure: u64) -> Vec<Vec<u8>> {
    strings_sharing(block, structure, false)
}

/// Version 2's descriptions also share their ends.
pub fn strings_sharing(block: &Block, structure: u64, shares_ends: bool) -> Vec<Vec<u8>> {
    let (mut coded, mut strings) =
        (block[&(structure, 0)].0.iter().map(|&byte| byte as u8).peekable(), vec![Vec::new()]);
    while coded.peek().is_some() {
        let [shared, shared_end, added] = [true, shares_ends, true].map(|is_stored| {
            if !is_stored {
                return 0;
            }
            let mut digits: Vec<u8> = std::iter::from_fn(|| coded.next_if(|&byte| byte >= 128)).collect();
            digits.extend(coded.next());
            digits.iter().rev().fold(0, |value, &digit| value << 7 | usize::from(digit & 127))
        });
        let last = &strings[strings.len() - 1];
        let own: Vec<u8> = coded.by_ref().take(added).collect();
        strings.push([&last[..shared], &own, &last[last.len() - shared_end..]].concat());
    }
    strings.split_off(1)
}

pub fn sequence(block: &Block, structure: u64, first_part: u64) -> Vec<u64> {
    let (lows, width) = &block[&(structure, first_part)];
    let ones = block[&(structure, first_part + 1)]
        .0
        .iter()
        .zip(0..)
        .filter(|(bit, _)| **bit == 1)
        .map(|(_, place)| place);
    ones.zip(lows)
        .zip(0..)
        .map(|((place, low), index): ((u64, _), u64)| (place - index) << width | low)
        .collect()
}

/// A segment's text, with `None` for a separator.
pub fn segment_text(block: &Block) -> Vec<Option<u8>> {
    let (mut strings, mut path, mut letters) = (Vec::new(), Vec::new(), block[&(17, 1)].0.iter());
    for &parenthesis in &block[&(17, 0)].0 {
        if parenthesis == 1 {
            path.push(*letters.next().unwrap());
            strings.push(path[1..].to_vec());
        } else {
            path.pop();
        }
    }
    let (mut text, mut ends) = (Vec::new(), Vec::new());
    for &node in &block[&(18, 0)].0 {
        text.extend(&strings[node as usize]);
        ends.push(text.len() as u64);
    }
    assert_eq!((sequence(block, 25, 0), text.pop()), (ends, Some(0)));
    text.into_iter()
        .map(|letter: u64| letter.checked_sub(2).map(|index| block[&(16, 0)].0[index as usize] as u8))
        .collect()
}

/// The bytes that a document was read from, for the one encoding that the fixtures use.
fn original(text: &[u8], origin: &[u8]) -> Vec<u8> {
    let flags = usize::from(origin[0]);
    if flags & 4 == 0 {
        return text.into();
    }
    let name = 3 + 4 * (flags & 1) + 6 * (flags & 2);
    assert_eq!(&origin[name + 1..][..origin[name].into()], b"UTF-16LE");
    let units =
        (flags & 8 != 0).then_some(0xfeff).into_iter().chain(str::from_utf8(text).unwrap().encode_utf16());
    units.flat_map(u16::to_le_bytes).collect()
}

#[test]
fn the_specification_is_enough_to_extract_the_fixtures() {
    for name in FIXTURES {
        let file = std::fs::read(fixture(1, name)).unwrap();
        assert_eq!(integer(&file, 8, 4), 1);
        let catalog = read_catalog(&file);
        let column = |structure, part| &catalog[&(structure, part)].0;
        assert_eq!(column(1, 0)[..4], [(name == "fast.lzi").into(), 0, 0, 0]);

        let mut text = Vec::new();
        for (segment, block) in read_segments(&file).iter().enumerate() {
            text.extend(segment_text(block));
            assert_eq!(text.len() as u64, column(2, 2)[segment]);
        }
        let (names, origins) = (strings(&catalog, 4), strings(&catalog, 5));
        assert_eq!(names.len(), expected(1, "documents").len());
        for (number, wanted) in expected(1, "documents").iter().enumerate() {
            let (start, len) = (column(3, 0)[number] as usize, column(3, 1)[number] as usize);
            let document: Vec<u8> = text[start..start + len].iter().map(|letter| letter.unwrap()).collect();
            assert_eq!((text[start + len], xxh3_64(&document)), (None, column(3, 2)[number]));
            assert_eq!([&names[number], &document], [&bytes(&wanted["name"]), &bytes(&wanted["text"])]);
            let restored = original(&document, &origins[column(3, 4)[number] as usize]);
            assert_eq!(restored, bytes(wanted.get("original").unwrap_or(&wanted["text"])));
        }
    }
}
