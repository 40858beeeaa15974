//! Writing files whose arrays are wrong on purpose, under checksums that hold.

use std::path::PathBuf;

use crate::second_reader::Block;
use crate::support::Built;
use crate::tamper::{blocks, repair_checksums};

fn encode(block: &Block) -> Vec<u8> {
    let mut entries = Vec::new();
    let mut sections = Vec::new();
    for (&(structure, part), (values, width)) in block {
        let start = sections.len();
        entries.extend([
            structure | part << 16 | 1 << 32 | width << 48,
            values.len() as u64,
            start as u64,
            0,
        ]);
        let width = *width as usize;
        sections.resize(start + ((values.len() * width).div_ceil(8) + 32).next_multiple_of(64), 0);
        for bit in 0..values.len() * width {
            sections[start + bit / 8] |= ((values[bit / width] >> (bit % width) & 1) as u8) << (bit % 8);
        }
    }
    let heading = [block.len() as u64, sections.len() as u64, 0, 0];
    let mut bytes: Vec<_> = heading.into_iter().chain(entries).flat_map(u64::to_le_bytes).collect();
    bytes.resize(bytes.len().next_multiple_of(64), 0);
    [bytes, sections].concat()
}

/// The file of `start`, which is its header and segments, and `catalog`.
fn assemble(start: &[u8], catalog: &[u8]) -> Vec<u8> {
    let mut file = [start, catalog].concat();
    for (at, value) in [(16, file.len()), (24, start.len())] {
        file[at..at + 8].copy_from_slice(&(value as u64).to_le_bytes());
    }
    repair_checksums(&mut file).unwrap();
    file
}

/// `file`, which has no parity, with `catalog` in place of its own.
pub fn with_catalog(file: &[u8], catalog: &Block) -> Vec<u8> {
    assemble(&file[..*blocks(file).unwrap().last().unwrap()], &encode(catalog))
}

/// The same for its only segment.
pub fn with_segment(file: &[u8], segment: &Block) -> Vec<u8> {
    let [start, catalog] = blocks(file).unwrap()[..] else { panic!("the file must have one segment") };
    assemble(&[&file[..start], &encode(segment)].concat(), &file[catalog..])
}

pub fn write_beside(built: &Built, file: &[u8]) -> PathBuf {
    let path = built.path.with_extension("damaged");
    std::fs::write(&path, file).unwrap();
    path
}
