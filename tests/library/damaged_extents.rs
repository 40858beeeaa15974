//! Damage to a file that updates have been appended to.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::ops::Range;
use std::path::PathBuf;

use lzindex_builder::{BuildOptions, Error, Profile, RepairOptions};
use lzindex_query::{Checkup, FormatError, Index, Salvage};
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::second_reader::integer;
use crate::support::*;
use crate::tamper::{block, extents, named_texts};

const SECTOR: usize = 4096;
/// A catalog with a few such names is too large to be written again with each update.
const LONG_NAME: usize = 3000;

type Documents = BTreeMap<Vec<u8>, Vec<u8>>;

/// A file after some update.
struct Version {
    file: Vec<u8>,
    documents: Documents,
}

/// A base and three appended extents. The catalog of the last supersedes that of the one before.
struct History {
    _built: Built,
    versions: Vec<Version>,
    /// For damaged files.
    path: PathBuf,
    rng: SmallRng,
}

impl History {
    fn new(profile: Profile, parity: f64) -> Self {
        let mut rng = SmallRng::seed_from_u64(130);
        let options = BuildOptions::new().profile(profile).parity(parity);
        let built = build(&[b""; 0], options.clone());
        let mut documents = Documents::new();
        let mut versions: Vec<Version> = Vec::new();
        for (step, (names, name_len)) in
            [(20, LONG_NAME), (7, LONG_NAME), (2, 9), (2, 9)].into_iter().enumerate()
        {
            let mut builder =
                if step == 0 { options.create(&built.path) } else { options.update(&built.path) }.unwrap();
            // Each update drops a document of the step before it.
            let previous = format!("{}.", step.wrapping_sub(1));
            if let Some(name) = documents.keys().find(|name| name.starts_with(previous.as_bytes())).cloned() {
                assert!(builder.remove(&name));
                documents.remove(&name);
            }
            for number in 0..names {
                let name = format!("{:x<name_len$}", format!("{step}.{number}"));
                let text = match (step, number) {
                    (0, 9) => random_bytes(&mut rng, if parity > 0.0 { 900_000 } else { 250_000 }),
                    _ => random_text(&mut rng, b"abcdef \n", 300),
                };
                builder.add_document(&name, &text[..]).unwrap();
                documents.insert(name.into(), text);
            }
            builder.finish().unwrap();
            versions.push(Version { file: fs::read(&built.path).unwrap(), documents: documents.clone() });
        }
        let history = History { path: built.path.with_extension("damaged"), _built: built, versions, rng };
        assert_eq!(
            extents(history.file()),
            Vec::from_iter((0..4).map(|extent| history.extent(extent).start))
        );
        assert!(has_structure(&history.open(history.file()).unwrap(), "superseded"));
        history
    }

    fn last(&self) -> &Version {
        &self.versions[self.versions.len() - 1]
    }

    fn file(&self) -> &[u8] {
        &self.last().file
    }

    fn extent(&self, number: usize) -> Range<usize> {
        let start = number.checked_sub(1).map_or(0, |before| self.versions[before].file.len());
        start..self.versions[number].file.len()
    }

    fn catalog(&self, extent: usize) -> Range<usize> {
        let start = self.extent(extent).start;
        integer(self.file(), start + 24, 8) as usize..start + integer(self.file(), start + 40, 8) as usize
    }

    fn commits(&self) -> [Range<usize>; 2] {
        let first = self.catalog(0).end.next_multiple_of(SECTOR);
        [first, first + SECTOR].map(|start| start..start + SECTOR)
    }

    fn spoiled(&mut self, stretches: impl IntoIterator<Item = Range<usize>>) -> Vec<u8> {
        let mut file = self.file().to_vec();
        for byte in stretches.into_iter().flatten() {
            file[byte] ^= self.rng.random_range(1..=255);
        }
        file
    }

    /// Puts `file` at the path for damaged ones, as the other calls do too.
    fn open(&self, file: &[u8]) -> Result<Index, lzindex_query::Error> {
        fs::write(&self.path, file).unwrap();
        Index::open(&self.path)
    }

    fn checkup(&self, file: &[u8]) -> Checkup {
        fs::write(&self.path, file).unwrap();
        Index::check_files(&self.path, 1).unwrap().remove(0)
    }

    /// Whether a repair succeeds. It must then give the original, and otherwise change nothing.
    fn repairs(&self, file: &[u8]) -> bool {
        let checkup = self.checkup(file);
        assert!(!checkup.is_sound());
        match RepairOptions::new().repair(&self.path) {
            Ok(_) => assert!(checkup.is_repairable() && fs::read(&self.path).unwrap() == self.file()),
            Err(Error::BeyondRepair { .. }) => assert!(fs::read(&self.path).unwrap() == file),
            Err(error) => panic!("{error}"),
        }
        checkup.is_repairable()
    }

    /// With what comes back.
    fn salvage(&self, file: &[u8]) -> (Salvage, Documents) {
        fs::write(&self.path, file).unwrap();
        let salvage = Index::salvage(&self.path).unwrap();
        assert_eq!(salvage.faults.is_empty(), file.starts_with(self.file()));
        let documents = documents_of(&salvage.index);
        (salvage, documents)
    }
}

fn documents_of(index: &Index) -> Documents {
    named_texts(index).into_iter().collect()
}

fn histories() -> [History; 2] {
    [History::new(Profile::Default, 1.5), History::new(Profile::Small, 0.0)]
}

#[test]
fn a_changed_byte_in_any_part_of_any_extent_is_found_and_with_parity_repaired() {
    for (mut history, has_parity) in histories().into_iter().zip([true, false]) {
        let mut places =
            Vec::from_iter(history.commits().into_iter().flat_map(|bytes| [bytes.start + 20, bytes.end - 1]));
        for number in 0..history.versions.len() {
            let (extent, catalog) = (history.extent(number), history.catalog(number));
            places.extend([extent.start + 30, extent.start + 70, catalog.start - 100, catalog.start + 40]);
            places.extend([catalog.end - 100, catalog.end, extent.end - 1]);
            places.extend(has_parity.then(|| extent.end - 3 * SECTOR));
        }
        for at in places {
            let file = history.spoiled(std::iter::once(at..at + 1));
            if let Ok(index) = history.open(&file) {
                assert!(
                    !index.verify().unwrap().faults.is_empty() && index.verify_checksums().is_err(),
                    "{at}"
                );
            }
            assert!(history.checkup(&file).damaged.iter().any(|bytes| bytes.start <= at as u64), "{at}");
            let is_content =
                |extent| (history.extent(extent).start..history.catalog(extent).end).contains(&at);
            assert_eq!(history.repairs(&file), has_parity || !(0..4).any(is_content), "{at}");
        }
    }
}

#[test]
fn every_extent_mends_its_own_sectors_and_both_commit_sectors_are_restored() {
    let mut history = History::new(Profile::Small, 1.5);
    let [first, second] = history.commits();
    for commit in history.commits() {
        let file = history.spoiled([commit]);
        assert!(documents_of(&history.open(&file).unwrap()) == history.last().documents);
    }
    let file = history.spoiled(history.commits());
    assert!(history.open(&file).unwrap_err().to_string().contains("both commit sectors"));

    let starts: Vec<_> = (0..4).map(|number| history.extent(number).start).collect();
    let runs = starts.into_iter().map(|start| start.saturating_sub(SECTOR)..start + 3 * SECTOR);
    let file = history.spoiled(runs.chain([first, second]));
    assert!(history.salvage(&file).1 == history.last().documents && history.repairs(&file));
}

#[test]
fn an_unfinished_update_is_no_damage_and_is_never_taken_for_a_finished_one() {
    for mut history in histories() {
        let before = &history.versions[2];
        let last = history.extent(3);
        for end in [last.start + 30, last.end - 1, last.end] {
            let file = [&before.file, &history.file()[last.start..end]].concat();
            assert!(history.checkup(&file).is_sound());
            assert!(documents_of(&Index::open_verified(&history.path).unwrap()) == before.documents);
            let salvage = Index::salvage(&history.path).unwrap();
            assert!(salvage.faults.is_empty() && documents_of(&salvage.index) == before.documents);
        }
        // Without a commit, what follows the last extent may as well be a part of a later one.
        let file = [history.spoiled(history.commits()), vec![7; 100]].concat();
        assert!(history.checkup(&file).loses_updates && !history.repairs(&file));
        RepairOptions::new().force(true).repair(&history.path).unwrap();
        assert!(fs::read(&history.path).unwrap() == history.file());
    }
}

#[test]
fn a_file_that_is_cut_becomes_an_earlier_version_only_by_force() {
    for history in histories() {
        for (number, version) in history.versions[..3].iter().enumerate() {
            let content_end = history.catalog(number).end;
            let next = history.extent(number + 1).start;
            for len in [content_end, next - 1, next, next + 30, history.catalog(number + 1).start] {
                let cut = &history.file()[..len];
                let error = history.open(cut).unwrap_err();
                assert!(
                    matches!(error, lzindex_query::Error::Format(FormatError::Truncated { .. })),
                    "{len}"
                );

                let (salvage, documents) = history.salvage(cut);
                assert!(salvage.lacks_catalog && salvage.has_names && salvage.lost.is_empty(), "{len}");
                assert!(version.documents.iter().all(|(name, text)| documents[name] == *text), "{len}");
                if len == history.catalog(number + 1).start {
                    let texts: Vec<_> = documents.values().collect();
                    assert!(
                        history.versions[number + 1].documents.values().all(|text| texts.contains(&text))
                    );
                }

                assert!(history.checkup(cut).loses_updates && !history.repairs(cut), "{len}");
                RepairOptions::new().force(true).repair(&history.path).unwrap();
                assert!(fs::read(&history.path).unwrap() == version.file, "{len}");
            }
        }
        let without_parity = &history.file()[..history.catalog(3).end - 1];
        assert!(
            history.salvage(without_parity).1 == history.last().documents && history.repairs(without_parity)
        );
    }
}

#[test]
fn a_lost_catalog_costs_only_the_names_of_its_own_documents() {
    let mut history = History::new(Profile::Default, 0.0);
    for extent in 0..4 {
        let start = history.catalog(extent).start;
        let file = history.spoiled(std::iter::once(start..start + 64));
        let (salvage, documents) = history.salvage(&file);
        let is_superseded = extent == 2;
        assert_eq!(salvage.lacks_catalog, !is_superseded);
        assert!(!is_superseded || documents == history.last().documents);
        for (name, text) in &history.last().documents {
            if is_superseded || !name.starts_with(format!("{extent}.").as_bytes()) {
                assert!(documents[name] == *text, "{extent}");
            } else {
                assert!(
                    !documents.contains_key(name) && documents.values().any(|found| found == text),
                    "{extent}"
                );
            }
        }
    }
}

#[test]
fn a_damaged_segment_costs_only_its_documents_that_are_not_dropped() {
    let mut history = History::new(Profile::Default, 0.0);
    let (table, _) = block(history.file(), history.extent(1).start + 64).unwrap();
    let file = history.spoiled(std::iter::once(table.end..table.end + 4));
    let mut spared = history.last().documents.clone();
    let affected: Vec<_> =
        spared.extract_if(.., |name, _| name.starts_with(b"1.")).map(|(name, _)| name).collect();

    let index = history.open(&file).unwrap();
    let report = index.verify().unwrap();
    assert!(report.faults.iter().all(|fault| fault.segment == Some(1)));
    assert!(
        report.documents.iter().map(|&id| index.document(id).unwrap().name().unwrap()).eq(affected.clone())
    );
    drop(index);

    let (salvage, documents) = history.salvage(&file);
    assert!(salvage.lost == affected && documents == spared && !salvage.lacks_catalog);
}

#[test]
fn bytes_that_are_inserted_or_removed_in_any_extent_are_repaired() {
    let mut history = History::new(Profile::Default, 1.5);
    let mut starts = vec![history.commits()[0].start + 9];
    for number in 0..4 {
        let (extent, catalog) = (history.extent(number), history.catalog(number));
        starts.extend([extent.start + 20, catalog.start - 100, catalog.start + 200, extent.end - 3 * SECTOR]);
    }
    for (start, round) in starts.into_iter().zip(0..) {
        let (removed, added) = [(1, 0), (0, 1), (0, 5000), (3000, 0), (0, SECTOR)][round % 5];
        let added = random_bytes(&mut history.rng, added);
        let file = [&history.file()[..start], &added, &history.file()[start + removed..]].concat();
        assert!(history.salvage(&file).1 == history.last().documents && history.repairs(&file), "{start}");
    }
}

#[test]
fn an_extent_without_all_that_came_before_it_is_no_index() {
    let history = History::new(Profile::Default, 1.5);
    let file = &history.file()[history.extent(3)];
    assert!(history.open(file).unwrap_err().to_string().contains("the start of the file is missing"));
    assert!(!history.repairs(file));
}

#[test]
fn a_checked_read_of_an_appended_extent_is_right_or_fails() {
    let mut history = History::new(Profile::Default, 1.5);
    let read_names = |index: &Index| -> Result<BTreeSet<_>, _> {
        index.documents().map(|id| index.document(id)?.name()).collect()
    };
    let names: BTreeSet<_> = history.last().documents.keys().cloned().collect();
    for (extent, is_read) in [(1, true), (2, false), (3, true)] {
        let catalog = history.catalog(extent);
        let (_, sections) = block(history.file(), catalog.start).unwrap();
        let end = sections.into_iter().find(|section| section.kind == (4, 0)).unwrap().content.end;
        let file = history.spoiled(std::iter::once(end - 1..end));
        let index = history.open(&file).unwrap();
        assert_eq!(read_names(&index).unwrap() != names, is_read);
        let checked = index.checked().and_then(|index| read_names(&index));
        assert!(checked.ok().as_ref() == Some(&names).filter(|_| !is_read), "{extent}");
    }
}
