//! Folders, links and rests that lie, under checksums that hold.

use std::fs;
use std::ops::ControlFlow;

use lzindex_format::{Catalog, Structure};
use lzindex_query::Index;
use lzindex_restore::RestoreOptions;
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::IndexedRandom};

use crate::fixtures::fixture;
use crate::tamper::{exercise_update, repair_checksums};

#[test]
fn no_call_panics_and_nothing_is_written_outside() {
    let intact = fs::read(fixture(3, "whole.lzi")).unwrap();
    let catalog = Catalog::open(&intact).unwrap();
    let mut offsets = Vec::new();
    for (bytes, section) in catalog.block.placed_sections((intact.len() - catalog.block.bytes().len()) as u64)
    {
        if matches!(section.structure(), Structure::Tree | Structure::Rests) {
            offsets.extend(bytes.map(|offset| offset as usize).filter(|&offset| intact[offset] != 0));
        }
    }
    let mut rng = SmallRng::seed_from_u64(5);
    let mut refused = 0;
    for _ in 0..400 {
        let mut file = intact.clone();
        for _ in 0..rng.random_range(1..4) {
            file[*offsets.choose(&mut rng).unwrap()] =
                [b'.', b'/', 0, 1, 2, rng.random()][rng.random_range(0..6)];
        }
        repair_checksums(&mut file);
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("i.lzi");
        fs::write(&path, file).unwrap();
        let index = Index::open(&path).unwrap();
        let mut is_refused = RestoreOptions::new()
            .restore(&index, index.documents(), folder.path().join("a/out"), drop)
            .is_err();
        for id in index.documents().skip(2) {
            is_refused |= index.for_each_record(&[id], |_, _| ControlFlow::Continue(())).is_err();
        }
        refused += usize::from(is_refused);
        assert!(fs::read_dir(folder.path().join("a")).map_or(0, Iterator::count) <= 1);
        assert!(fs::read_dir(folder.path()).unwrap().count() <= 2);
        Index::salvage(&path).unwrap();
        exercise_update(&path, b"text", false);
    }
    assert!((40..400).contains(&refused), "{refused}");
}
