//! Damage to text that is copied, damage to the table of copies, and tables that are wrong on purpose.

use std::fs;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use lzindex_builder::{Copies, CopyTuning};
use lzindex_query::{DocumentId, Error, Index};
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::forgery::{with_catalog, write_beside};
use crate::second_reader::read_catalog;
use crate::second_reader_v2::Decoded;
use crate::support::*;
use crate::tamper::*;

/// Versions of three unrelated texts over several segments, without the very first document.
struct Versions {
    built: Built,
    file: Vec<u8>,
    /// The names and texts that remain.
    documents: Vec<(Vec<u8>, Vec<u8>)>,
}

impl Versions {
    fn new(rng: &mut SmallRng) -> Self {
        let histories = [(); 3].map(|()| {
            let first = random_text(rng, b"abcdefghijklmno\n", 300);
            history(rng, first, 4)
        });
        let texts: Vec<_> = (0..12).map(|number| histories[number % 3][number / 3].clone()).collect();
        let tuning = CopyTuning::new(12, rng.random_range(0..6), 64, 100_000);
        let built =
            build(&texts, without_parity().segment_size(250).copies(Copies::Always).copy_tuning(tuning));
        let mut builder = without_parity().update(&built.path).unwrap();
        assert!(builder.remove("0"));
        builder.finish().unwrap();
        let file = fs::read(&built.path).unwrap();
        let decoded = Decoded::new(&file);
        assert!(decoded.depth() > 1 && decoded.has_removed_source());
        let names = (0..).map(|number: usize| number.to_string().into_bytes());
        Versions { built, file, documents: names.zip(texts).skip(1).collect() }
    }

    /// The offset of each segment's block, with whether each document needs that segment.
    fn segments(&self) -> Vec<(usize, Vec<bool>)> {
        let decoded = Decoded::new(&self.file);
        let mut offsets = blocks(&self.file).unwrap();
        offsets.pop();
        assert!(offsets.len() > 3);
        offsets.into_iter().enumerate().map(|(segment, offset)| (offset, decoded.needs(segment))).collect()
    }

    fn damaged(&self, change: impl FnOnce(&mut [u8])) -> PathBuf {
        let mut file = self.file.clone();
        change(&mut file);
        write_beside(&self.built, &file)
    }

    fn with_wiped_text(&self, segment_offset: usize) -> PathBuf {
        let (_, sections) = block(&self.file, segment_offset).unwrap();
        let node_map = sections.into_iter().find(|section| section.kind == (18, 0)).unwrap();
        self.damaged(|file| file[node_map.content].fill(0))
    }

    /// Whether each document is lost. Checks that the others come back as they were.
    fn losses(&self, path: PathBuf) -> Vec<bool> {
        let salvage = Index::salvage(path).unwrap();
        assert!(salvage.has_names && !salvage.faults.is_empty(), "{:?}", salvage.faults);
        let kept = self.documents.iter().filter(|(name, _)| !salvage.lost.contains(name));
        assert!(named_texts(&salvage.index).iter().eq(kept));
        assert_eq!(salvage.index.documents().count() + salvage.lost.len(), self.documents.len());
        self.documents.iter().map(|(name, _)| salvage.lost.contains(name)).collect()
    }
}

#[test]
fn verification_names_every_document_that_copies_from_a_damaged_segment() {
    let versions = Versions::new(&mut SmallRng::seed_from_u64(72));
    for (segment, (offset, needs)) in versions.segments().into_iter().enumerate() {
        let index = Index::open(versions.with_wiped_text(offset)).unwrap();
        let report = index.verify().unwrap();
        assert_eq!(report.faults.iter().map(|fault| fault.segment).collect::<Vec<_>>(), [Some(segment)]);
        assert_eq!(report.documents, index.documents().filter(|id| needs[id.number()]).collect::<Vec<_>>());
        // The first segment holds only text of the removed document, which its three later versions copy.
        if segment == 0 {
            assert_eq!(report.documents, [2, 5, 8].map(DocumentId::new));
        }
    }
}

#[test]
fn salvage_loses_only_the_documents_that_need_a_damaged_segment() {
    let mut rng = SmallRng::seed_from_u64(73);
    for _ in 0..4 {
        let versions = Versions::new(&mut rng);
        for (offset, needs) in versions.segments() {
            assert_eq!(versions.losses(versions.damaged(|file| file[offset + 40] ^= 1)), needs);
            // A document that takes only its separator from wiped text may still come out right.
            let losses = versions.losses(versions.with_wiped_text(offset));
            assert!(losses.iter().zip(&needs).all(|(is_lost, needs)| !is_lost || *needs));
        }
    }
}

#[test]
fn salvage_survives_damage_to_each_section_of_the_copies() {
    let mut rng = SmallRng::seed_from_u64(74);
    let versions = Versions::new(&mut rng);
    let (_, mut sections) = block(&versions.file, *blocks(&versions.file).unwrap().last().unwrap()).unwrap();
    sections.retain(|section| (6..=8).contains(&section.kind.0));
    assert_eq!(sections.len(), 25 + 11 + 7);
    for Section { kind, content, .. } in sections.into_iter().filter(|section| !section.content.is_empty()) {
        let is_needed_for_text = matches!(kind, (6, 1..=7 | 9..=13));
        for round in 0..8 {
            let path = versions.damaged(|file| match round {
                0 => file[content.clone()].iter_mut().for_each(|byte| *byte = !*byte),
                _ => file[rng.random_range(content.clone())] ^= 1 << rng.random_range(0..8),
            });
            println!("section {kind:?}, round {round}");
            let losses = versions.losses(path);
            assert!(is_needed_for_text || !losses.contains(&true));
        }
    }
}

/// Documents that are one paragraph between two bytes of their own, so that entry `n` of the table is the
/// copy of the paragraph in document `n`.
struct Paragraphs {
    built: Built,
    documents: Vec<Vec<u8>>,
}

impl Paragraphs {
    const COUNT: usize = 100;
    const LENS: (u64, u64) = (6, 6);
    const SOURCES: (u64, u64) = (6, 7);

    fn new() -> Self {
        let paragraph: Vec<u8> = (150..210).collect();
        let documents: Vec<_> =
            (20..).take(Self::COUNT).map(|own: u8| [&[own], &paragraph[..], &[own]].concat()).collect();
        let options = without_parity().copies(Copies::Always).copy_tuning(CopyTuning::new(8, 3, 1, 100_000));
        let built = build(&documents, options);
        assert_eq!(built.index.info().copy_count, Self::COUNT as u64 - 1);
        let file = fs::read(&built.path).unwrap();
        assert!(with_catalog(&file, &read_catalog(&file)) == file);
        Paragraphs { built, documents }
    }

    /// The position of the paragraph in a document.
    fn start(&self, document: usize) -> u64 {
        (document * (self.documents[0].len() + 1) + 1) as u64
    }

    /// The index with one array of its catalog changed.
    fn changed(&self, kind: (u64, u64), change: impl FnOnce(&mut [u64])) -> PathBuf {
        let file = fs::read(&self.built.path).unwrap();
        let mut catalog = read_catalog(&file);
        let (values, width) = catalog.get_mut(&kind).unwrap();
        change(values);
        *width = (values.iter().max().unwrap().ilog2() + 1).into();
        write_beside(&self.built, &with_catalog(&file, &catalog))
    }

    /// Checks that `document` cannot be read, that the table is refused, and that every other call ends.
    fn check_refused(&self, path: PathBuf, document: usize) {
        let text = &self.documents[document];
        // Only work without a bound would meet this deadline.
        let index = Index::open(&path).unwrap().with_deadline(Instant::now() + Duration::from_secs(60));
        let extracted = index.extract(DocumentId::new(document), 0..text.len() as u64);
        assert!(matches!(extracted, Err(Error::Format(_))), "{extracted:?}");
        assert_eq!(index.verify().unwrap().faults[0].structure, "copies");
        let mut builder = without_parity().update(&path).unwrap();
        assert!(builder.add_document("new", &b"text"[..]).and_then(|()| builder.finish()).is_err());
        assert!(!exercise(&path, &[&text[..3], &text[5..8], &text[1..40], text]));

        let salvaged = named_texts(&Index::salvage(&path).unwrap().index);
        assert_eq!(salvaged[0].1, self.documents[0]);
        for (name, text) in salvaged {
            assert_eq!(text, self.documents[str::from_utf8(&name).unwrap().parse::<usize>().unwrap()]);
        }
    }
}

#[test]
fn a_source_that_is_not_before_its_copy_is_refused() {
    let paragraphs = Paragraphs::new();
    let own = paragraphs.start(5);
    for source in [own, own - 1, paragraphs.start(6), 1 << 32, (1 << 55) - 1] {
        paragraphs.check_refused(paragraphs.changed(Paragraphs::SOURCES, |sources| sources[5] = source), 5);
    }
    let cycle = paragraphs.changed(Paragraphs::SOURCES, |sources| {
        sources[5] = paragraphs.start(6);
        sources[6] = own;
    });
    paragraphs.check_refused(cycle, 6);
}

#[test]
fn a_chain_of_more_than_64_copies_is_refused() {
    let paragraphs = Paragraphs::new();
    let path = paragraphs.changed(Paragraphs::SOURCES, |sources| {
        for (entry, source) in sources.iter_mut().enumerate().take(Paragraphs::COUNT).skip(1) {
            *source = paragraphs.start(entry - 1);
        }
    });
    let deepest = Index::open(&path).unwrap().extract(DocumentId::new(64), 0..62).unwrap();
    assert_eq!(deepest, paragraphs.documents[64]);
    paragraphs.check_refused(path, Paragraphs::COUNT - 1);
}

#[test]
fn a_copy_that_is_longer_than_its_entry_is_refused() {
    let paragraphs = Paragraphs::new();
    for len in [64, 1 << 20, (1 << 32) + 57, (1 << 55) - 1] {
        paragraphs.check_refused(paragraphs.changed(Paragraphs::LENS, |lens| lens[5] = len), 5);
    }
    let too_wide = paragraphs.changed(Paragraphs::LENS, |lens| lens[5] = u64::MAX);
    assert!(matches!(Index::open(&too_wide), Err(Error::Format(_))));
    assert!(!exercise(&too_wide, &[]));
}
