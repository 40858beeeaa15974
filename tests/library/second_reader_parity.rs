//! The parity and its table, worked out from formats/index-v2.md alone.

use lzindex_builder::BuildOptions;
use rand::{SeedableRng, rngs::SmallRng};

use crate::fixtures::{FIXTURES, fixture};
use crate::second_reader::integer;
use crate::support::*;

const SECTOR: usize = 4096;
const BASIS: [u16; 16] = [
    0x0001, 0xACCA, 0x3C0E, 0x163E, 0xC582, 0xED2E, 0x914C, 0x4012, 0x6C98, 0x10D8, 0x6A72, 0xB900, 0xFDB8,
    0xFB34, 0xFF38, 0x991E,
];

/// The element of the field that a number stands for.
fn element(number: usize) -> u16 {
    (0..16).filter(|bit| number >> bit & 1 == 1).fold(0, |sum, bit| sum ^ BASIS[bit])
}

fn times(a: u16, b: u16) -> u16 {
    let mut product: u32 = 0;
    for bit in (0..16).rev() {
        product <<= 1;
        if product > 0xFFFF {
            product ^= 0x1002D;
        }
        product ^= u32::from(a) * u32::from(b >> bit & 1);
    }
    product as u16
}

/// `a` to the power of 65,534.
fn inverse(a: u16) -> u16 {
    let squares = std::iter::successors(Some(a), |&square| Some(times(square, square)));
    squares.skip(1).take(15).fold(1, times)
}

fn symbol(sector: &[u8], number: usize) -> u16 {
    let low = 64 * (number / 32) + number % 32;
    element(usize::from(sector[low]) + 256 * usize::from(sector[low + 32]))
}

/// Of a file, or of one extent.
pub fn check_redundancy(file: &[u8]) {
    let content_len = integer(file, 40, 8) as usize;
    let (groups, rows) = (integer(file, 48, 4) as usize, integer(file, 52, 2) as usize);
    let content = content_len.div_ceil(SECTOR);
    // Version 3 may have commit sectors after the content, which the rest takes no account of.
    let commits = integer(file, 54, 2) as usize;
    let file = &[&file[..content * SECTOR], &file[(content + commits) * SECTOR..]].concat()[..];
    let table_len = (content + groups * rows).div_ceil(1014);
    let sectors: Vec<_> = file.chunks(SECTOR).collect();
    assert_eq!(file.len(), SECTOR * (content + groups * rows + 3 * table_len));
    assert!(file[content_len..content * SECTOR].iter().all(|&byte| byte == 0));
    let parity = &sectors[content + table_len..][..groups * rows];

    let checksums: Vec<_> = sectors[..content].iter().chain(parity).map(|sector| crc32(sector)).collect();
    let mut table = Vec::new();
    for (listed, number) in checksums.chunks(1014).zip(0_u32..) {
        let mut sector =
            [b"\x89LZPARTY", &file[40..56], &file[32..40], &number.to_le_bytes(), &[0; 4]].concat();
        sector.extend(listed.iter().flat_map(|checksum| checksum.to_le_bytes()));
        sector.resize(SECTOR, 0);
        let own = crc32(&sector);
        sector[36..40].copy_from_slice(&own.to_le_bytes());
        table.extend(sector);
    }
    assert!(file[content * SECTOR..].starts_with(&table) && file.ends_with(&table.repeat(2)));

    let batch = rows.next_power_of_two();
    for (number, stored) in parity.iter().enumerate() {
        let (row, group) = (number / groups, number % groups);
        let mut sums = [(0, 0), (33, 0), (2047, 0)];
        for (sector, place) in sectors[..content].iter().skip(group).step_by(groups).zip(batch..) {
            let above = (0..batch).fold(1, |product, i| times(product, element(place ^ i)));
            let below = (1..batch).fold(element(place ^ row), |product, i| times(product, element(i)));
            let factor = times(above, inverse(below));
            for (number, sum) in &mut sums {
                *sum ^= times(factor, symbol(sector, *number));
            }
        }
        assert!(sums.iter().all(|&(number, sum)| symbol(stored, number) == sum), "{row} {group}");
    }
}

#[test]
fn the_specification_is_enough_to_rebuild_the_parity() {
    for name in FIXTURES {
        check_redundancy(&std::fs::read(fixture(2, name)).unwrap());
    }
    let document = random_bytes(&mut SmallRng::seed_from_u64(99), 4_300_000);
    check_redundancy(&std::fs::read(&build(&[document], BuildOptions::new().parity(3.0)).path).unwrap());
}
