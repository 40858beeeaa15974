//! Files of random content, damaged and mended.

use std::io::{self, Write};

use lzindex_format::{Geometry, Label, SECTOR, Share, sector_is_intact};
use lzindex_parity::{Diagnosis, Disk, Encoder};
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::index::sample};

fn protect(content: &[u8], share: Share, threads: usize) -> (Vec<u8>, Label) {
    let label = Label { geometry: Geometry::plan(content.len() as u64, share).unwrap(), identity: 7 };
    let mut encoder = Encoder::new(label, threads);
    for piece in content.chunks(5000) {
        encoder.write_all(piece).unwrap();
    }
    let mut file = content.to_vec();
    encoder.finish(&mut file).unwrap();
    assert_eq!(file.len() as u64, label.geometry.file_len());
    (file, label)
}

fn random_bytes(rng: &mut SmallRng, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    rng.fill(&mut bytes[..]);
    bytes
}

/// Fails any read that touches one of its `refused` sectors.
struct FailingDisk<'a> {
    file: &'a [u8],
    refused: Vec<usize>,
}

impl Disk for FailingDisk<'_> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let touched = offset as usize / SECTOR..(offset as usize + buffer.len()).div_ceil(SECTOR);
        if self.refused.iter().any(|sector| touched.contains(sector)) {
            return Err(io::Error::other("bad sector"));
        }
        self.file.read_at(buffer, offset)
    }
}

fn original(disk: &dyn Disk, diagnosis: &Diagnosis) -> Vec<u8> {
    assert_eq!(diagnosis.lost(), []);
    let mut file = Vec::new();
    diagnosis.write_original(disk, &mut file).unwrap();
    file
}

#[test]
fn refused_sectors_are_mended_at_every_size_and_share() {
    let mut rng = SmallRng::seed_from_u64(1);
    for len in [1, SECTOR, SECTOR + 1, 70_000, 900_001, 5_000_000] {
        for share in [Share(1), Share::DEFAULT, Share(2000), Share::WHOLE] {
            let (file, label) = protect(&random_bytes(&mut rng, len), share, 1);
            let refused = sample(&mut rng, file.len() / SECTOR, 3).into_vec();
            let disk = FailingDisk { file: &file, refused };
            let diagnosis = Diagnosis::of(&disk, file.len() as u64, Some(label), 2).unwrap();
            assert!(diagnosis.has_refused_sector());
            let damaged: u64 = diagnosis.damaged().iter().map(|bytes| bytes.end - bytes.start).sum();
            assert_eq!(damaged, 3 * SECTOR as u64);
            assert!(original(&disk, &diagnosis) == file, "{len} {share:?}");
        }
    }
}

#[test]
fn a_group_mends_as_many_sectors_as_it_has_parity_and_no_more() {
    let (file, label) = protect(&random_bytes(&mut SmallRng::seed_from_u64(2), 3_000_000), Share(1000), 1);
    let geometry = label.geometry;
    assert!(geometry.groups() > 1);
    for excess in [0, 1] {
        let mut damaged = file.clone();
        for row in 0..geometry.parity_rows() + excess {
            damaged[row * geometry.groups() * SECTOR] ^= 1;
        }
        damaged[SECTOR] ^= 1;
        assert!(!sector_is_intact(&damaged, &geometry, 1) && sector_is_intact(&damaged, &geometry, 2));
        let disk = &damaged.as_slice();
        let diagnosis = Diagnosis::of(disk, file.len() as u64, None, 1).unwrap();
        if excess == 0 {
            assert!(original(disk, &diagnosis) == file);
            continue;
        }
        assert_eq!(diagnosis.lost().len(), geometry.parity_rows() + 1);
        assert!(diagnosis.write_original(disk, &mut io::sink()).is_err());
        let mut remains = Vec::new();
        diagnosis.write_remains(disk, &mut remains).unwrap();
        damaged[SECTOR] ^= 1;
        assert!(remains == damaged, "only the other group is mended");
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let content = random_bytes(&mut SmallRng::seed_from_u64(3), 4_000_000);
    assert!(protect(&content, Share::WHOLE, 1) == protect(&content, Share::WHOLE, 3));
}

#[test]
fn the_table_of_a_file_within_a_file_is_not_taken_for_its_own() {
    let (inner, _) = protect(b"inner", Share::DEFAULT, 1);
    let outer = [&[0; SECTOR][..], &[0; SECTOR].repeat(9), &inner].concat();
    assert!(Diagnosis::of(&outer.as_slice(), outer.len() as u64, None, 1).is_none());
}
