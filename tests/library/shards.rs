//! A folder of index files answers as one index of all their documents would.

use std::path::Path;

use lzindex_builder::BuildOptions;
use lzindex_query::{DocumentId, Error, FormatError, Index};
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::lines::check_literal;
use crate::search::{check_pattern, check_text};
use crate::support::*;

/// Each shard also gets a document that is then removed, so that its text stays in the file.
fn write_shard(path: &Path, options: BuildOptions, first: usize, documents: &[Vec<u8>], removed_at: usize) {
    let mut builder = options.create(path).unwrap();
    for place in 0..=documents.len() {
        if place == removed_at {
            builder.add_document("removed", &b"ab\nba"[..]).unwrap();
        }
        if let Some(document) = documents.get(place) {
            builder.add_document((first + place).to_string(), &document[..]).unwrap();
        }
    }
    builder.remove("removed");
    builder.finish().unwrap();
}

#[test]
fn shards_answer_as_one_index() {
    let mut rng = SmallRng::seed_from_u64(40);
    for round in 0..10 {
        let (folder, text) = (tempfile::tempdir().unwrap(), wordy_text(&mut rng, b"ab\n", 900));
        let (documents, mut first) = (cut(&mut rng, &text, 9), 0);
        for shard in 0..5 {
            let end = if shard == 4 { 9 } else { (first + rng.random_range(0..4)).min(9) };
            let options = BuildOptions::new()
                .profile(PROFILES[(round + shard) % PROFILES.len()])
                .segment_size(rng.random_range(40..400));
            let path = folder.path().join(format!("{shard}.lzi"));
            write_shard(&path, options, first, &documents[first..end], rng.random_range(0..5));
            first = end;
        }
        for other in ["notes.txt", ".hidden.lzi"] {
            std::fs::write(folder.path().join(other), "not an index").unwrap();
        }
        let index = Index::open_verified(folder.path()).unwrap().with_threads(1 + round % 3);
        check_text(&mut rng, &index, &documents);
        for _ in 0..6 {
            let pattern = sample(&mut rng, &text, 12);
            check_pattern(&index, &documents, &pattern);
            let word = pattern.split(|&byte| byte == b'\n').next().unwrap();
            check_literal(&mut rng, &index, &documents, word);
        }
        assert!(
            index.documents().all(|id| index.find_document(id.number().to_string()).unwrap() == Some(id))
        );
        let info = index.info();
        assert_eq!((info.shards, info.documents, info.text_bytes), (5, 9, 900));
        assert_eq!(info.structures.iter().map(|(_, bytes)| bytes).sum::<u64>(), info.index_bytes);
    }
}

#[test]
fn a_bad_shard_is_named() {
    let folder = tempfile::tempdir().unwrap();
    assert!(matches!(Index::open(folder.path()), Err(Error::NoShards)));
    let paths = ["a.lzi", "b.lzi"].map(|name| folder.path().join(name));
    paths.iter().for_each(|path| write_shard(path, BuildOptions::new(), 0, &[b"some text".into()], 9));
    let both = Index::open_shards(&paths).unwrap();
    both.verify_checksums().unwrap();
    assert!(matches!(both.find_document("0"), Err(Error::AmbiguousName { .. })));
    drop(both);

    let mut bytes = std::fs::read(&paths[1]).unwrap();
    let letters = bytes.windows(7).position(|window| window == b" emostx").unwrap();
    bytes[letters + 6] = b'y';
    std::fs::write(&paths[1], &bytes).unwrap();
    assert!(matches!(Index::open(folder.path()).unwrap().verify_checksums(), Err(Error::Format(_))));
    let report = Index::open(folder.path()).unwrap().verify().unwrap();
    assert_eq!(
        (report.faults[0].shard.as_ref(), report.documents),
        (Some(&paths[1]), vec![DocumentId::new(1)])
    );

    std::fs::write(&paths[1], &bytes[..100]).unwrap();
    let Err(Error::Shard { path, source }) = Index::open(folder.path()) else { panic!("it opened") };
    assert!(path == paths[1] && matches!(*source, Error::Format(FormatError::Truncated { .. })));
}
