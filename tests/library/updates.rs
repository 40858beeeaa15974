//! Random adds, removals, merges and compactions against a list of documents.

use std::path::Path;

use bstr::ByteSlice;
use lzindex_builder::{BuildOptions, Copies, Error, OnConflict};
use lzindex_query::Index;
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::IndexedRandom};

use crate::lines::check_literal;
use crate::search::{check_pattern, check_text};
use crate::support::*;

/// Names and texts, in the order that the index must have them.
type Model = Vec<(String, Vec<u8>)>;

fn put(model: &mut Model, name: String, text: Vec<u8>) {
    model.retain(|(other, _)| *other != name);
    model.push((name, text));
}

/// Most are versions of `known` ones.
fn random_documents(rng: &mut SmallRng, known: &Model) -> Model {
    let mut documents = Model::new();
    for _ in 0..rng.random_range(0..5) {
        let len = [0, 3, 40, 900][rng.random_range(0..4)];
        let text = match known.choose(rng).filter(|_| rng.random_ratio(2, 3)) {
            Some((_, older)) => edited(rng, older),
            None => random_text(rng, b"aaab\n\0", len),
        };
        put(&mut documents, rng.random_range(0..12).to_string(), text);
    }
    documents
}

fn random_options(rng: &mut SmallRng) -> BuildOptions {
    let options = BuildOptions::new().profile(random_profile(rng)).threads(rng.random_range(1..3));
    let options = options.segment_size([37, 300, 10_000][rng.random_range(0..3)]);
    if rng.random_ratio(1, 4) { options.copies(Copies::Auto) } else { with_tiny_copies(rng, options) }
}

fn write(rng: &mut SmallRng, path: &Path, documents: &Model) {
    let mut builder = random_options(rng).create(path).unwrap();
    documents.iter().for_each(|(name, text)| builder.add_document(name, &text[..]).unwrap());
    builder.finish().unwrap();
}

fn step(rng: &mut SmallRng, path: &Path, model: &mut Model) {
    match rng.random_range(0..7) {
        0..3 => {
            let mut builder = random_options(rng).update(path).unwrap();
            for (name, text) in random_documents(rng, model) {
                builder.add_document(&name, &text[..]).unwrap();
                put(model, name, text);
            }
            builder.finish().unwrap();
        }
        3 | 4 => {
            let mut builder = BuildOptions::new().update(path).unwrap();
            for name in (0..3).map(|_| rng.random_range(0..12).to_string()) {
                assert_eq!(builder.remove(&name), model.iter().any(|(other, _)| *other == name));
                model.retain(|(other, _)| *other != name);
            }
            builder.finish().unwrap();
        }
        5 => {
            let (other, documents) = (path.with_extension("other"), random_documents(rng, model));
            write(rng, &other, &documents);
            let mut builder = BuildOptions::new().create(path).unwrap();
            builder.merge(path, OnConflict::Fail).unwrap();
            let conflicts =
                documents.iter().any(|new| model.iter().any(|old| old.0 == new.0 && old.1 != new.1));
            assert_eq!(
                matches!(builder.merge(&other, OnConflict::Fail), Err(Error::Conflict { .. })),
                conflicts
            );
            builder.merge(&other, OnConflict::Replace).unwrap();
            builder.finish().unwrap();
            for (name, text) in documents {
                if !model.contains(&(name.clone(), text.clone())) {
                    put(model, name, text);
                }
            }
        }
        _ => {
            let options = random_options(rng);
            options.compact(path).unwrap();
            // Nothing of the index's past is left: it is the file that a fresh build gives.
            let fresh = path.with_extension("fresh");
            let mut builder = options.create(&fresh).unwrap();
            model.iter().for_each(|(name, text)| builder.add_document(name, &text[..]).unwrap());
            builder.finish().unwrap();
            assert!(std::fs::read(path).unwrap() == std::fs::read(fresh).unwrap());
        }
    }
}

/// `LZINDEX_STEPS` sets the number of updates.
#[test]
fn random_updates_agree_with_a_model() {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), SmallRng::seed_from_u64(13));
    let (path, mut model) = (folder.path().join("test.lzi"), Model::new());
    write(&mut rng, &path, &model);
    let steps = std::env::var("LZINDEX_STEPS").map_or(120, |steps| steps.parse().unwrap());
    let mut with_copies = 0;
    let mut mixed = 0;
    for _ in 0..steps {
        step(&mut rng, &path, &mut model);
        let index = Index::open(&path).unwrap();
        let texts: Vec<_> = model.iter().map(|(_, text)| text.clone()).collect();
        for (id, (name, _)) in index.documents().zip(&model) {
            assert_eq!(index.document(id).unwrap().name().unwrap(), name.as_bytes());
            assert_eq!(index.find_document(name).unwrap(), Some(id));
        }
        assert_eq!(index.verify().unwrap().faults, []);
        check_text(&mut rng, &index, &texts);
        with_copies += usize::from(index.info().copy_count > 0);
        mixed += usize::from(has_structure(&index, "grams") && has_structure(&index, "lztrie"));
        for len in [1, 2, 3, 6, 11] {
            let pattern = random_text(&mut rng, b"aaaaaab\n\0", len);
            check_pattern(&index, &texts, &pattern);
            check_literal(&mut rng, &index, &texts, &pattern.replace("\n", ""));
        }
    }
    assert!(2 * with_copies > steps, "only {with_copies} indexes had copies");
    assert!(8 * mixed > steps, "only {mixed} indexes had both kinds of segment");
}
