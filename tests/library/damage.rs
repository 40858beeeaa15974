//! Cut and altered files.

use std::fs;
use std::io::Read;
use std::ops::{ControlFlow, Range};
use std::os::unix::fs::FileExt;

use lzindex_builder::{BuildOptions, Copies, CopyTuning, Profile};
use lzindex_query::{DocumentId, Error, Fault, FormatError, Index, Salvage};
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::IndexedRandom};

use crate::fixtures::fixture;
use crate::second_reader_v2::Decoded;
use crate::support::*;
use crate::tamper::*;

fn open_error(built: &Built, bytes: &[u8]) -> FormatError {
    let path = built.path.with_extension("damaged");
    fs::write(&path, bytes).unwrap();
    match Index::open(&path) {
        Err(Error::Format(error)) => error,
        other => panic!("expected a format error, found {other:?}"),
    }
}

#[test]
fn errors_say_whether_a_file_is_cut_newer_or_foreign() {
    let built = build(&[b"some text"], without_parity());
    let mut file = fs::read(&built.path).unwrap();
    for len in 1..file.len() {
        assert!(
            matches!(open_error(&built, &file[..len]), FormatError::Truncated { found, .. } if found == len as u64)
        );
    }
    assert_eq!(open_error(&built, b""), FormatError::NotAnIndex);
    assert_eq!(open_error(&built, b"just some notes\n"), FormatError::NotAnIndex);
    file[8] = 4;
    assert!(matches!(open_error(&built, &file), FormatError::Damaged(_)));
    repair_checksums(&mut file);
    assert_eq!(open_error(&built, &file), FormatError::NewerVersion { found: 4, supported: 3 });
}

/// An index to be damaged. Its second document is removed.
struct Victim {
    built: Built,
    intact: Vec<u8>,
    /// The text of all documents, end to end.
    text: Vec<u8>,
    /// The structures that the index was made to have, which get most of the mutations.
    aimed_at: &'static [u16],
}

impl Victim {
    fn new(documents: &[Vec<u8>], options: BuildOptions, aimed_at: &'static [u16]) -> Self {
        let built = build(documents, options);
        let mut builder = without_parity().update(&built.path).unwrap();
        assert!(builder.remove("1"));
        builder.finish().unwrap();
        let intact = fs::read(&built.path).unwrap();
        Victim { built, intact, text: documents.concat(), aimed_at }
    }

    fn of_several_segments(rng: &mut SmallRng, len: usize, profile: Profile) -> Self {
        let text = wordy_text(rng, b"abcdef \n", len);
        let options = without_parity().segment_size(len as u64 * 2 / 3).profile(profile);
        Victim::new(&cut(rng, &text, 5), options, &[])
    }

    /// With copies of copies, and copies of the removed document.
    fn with_copies(rng: &mut SmallRng, len: usize, margin: u64, profile: Profile) -> Self {
        let first = random_text(rng, b"abcdef \n", len);
        let mut documents = history(rng, first, 7);
        documents.insert(0, wordy_text(rng, b"abc\n", 40));
        let tuning = CopyTuning::new(8, margin, 64, 100_000);
        let options = without_parity().segment_size(len as u64).copies(Copies::Always).copy_tuning(tuning);
        let victim = Victim::new(&documents, options.profile(profile), &[2, 3, 6, 7, 8]);
        let decoded = Decoded::new(&victim.intact);
        assert!(decoded.depth() > 1 && decoded.has_removed_source());
        victim
    }

    fn with_plain_stretches(rng: &mut SmallRng, copies: Copies) -> Self {
        let words = wordy_text(rng, b"abcdef \n", 200);
        let noise = random_bytes(rng, 1100);
        let documents = [words, noise.clone(), random_bytes(rng, 1100), noise[300..600].to_vec()];
        let victim = Victim::new(&documents, without_parity().copies(copies), &[28]);
        let info = victim.built.index.info();
        assert!(info.plain_bytes == 2200 && (info.copy_count > 0) == (copies == Copies::Always), "{info:?}");
        victim
    }

    /// The fixture with three layers, without its unfinished update.
    fn with_layers() -> Self {
        let built = build(&[b""; 0], without_parity());
        let fixture = fixture(3, "layers.lzi");
        let index = Index::open(&fixture).unwrap();
        let intact = fs::read(fixture).unwrap()[..index.info().index_bytes as usize].to_vec();
        let text = named_texts(&index).into_iter().flat_map(|(_, text)| text).collect();
        Victim { built, intact, text, aimed_at: &[13, 14] }
    }

    /// The tables and sections of the last extent, each as often as it is to be chosen.
    fn targets(&self) -> Vec<Range<usize>> {
        let mut targets = Vec::new();
        let last = extents(&self.intact).pop().unwrap();
        if last > 0 {
            targets.extend(vec![last..last + 56; 8]);
        }
        for offset in blocks_of_extent(&self.intact, last).unwrap() {
            let (table, sections) = block(&self.intact, offset).unwrap();
            targets.extend(vec![table; 4]);
            for section in sections.into_iter().filter(|section| !section.content.is_empty()) {
                let times = if self.aimed_at.contains(&section.kind.0) { 8 } else { 1 };
                targets.extend(vec![section.content; times]);
            }
        }
        targets
    }
}

#[test]
fn verification_catches_a_change_to_any_byte() {
    let mut rng = SmallRng::seed_from_u64(12);
    for Victim { built, intact, .. } in [
        Victim::of_several_segments(&mut rng, 100, Profile::Default),
        Victim::of_several_segments(&mut rng, 100, Profile::Small),
        // This one also has a copy, of the removed document.
        Victim::with_plain_stretches(&mut rng, Copies::Always),
    ] {
        let path = built.path.with_extension("damaged");
        fs::write(&path, &intact).unwrap();
        let file = fs::File::options().write(true).open(&path).unwrap();
        for (&byte, at) in intact.iter().zip(0..) {
            file.write_all_at(&[byte ^ rng.random_range(1..=255)], at).unwrap();
            assert!(matches!(Index::open_verified(&path), Err(Error::Format(_))), "byte {at}");
            file.write_all_at(&[byte], at).unwrap();
        }
        Index::open_verified(&path).unwrap();
    }
}

/// Mutates `victim` and repairs its checksums. `LZINDEX_MUTATIONS` overrides how many times.
fn check_mutations(rng: &mut SmallRng, victim: &Victim, usual: usize) {
    let mutations = std::env::var("LZINDEX_MUTATIONS").map_or(usual, |number| number.parse().unwrap());
    let path = victim.built.path.with_extension("damaged");
    let targets = victim.targets();
    let mut passed = 0;
    for mutation in 0..mutations {
        let mut file = victim.intact.clone();
        for _ in 0..rng.random_range(1..=2) {
            let bytes = targets.choose(rng).unwrap().clone();
            let (at, other) = (rng.random_range(bytes.clone()), rng.random_range(bytes));
            match rng.random_range(0..4) {
                0 => file[at] = rng.random(),
                1 => file.swap(at, other),
                _ => file[at] ^= 1 << rng.random_range(0..8),
            }
        }
        repair_checksums(&mut file);
        fs::write(&path, file).unwrap();
        let needles = [2, 8, 40].map(|longest| sample(rng, &victim.text, longest));
        let is_sound = exercise(&path, &needles.each_ref().map(Vec::as_slice));
        // An update waits for the disk, so only some files get one.
        if mutation % 4 == 0 {
            exercise_update(&path, &sample(rng, &victim.text, 300), is_sound);
        }
        passed += usize::from(is_sound);
    }
    // Some changes are harmless, such as one to a name. That any pass shows that the repair works.
    assert!((1..mutations / 2).contains(&passed), "{passed} passed");
}

#[test]
fn mutations_with_repaired_checksums_never_panic_and_never_pass_with_wrong_answers() {
    let mut rng = SmallRng::seed_from_u64(18);
    for (len, profile) in [300, 9000].into_iter().flat_map(|len| PROFILES.map(|profile| (len, profile))) {
        let victim = Victim::of_several_segments(&mut rng, len, profile);
        check_mutations(&mut rng, &victim, if profile == Profile::Small { 400 } else { 250 });
    }
}

#[test]
fn mutations_of_copies_never_panic_and_never_pass_with_wrong_answers() {
    let mut rng = SmallRng::seed_from_u64(75);
    for (len, margin, profile) in [
        (100, 0, Profile::Default),
        (150, 2, Profile::Default),
        (400, 5, Profile::Fast),
        (300, 5, Profile::Small),
    ] {
        let victim = Victim::with_copies(&mut rng, len, margin, profile);
        check_mutations(&mut rng, &victim, 150);
    }
}

#[test]
fn mutations_of_plain_stretches_never_panic_and_never_pass_with_wrong_answers() {
    let mut rng = SmallRng::seed_from_u64(76);
    for copies in [Copies::Never, Copies::Always] {
        let victim = Victim::with_plain_stretches(&mut rng, copies);
        check_mutations(&mut rng, &victim, 200);
    }
}

#[test]
fn mutations_of_layers_never_panic_and_never_pass_with_wrong_answers() {
    check_mutations(&mut SmallRng::seed_from_u64(77), &Victim::with_layers(), 100);
}

/// Four documents: one in each of segments 0 and 2, one over segments 0 and 1, and one in segment 1.
fn damaged(
    block_number: usize,
    change: impl FnOnce(&mut Vec<u8>, usize, Vec<Section>),
) -> (Built, [Vec<u8>; 4]) {
    let mut rng = SmallRng::seed_from_u64(19);
    let documents = [499, 999, 499, 700].map(|len| random_text(&mut rng, b"abc\n", len));
    let built = build(&documents, without_parity().segment_size(1000));
    let mut file = fs::read(&built.path).unwrap();
    let offset = blocks(&file).unwrap()[block_number];
    let sections = block(&file, offset).unwrap().1;
    change(&mut file, offset, sections);
    fs::remove_file(&built.path).and_then(|()| fs::write(&built.path, file)).unwrap();
    (built, documents)
}

fn flip(kind: (u16, u16)) -> impl FnOnce(&mut Vec<u8>, usize, Vec<Section>) {
    move |file, _, sections| {
        file[sections.iter().find(|section| section.kind == kind).unwrap().content.start + 4] ^= 1
    }
}

fn salvaged(built: &Built) -> (Vec<Vec<u8>>, Vec<Vec<u8>>) {
    let Salvage { index, lost, faults, .. } = Index::salvage(&built.path).unwrap();
    assert!(!faults.is_empty());
    (
        index
            .documents()
            .map(|id| index.extract(id, 0..index.document(id).unwrap().len()).unwrap())
            .collect(),
        lost,
    )
}

#[test]
fn verification_names_the_section_and_its_documents() {
    let (built, _) = damaged(1, flip((17, 1)));
    let report = Index::open(&built.path).unwrap().verify().unwrap();
    assert_eq!(
        report.faults.iter().map(Fault::to_string).collect::<Vec<_>>(),
        ["segment 1, lztrie: a section fails its checksum"]
    );
    assert_eq!(report.documents, [1, 2].map(DocumentId::new));
}

#[test]
fn damaged_text_is_never_extracted_whole() {
    let (built, documents) = damaged(2, flip((17, 1)));
    let (index, last) = (Index::open(&built.path).unwrap(), DocumentId::new(3));
    assert!(matches!(index.extract(last, 0..700), Err(Error::Format(FormatError::Damaged(_)))));
    assert!(index.reader(last).unwrap().read_to_end(&mut Vec::new()).is_err());
    assert!(index.restore([last], |_| ControlFlow::Continue(())).is_err());
    assert_eq!(index.extract(DocumentId::new(0), 0..499).unwrap(), documents[0]);
}

#[test]
fn salvage_recovers_the_documents_of_whole_segments() {
    let wipe_node_map = |file: &mut Vec<u8>, _, sections: Vec<Section>| {
        file[sections.iter().find(|s| s.kind == (18, 0)).unwrap().content.clone()].fill(0)
    };
    let (in_node_map, [first, .., last]) = damaged(1, wipe_node_map);
    let (in_table, _) = damaged(1, |file, offset, _| file[offset + 40] ^= 1);
    for built in [in_node_map, in_table] {
        assert_eq!(salvaged(&built), (vec![first.clone(), last.clone()], vec![b"1".to_vec(), b"2".to_vec()]));
    }
}

#[test]
fn salvage_tries_each_document_of_a_damaged_segment() {
    let in_padding = |file: &mut Vec<u8>, _, sections: Vec<Section>| file[sections[0].content.end + 8] = 1;
    let (built, documents) = damaged(1, in_padding);
    assert_eq!(salvaged(&built), (documents.to_vec(), Vec::new()));
}

#[test]
fn nothing_is_restored_under_a_damaged_name() {
    let index = Index::open(&damaged(3, flip((4, 0))).0.path).unwrap();
    assert!(matches!(index.restore(index.documents(), |_| ControlFlow::Continue(())), Err(Error::Format(_))));
}

#[test]
fn salvage_needs_neither_the_search_structures_nor_the_header_nor_the_catalog() {
    let (in_range, documents) = damaged(1, flip((24, 0)));
    let (in_header, _) = damaged(0, |file, _, _| file[..64].fill(0));
    let (in_names, _) = damaged(3, flip((4, 0)));
    let (truncated, _) = damaged(3, |file, offset, _| file.truncate(offset + 10));
    for built in [&in_range, &in_header, &in_names, &truncated] {
        assert_eq!(salvaged(built), (documents.to_vec(), Vec::new()));
    }
    assert_eq!(
        [in_header, truncated].map(|built| Index::salvage(&built.path).unwrap().has_names),
        [true, false]
    );
}

#[test]
fn an_unknown_section_is_skipped_unless_it_is_required() {
    let built = build(&[b"some text"], without_parity());
    let intact = fs::read(&built.path).unwrap();
    let catalog = *blocks(&intact).unwrap().last().unwrap();
    let (table, sections) = block(&intact, catalog).unwrap();
    let with_flags = |flags: u64| {
        let sections_len = (intact.len() - table.end) as u64;
        let mut file = intact[..catalog + 32 * (1 + sections.len())].to_vec();
        file.extend([999 | flags << 32 | 8 << 48, 1, sections_len, 0].into_iter().flat_map(u64::to_le_bytes));
        file.resize(file.len().next_multiple_of(64), 0);
        file.extend(intact[table.end..].iter().chain(&[0; 64]));
        for (at, value) in
            [(catalog, sections.len() as u64 + 1), (catalog + 8, sections_len + 64), (16, file.len() as u64)]
        {
            file[at..at + 8].copy_from_slice(&value.to_le_bytes());
        }
        repair_checksums(&mut file);
        file
    };
    assert_eq!(open_error(&built, &with_flags(1)), FormatError::NewerFeature { structure: 999 });
    let path = built.path.with_extension("newer");
    fs::write(&path, with_flags(0)).unwrap();
    assert_eq!(Index::open_verified(&path).unwrap().count("text").unwrap(), 1);
}
