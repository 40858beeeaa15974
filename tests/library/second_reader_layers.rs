//! Extents, commit sectors and layers, read from formats/index-v3.md alone.

use std::collections::BTreeSet;

use xxhash_rust::xxh3::xxh3_64;

use crate::fixtures::{check_appended_fixture, fixture};
use crate::second_reader::{Block, integer, read_block, strings};
use crate::second_reader_parity::check_redundancy;
use crate::second_reader_v2::whole_text;

const SECTOR: usize = 4096;

fn header_at(file: &[u8], offset: usize) -> &[u8] {
    let header = &file[offset..offset + 64];
    assert_eq!((&header[..8], xxh3_64(&header[..56])), (&b"\x89LZINDEX"[..], integer(header, 56, 8)));
    header
}

fn last_header(file: &[u8]) -> &[u8] {
    assert_eq!(integer(header_at(file, 0), 54, 2), 2);
    let first = (integer(file, 40, 8) as usize).next_multiple_of(SECTOR);
    let commits = [first, first + SECTOR];
    assert!(commits.iter().flat_map(|&start| &file[start + 64..start + SECTOR]).all(|&byte| byte == 0));
    commits.map(|start| header_at(file, start)).into_iter().max_by_key(|last| integer(last, 16, 8)).unwrap()
}

/// Up to the last.
fn extents(file: &[u8]) -> Vec<&[u8]> {
    let mut extents = Vec::new();
    let mut start = 0;
    loop {
        let header = header_at(file, start);
        let end = integer(header, 16, 8) as usize;
        extents.push(&file[start..end]);
        if header == last_header(file) {
            return extents;
        }
        start = end;
    }
}

/// From the bottom up.
fn layers(file: &[u8]) -> Vec<Block> {
    let last = last_header(file);
    let mut layers = vec![read_block(file, integer(last, 24, 8), integer(last, 32, 8))];
    while let Some((below, _)) = layers[0].get(&(13, 0)).filter(|(below, _)| below[0] > 0) {
        layers.insert(0, read_block(file, below[0], below[1]));
    }
    layers
}

/// The name, the text and the mode of each document. The layers have no copies.
fn documents(file: &[u8]) -> Vec<(Vec<u8>, Vec<u8>, Option<u32>)> {
    let mut entries = Vec::new();
    let mut dropped = BTreeSet::new();
    for layer in layers(file) {
        let column = |structure, part| layer.get(&(structure, part)).map_or(&[][..], |(values, _)| values);
        for (&start, &end) in column(13, 1).iter().zip(column(13, 2)) {
            assert!((start..end).all(|entry| entry < entries.len() as u64 && dropped.insert(entry)));
        }
        if let Some(coded) = layer.get(&(14, 2)) {
            let origins = strings(&Block::from([((14, 0), coded.clone())]), 14);
            for (&entry, origin) in column(14, 0).iter().zip(origins) {
                let (_, _, old): &mut (_, _, Vec<u8>) = &mut entries[entry as usize];
                *old = origin;
            }
        }
        let places = column(2, 0).iter().zip(column(2, 1));
        let text: Vec<_> =
            places.flat_map(|(&offset, &checksum)| whole_text(&read_block(file, offset, checksum))).collect();
        let origins = strings(&layer, 5);
        for (number, name) in strings(&layer, 4).into_iter().enumerate() {
            let letters = &text[column(3, 0)[number] as usize..][..column(3, 1)[number] as usize];
            let document: Vec<u8> = letters.iter().map(|letter| letter.unwrap()).collect();
            entries.push((name, document, origins[column(3, 4)[number] as usize].clone()));
        }
    }
    let left = entries.into_iter().zip(0..).filter(|(_, entry)| !dropped.contains(entry));
    let mode = |origin: &[u8]| (origin[0] & 1 != 0).then(|| integer(origin, 3, 4) as u32);
    left.map(|((name, text, origin), _)| (name, text, mode(&origin))).collect()
}

#[test]
fn the_specification_is_enough_to_read_layers() {
    let file = std::fs::read(fixture(3, "layers.lzi")).unwrap();
    check_appended_fixture("layers.lzi", &documents(&file));
    let (extents, layers) = (extents(&file), layers(&file));
    assert!(layers.len() == 3 && extents.len() > 3 && extents.concat().len() < file.len());
    assert!(layers[2].contains_key(&(14, 0)) && !layers[2][&(13, 1)].0.is_empty());
    let earlier =
        extents[..extents.len() - 1].iter().map(|extent| extent.len() as u64 - integer(extent, 40, 8));
    assert_eq!(layers[2][&(13, 0)].0[2], earlier.sum::<u64>());
}

#[test]
fn the_specification_is_enough_to_rebuild_the_parity_of_each_extent() {
    let file = std::fs::read(fixture(3, "appended.lzi")).unwrap();
    check_appended_fixture("appended.lzi", &documents(&file));
    let [base, appended] = extents(&file)[..] else { panic!("there are two extents") };
    check_redundancy(base);
    check_redundancy(appended);
}
