//! Damage that the parity mends, and damage that it does not.

use std::fs;
use std::ops::Range;
use std::path::Path;

use lzindex_builder::{BuildOptions, Error, OnConflict, Profile, RepairOptions};
use lzindex_query::{Checkup, FormatError, Index};
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::index::sample};

use crate::fixtures::fixture;
use crate::second_reader::integer;
use crate::support::*;
use crate::tamper::{named_texts, repair_checksums};

const SECTOR: usize = 4096;

/// An index of at least `len` bytes, with both kinds of segment. Most of it is plain, which is quick to build.
fn index_of_len(rng: &mut SmallRng, len: usize, options: BuildOptions) -> (Built, Vec<u8>) {
    let documents = [wordy_text(rng, b"abc \n", 3000), random_bytes(rng, len)];
    let built = build_as(&[Profile::Small, Profile::Default], &documents, options);
    let file = fs::read(&built.path).unwrap();
    (built, file)
}

fn spoil(rng: &mut SmallRng, file: &mut [u8], bytes: Range<usize>) {
    rng.fill(&mut file[bytes]);
}

fn sector(number: usize) -> Range<usize> {
    number * SECTOR..(number + 1) * SECTOR
}

fn checkup_of(path: &Path) -> Checkup {
    Index::check_files(path, 0).unwrap().remove(0)
}

/// Each kind of damage that is promised to be mended.
fn damaged_versions(rng: &mut SmallRng, intact: &[u8]) -> Vec<(&'static str, Vec<u8>)> {
    let len = intact.len();
    let catalog = integer(intact, 24, 8) as usize;
    let content_len = integer(intact, 40, 8) as usize;
    // Without a commit sector, a file that ends too early may have lost updates.
    let commits_len = SECTOR * integer(intact, 54, 2) as usize;
    let run = len / 200;
    let run_start = rng.random_range(0..len - run);
    let scattered = sample(rng, len / SECTOR, 3).into_iter().map(sector).collect();
    let one = |bytes: Range<usize>| Vec::from([bytes]);
    let mut versions = Vec::new();
    for (kind, stretches) in [
        ("scattered sectors", scattered),
        ("a run", one(run_start..run_start + run)),
        ("a run from the start", one(0..run)),
        ("a run over the content's end", one(content_len - run / 2..content_len + run / 2)),
        ("a run to the end", one(len - run..len)),
        ("the header", one(0..64)),
        ("the version", one(9..12)),
        ("the first and the last sector", vec![sector(0), sector(len / SECTOR - 1)]),
        ("the catalog", one(catalog..content_len)),
        ("all the parity", one(content_len..len)),
    ] {
        let mut file = intact.to_vec();
        for bytes in stretches {
            spoil(rng, &mut file, bytes);
        }
        versions.push((kind, file));
    }
    let mut headless = intact[..len - SECTOR].to_vec();
    headless[..SECTOR].fill(0);
    versions.extend([
        ("a missing last sector", intact[..len - SECTOR].to_vec()),
        ("a missing last byte", intact[..len - 1].to_vec()),
        ("missing parity", intact[..content_len + commits_len].to_vec()),
        ("no header and no last sector", headless),
    ]);
    if commits_len == 0 {
        versions.push(("bytes after the end", [intact, b"more"].concat()));
    }
    versions
}

#[test]
fn each_kind_of_damage_gives_the_original_bytes_back() {
    let mut rng = SmallRng::seed_from_u64(90);
    for len in [0, 30_000, 2_400_000, 7_000_000] {
        let (built, intact) = index_of_len(&mut rng, len, BuildOptions::new());
        let path = built.path.with_extension("damaged");
        for (kind, file) in damaged_versions(&mut rng, &intact) {
            fs::write(&path, &file).unwrap();
            let checkup = checkup_of(&path);
            assert!(!checkup.is_sound() && checkup.is_repairable(), "{len}, {kind}: {checkup:?}");
            assert_eq!(RepairOptions::new().repair(&path).unwrap().checkup, checkup);
            assert!(fs::read(&path).unwrap() == intact, "{len}, {kind}");
        }
    }
}

#[test]
fn the_verdict_is_always_right_and_a_failed_repair_changes_nothing() {
    let mut rng = SmallRng::seed_from_u64(91);
    let (built, intact) = index_of_len(&mut rng, 20_000, BuildOptions::new());
    let path = built.path.with_extension("damaged");
    let mut repaired = 0;
    for _ in 0..150 {
        let mut file = intact.clone();
        let count = rng.random_range(1..10);
        for number in sample(&mut rng, intact.len() / SECTOR, count) {
            // Without a header and a table, nothing says that the file is an index.
            spoil(&mut rng, &mut file, sector(number).start.max(64)..sector(number).end);
        }
        fs::write(&path, &file).unwrap();
        let is_repairable = checkup_of(&path).is_repairable();
        match RepairOptions::new().repair(&path) {
            Ok(_) => assert!(is_repairable && fs::read(&path).unwrap() == intact),
            Err(Error::BeyondRepair { .. }) => assert!(!is_repairable && fs::read(&path).unwrap() == file),
            Err(error) => panic!("{error}"),
        }
        repaired += usize::from(is_repairable);
    }
    assert!((30..120).contains(&repaired), "{repaired}");
}

#[test]
fn force_and_salvage_mend_the_groups_that_can_be() {
    let mut rng = SmallRng::seed_from_u64(92);
    let documents = [(); 3].map(|()| random_bytes(&mut rng, 400_000));
    let built = build(&documents, BuildOptions::new().parity(10.0));
    let mut file = fs::read(&built.path).unwrap();
    let (groups, rows) = (integer(&file, 48, 4) as usize, integer(&file, 52, 2) as usize);
    assert_eq!(groups, 2);
    // Too much of one group in the first document, and a sector of the other in the last.
    for row in 0..=rows {
        spoil(&mut rng, &mut file, sector(10 + groups * row));
    }
    spoil(&mut rng, &mut file, sector(251));
    let path = built.path.with_extension("damaged");
    fs::write(&path, &file).unwrap();
    assert_eq!(Index::salvage(&path).unwrap().lost, [b"0"]);

    let before = RepairOptions::new().force(true).repair(&path).unwrap().checkup;
    assert_eq!((before.damaged.len(), before.lost.len()), (rows + 2, rows + 1));
    let after = checkup_of(&path);
    assert_eq!((&after.damaged, &after.lost), (&before.lost, &before.lost));
}

#[test]
fn damage_to_the_parity_fails_verification_and_affects_no_document() {
    let mut rng = SmallRng::seed_from_u64(93);
    let (built, intact) = index_of_len(&mut rng, 0, BuildOptions::new());
    let path = built.path.with_extension("damaged");
    for at in (integer(&intact, 40, 8) as usize..intact.len()).step_by(211) {
        let mut file = intact.clone();
        file[at] ^= 1;
        fs::write(&path, file).unwrap();
        let index = Index::open(&path).unwrap();
        let report = index.verify().unwrap();
        assert_eq!((report.faults[0].structure, report.documents.len()), ("parity", 0), "byte {at}");
        assert!(index.verify_checksums().is_err() && !checkup_of(&path).is_sound());
    }
}

#[test]
fn a_file_without_parity_is_checked_and_not_repaired() {
    let (built, intact) = index_of_len(&mut SmallRng::seed_from_u64(94), 2000, without_parity());
    assert!(checkup_of(&built.path).is_sound() && built.index.info().parity_bytes == 0);
    let path = built.path.with_extension("damaged");
    for at in (12..intact.len()).step_by(37) {
        let mut file = intact.clone();
        file[at] ^= 1;
        fs::write(&path, file).unwrap();
        let Err(Error::BeyondRepair { checkup }) = RepairOptions::new().repair(&path) else { panic!("{at}") };
        assert!(!checkup.has_parity && !checkup.is_sound());
    }
}

#[test]
fn a_foreign_or_newer_file_is_no_damage() {
    let (built, mut file) = index_of_len(&mut SmallRng::seed_from_u64(95), 0, without_parity());
    let path = built.path.with_extension("other");
    file[8] = 4;
    repair_checksums(&mut file);
    let newer = FormatError::NewerVersion { found: 4, supported: 3 };
    for (bytes, expected) in [(&b"notes"[..], FormatError::NotAnIndex), (&file, newer)] {
        fs::write(&path, bytes).unwrap();
        let outcome = Index::check_files(&path, 1);
        assert!(matches!(outcome, Err(lzindex_query::Error::Format(error)) if error == expected));
    }
}

#[test]
fn every_update_keeps_the_parity_right_and_its_share() {
    let mut rng = SmallRng::seed_from_u64(96);
    let (built, _) = index_of_len(&mut rng, 600_000, BuildOptions::new().parity(20.0));
    let path = &built.path;
    let check = |step: &str| {
        let info = Index::open_verified(path).unwrap().info();
        let content = info.index_bytes - info.parity_bytes;
        // The commit sectors come on top, and so does the least parity of a small extent.
        let allowed = content * 18 / 100..content / 5 + 11 * SECTOR as u64;
        assert!(allowed.contains(&info.parity_bytes), "{step}: {} for {content}", info.parity_bytes);
    };
    let mut builder = BuildOptions::new().update(path).unwrap();
    builder.add_document("more", &random_bytes(&mut rng, 300_000)[..]).unwrap();
    builder.finish().unwrap();
    check("add");
    let mut builder = BuildOptions::new().update(path).unwrap();
    builder.remove("0");
    builder.finish().unwrap();
    check("remove");
    let mut builder = BuildOptions::new().create(path).unwrap();
    builder.merge(path, OnConflict::Fail).unwrap();
    builder.finish().unwrap();
    check("merge");
    BuildOptions::new().compact(path).unwrap();
    check("compact");
    BuildOptions::new().parity(0.0).update(path).unwrap().finish().unwrap();
    assert_eq!(Index::open_verified(path).unwrap().info().parity_bytes, 0);
}

#[test]
fn a_file_of_version_one_gains_parity_when_it_is_updated() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old.lzi");
    fs::copy(fixture(1, "default.lzi"), &path).unwrap();
    assert!(!checkup_of(&path).has_parity);
    let mut expected = named_texts(&Index::open(&path).unwrap());
    let mut builder = BuildOptions::new().update(&path).unwrap();
    builder.add_document("new", &b"text"[..]).unwrap();
    builder.finish().unwrap();

    let mut file = fs::read(&path).unwrap();
    file[..SECTOR].fill(0);
    fs::write(&path, file).unwrap();
    RepairOptions::new().repair(&path).unwrap();
    expected.push((b"new".into(), b"text".into()));
    assert_eq!(named_texts(&Index::open_verified(&path).unwrap()), expected);
}
