//! Files that are cut short, or that have bytes inserted or removed.

use std::collections::BTreeSet;
use std::fs;
use std::ops::Range;
use std::path::PathBuf;

use lzindex_builder::{BuildOptions, Copies, Error, Profile, RepairOptions};
use lzindex_query::Index;
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::packed::small;
use crate::second_reader::integer;
use crate::support::*;
use crate::tamper::{blocks, named_texts};

type Documents = BTreeSet<(Vec<u8>, Vec<u8>)>;

/// An index, and a path for damaged versions of it.
struct Original {
    _built: Built,
    file: Vec<u8>,
    documents: Documents,
    /// The bytes of each block, in the file's order.
    blocks: Vec<Range<usize>>,
    path: PathBuf,
}

impl Original {
    fn new(built: Built) -> Self {
        let file = fs::read(&built.path).unwrap();
        let documents = named_texts(&Index::open(&built.path).unwrap()).into_iter().collect();
        let mut borders = blocks(&file).unwrap();
        borders.sort_unstable();
        borders.push(match integer(&file, 40, 8) {
            0 => file.len(),
            content_len => content_len as usize,
        });
        let blocks = borders.windows(2).map(|pair| pair[0]..pair[1]).collect();
        Original { path: built.path.with_extension("damaged"), _built: built, file, documents, blocks }
    }

    fn catalog(&self) -> Range<usize> {
        self.blocks.last().unwrap().clone()
    }

    /// What comes back under a name, which must be right, and every text that comes back.
    fn salvage(&self, file: &[u8]) -> (Documents, BTreeSet<Vec<u8>>) {
        fs::write(&self.path, file).unwrap();
        let Ok(salvage) = Index::salvage(&self.path) else { return Default::default() };
        assert!(!salvage.faults.is_empty() || file == self.file);
        let all = named_texts(&salvage.index);
        let texts = all.iter().map(|(_, text)| text.clone()).collect();
        (all.into_iter().filter(|(name, _)| !name.starts_with(b"unnamed-")).collect(), texts)
    }

    /// Whether a repair succeeds. It must then give the original, and otherwise change nothing.
    fn repairs(&self, file: &[u8]) -> bool {
        fs::write(&self.path, file).unwrap();
        let outcome = RepairOptions::new().repair(&self.path);
        assert!(!matches!(outcome, Err(Error::Write { .. })), "{outcome:?}");
        assert!(fs::read(&self.path).unwrap() == if outcome.is_ok() { &self.file } else { file });
        outcome.is_ok()
    }

    /// The file with `added` in place of the `removed` bytes.
    fn edited(&self, removed: Range<usize>, added: &[u8]) -> Vec<u8> {
        [&self.file[..removed.start], added, &self.file[removed.end..]].concat()
    }
}

/// Eight documents, each of which fills a segment. Two are the same.
fn in_own_segments(rng: &mut SmallRng, options: BuildOptions) -> Original {
    let mut documents: Vec<_> = (0..8).map(|_| random_text(rng, b"abcdef \n", 2999)).collect();
    documents[5] = documents[2].clone();
    let original = Original::new(build(&documents, options.segment_size(3000).copies(Copies::Never)));
    assert_eq!(original.blocks.len(), documents.len() + 1);
    original
}

/// Removes some bytes at `start`, or inserts some, or does both.
fn random_edit(rng: &mut SmallRng, start: usize, end: usize, longest: usize) -> (Range<usize>, Vec<u8>) {
    let mut random_len = || [0, 0, 1, 1, 64, rng.random_range(1..=longest)][rng.random_range(0..6)];
    let removed = start..end.min(start + random_len());
    let added_len = random_len().max(usize::from(removed.is_empty()));
    (removed, random_bytes(rng, added_len))
}

#[test]
fn a_cut_is_never_worse_than_zeros_or_than_a_longer_cut() {
    let mut rng = SmallRng::seed_from_u64(110);
    let first = random_text(&mut rng, b"abcdef \n", 600);
    let versions = history(&mut rng, first, 20);
    for (parity, copies, profiles) in [
        (0.0, Copies::Always, &[Profile::Default][..]),
        (1.5, Copies::Always, &[Profile::Small]),
        (0.0, Copies::Never, &[Profile::Small, Profile::Default]),
    ] {
        let options = BuildOptions::new().parity(parity).copies(copies).segment_size(5000);
        let original = Original::new(build_as(profiles, &versions, options));
        let catalog = original.catalog();
        let (_, without_catalog) = original.salvage(&original.file[..catalog.start]);
        let mut lens = Vec::from_iter((1..original.file.len()).step_by(997));
        lens.extend((catalog.start - 200..catalog.end).step_by(29));
        for len in lens {
            let cut = &original.file[..len];
            let mut padded = cut.to_vec();
            padded.resize(original.file.len(), 0);
            let (named, texts) = original.salvage(cut);
            let (padded_named, padded_texts) = original.salvage(&padded);
            assert!(named.is_superset(&padded_named) && texts.is_superset(&padded_texts), "{len}");
            assert!(named.is_subset(&original.documents), "{len}");
            let has_all = original.documents.iter().all(|(_, text)| texts.contains(text));
            assert!(len < catalog.start || has_all || texts.is_superset(&without_catalog), "{len}");
            assert_eq!(original.repairs(cut), original.repairs(&padded), "{len}");
        }
        let one_short = &original.file[..catalog.end - 1];
        assert!(original.salvage(one_short).0 == original.documents && original.repairs(one_short));
    }
}

#[test]
fn a_cut_in_the_table_of_checksums_is_no_worse_than_zeros() {
    const SECTOR: usize = 4096;
    let original = in_own_segments(&mut SmallRng::seed_from_u64(111), BuildOptions::new());
    // Only the last copy of the table is left to lead to the parity, and it lacks its final zeros.
    let mut file = original.file[..original.file.len() - 100].to_vec();
    let first_table = original.catalog().end.next_multiple_of(SECTOR);
    for start in [0, first_table, original.file.len() - 2 * SECTOR] {
        file[start..start + SECTOR].fill(0);
    }
    assert!(original.repairs(&file));
}

#[test]
fn without_parity_only_the_blocks_that_were_changed_are_lost() {
    let mut rng = SmallRng::seed_from_u64(112);
    let originals = [Profile::Default, Profile::Small]
        .map(|profile| in_own_segments(&mut rng, without_parity().profile(profile)));
    for round in 0..200 {
        let original = &originals[round / 100];
        let mut file = original.file.clone();
        let mut untouched = original.documents.clone();
        let mut end = original.catalog().start;
        for _ in 0..1 + round % 3 {
            let start =
                if round % 10 == 0 { rng.random_range(0..64).min(end) } else { rng.random_range(0..=end) };
            let (removed, added) = random_edit(&mut rng, start, end, 9000);
            let is_touched = |block: &Range<usize>| block.start < removed.end && removed.start < block.end;
            let documents = original.documents.iter().zip(&original.blocks);
            for (document, _) in documents.filter(|(_, block)| is_touched(block)) {
                untouched.remove(document);
            }
            file.splice(removed, added);
            end = start;
        }
        let (named, _) = original.salvage(&file);
        assert!(named.is_superset(&untouched) && named.is_subset(&original.documents), "round {round}");
        original.repairs(&file);

        // Without the catalog too, their text is still found.
        let (_, texts) = original.salvage(&file[..file.len() - original.catalog().len()]);
        let is_found = |text: &Vec<u8>| texts.iter().any(|found| found.ends_with(text));
        assert!(untouched.iter().all(|(_, text)| is_found(text)), "round {round}");
    }
}

#[test]
fn with_parity_a_short_change_anywhere_is_repaired() {
    let mut rng = SmallRng::seed_from_u64(113);
    let first = random_text(&mut rng, b"abcdef \n", 9000);
    let with_copies = build(&history(&mut rng, first, 5), BuildOptions::new().segment_size(4000));
    let mut update = small().update(&with_copies.path).unwrap();
    update.add_document("noise", &random_bytes(&mut rng, 50_000)[..]).unwrap();
    update.finish().unwrap();
    for original in [in_own_segments(&mut rng, small()), Original::new(with_copies)] {
        let len = original.file.len();
        let mut starts = vec![1, 8, 9, 30, len - 1];
        starts
            .extend(original.blocks.iter().flat_map(|block| [block.start, block.start + 40, block.end - 1]));
        starts.extend((0..40).map(|_| rng.random_range(64..len)));
        for start in starts {
            let (removed, added) = random_edit(&mut rng, start, len, if start < 8 { 1 } else { 8000 });
            let file = original.edited(removed.clone(), &added[..added.len().min(60 * start)]);
            assert!(original.salvage(&file).0 == original.documents, "{removed:?}, {}", added.len());
            assert!(original.repairs(&file), "{removed:?}, {}", added.len());
        }
    }
}

#[test]
fn a_removal_beyond_the_parity_spares_the_segments_beside_it() {
    let original = in_own_segments(&mut SmallRng::seed_from_u64(114), BuildOptions::new());
    let file = original.edited(original.blocks[1].start..original.blocks[7].start, &[]);
    let names: Vec<_> = original.salvage(&file).0.into_iter().map(|(name, _)| name).collect();
    assert_eq!(names, [b"0", b"7"]);
    assert!(!original.repairs(&file));
}

#[test]
fn an_index_in_another_file_is_salvaged_but_does_not_replace_it() {
    let original = in_own_segments(&mut SmallRng::seed_from_u64(115), BuildOptions::new());
    let wrapped = [&[b'x'; 512][..], &original.file, &[0; 1024]].concat();
    assert!(original.salvage(&wrapped).0 == original.documents);
    assert!(!original.repairs(&wrapped));
}
