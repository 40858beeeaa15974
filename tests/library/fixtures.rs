//! Files that earlier releases wrote must go on opening. A missing fixture is a failure, never rebuilt.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, UNIX_EPOCH};

use lzindex_builder::BuildOptions;
use lzindex_query::{Index, Pattern};
use serde_json::{Value, json};

use crate::lines::collect;
use crate::support::{PLANS, crc32, has_structure};
use crate::tamper::named_texts;

pub const FIXTURES: [&str; 2] = ["default.lzi", "fast.lzi"];

pub fn fixture(version: u32, name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), &format!("formats/fixtures/v{version}"), name].iter().collect()
}

fn read_json(version: u32, name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(fixture(version, name)).unwrap()).unwrap()
}

pub fn expected(version: u32, key: &str) -> Vec<Value> {
    let all = read_json(version, "expected.json");
    all[key].as_array().filter(|list| !list.is_empty()).unwrap().clone()
}

/// Where the expected answers hold bytes, each is the character with that number.
pub fn bytes(value: &Value) -> Vec<u8> {
    value.as_str().unwrap().chars().map(|character| u8::try_from(character).unwrap()).collect()
}

fn check(version: u32, index: &Index) {
    assert_eq!(index.documents().len(), expected(version, "documents").len());
    for (id, wanted) in index.documents().zip(expected(version, "documents")) {
        let (document, mut restored) = (index.document(id).unwrap(), Vec::<u8>::new());
        assert_eq!(document.name().unwrap(), bytes(&wanted["name"]));
        assert_eq!(index.extract(id, 0..document.len()).unwrap(), bytes(&wanted["text"]));
        let keep = |chunk: lzindex_query::Chunk| {
            restored.extend(chunk.text);
            ControlFlow::Continue(())
        };
        index.restore([id], keep).unwrap();
        assert_eq!(restored, bytes(wanted.get("original").unwrap_or(&wanted["text"])));
        assert_eq!(json!(document.mode().unwrap()), wanted["mode"]);
        assert_eq!(
            document.modified().unwrap(),
            wanted["modified"].as_u64().map(|at| UNIX_EPOCH + Duration::from_secs(at))
        );
    }
    for (search, plan) in
        expected(version, "searches").iter().flat_map(|search| PLANS.map(|plan| (search, plan)))
    {
        let (index, pattern) = (index.with_plan(plan), bytes(&search["pattern"]));
        let found: Vec<_> =
            index.locate(&pattern).unwrap().iter().map(|at| (at.document.number(), at.offset)).collect();
        assert_eq!(
            (json!(found), index.count(&pattern).unwrap()),
            (search["occurrences"].clone(), found.len() as u64)
        );
        let lines = collect(index.lines(&Pattern::literal(&pattern).unwrap()));
        assert_eq!(json!(lines.iter().map(|line| (line.0, line.1)).collect::<Vec<_>>()), search["lines"]);
    }
}

#[test]
fn version_one_files_give_their_answers() {
    for name in FIXTURES {
        let index = Index::open_verified(fixture(1, name)).unwrap();
        assert!(index.info().segments > 2 && index.info().removed_bytes > 0);
        check(1, &index);
    }
}

#[test]
fn version_one_files_can_be_compacted() {
    let folder = tempfile::tempdir().unwrap();
    for name in FIXTURES {
        let path = folder.path().join(name);
        std::fs::copy(fixture(1, name), &path).unwrap();
        BuildOptions::new().compact(&path).unwrap();
        check(1, &Index::open_verified(path).unwrap());
    }
}

#[test]
fn version_two_files_give_their_answers() {
    for name in FIXTURES {
        let index = Index::open_verified(fixture(2, name)).unwrap();
        let info = index.info();
        assert!(info.copy_count > 0 && info.plain_bytes > 0 && info.removed_bytes > 0, "{info:?}");
        check(2, &index);
    }
}

pub fn expected_records() -> Value {
    read_json(2, "records.json")
}

#[test]
fn version_two_files_keep_descriptions_and_recipes() {
    let index = Index::open_verified(fixture(2, "records.lzi")).unwrap();
    let mut documents = Vec::new();
    for id in index.documents() {
        let document = index.document(id).unwrap();
        let fields = [document.name(), document.description(), index.extract(id, 0..document.len())];
        documents.push(fields.map(|field| String::from_utf8(field.unwrap()).unwrap()));
    }
    let recipes: Vec<_> = index
        .recipes()
        .unwrap()
        .into_iter()
        .map(|recipe| (recipe.folder, recipe.flags, recipe.paths))
        .collect();
    assert_eq!(json!({ "documents": documents, "recipes": recipes }), expected_records());
}

#[test]
fn version_three_files_give_their_answers() {
    for (name, kinds) in
        [("default.lzi", [true, false]), ("small.lzi", [false, true]), ("mixed.lzi", [true, true])]
    {
        let index = Index::open_verified(fixture(3, name)).unwrap();
        assert_eq!(["lztrie", "grams"].map(|structure| has_structure(&index, structure)), kinds);
        // They hold the documents of version 2.
        check(2, &index);
    }
}

/// Checks the names and texts of `dictionary.lzi`.
pub fn check_dictionary_fixture(documents: &[(Vec<u8>, Vec<u8>)]) {
    let found =
        documents.iter().map(|(name, text)| json!([str::from_utf8(name).unwrap(), text.len(), crc32(text)]));
    assert_eq!(found.collect::<Value>(), read_json(3, "dictionary.json"));
}

#[test]
fn version_three_files_may_have_a_dictionary() {
    check_dictionary_fixture(&named_texts(&Index::open_verified(fixture(3, "dictionary.lzi")).unwrap()));
}

/// Checks the names, texts and modes of the fixture called `name`. Its list leaves out the padding of names.
pub fn check_appended_fixture(name: &str, documents: &[(Vec<u8>, Vec<u8>, Option<u32>)]) {
    let found = documents.iter().map(|(name, text, mode)| {
        json!([str::from_utf8(name).unwrap().trim_end_matches('_'), text.len(), crc32(text), mode])
    });
    assert_eq!(found.collect::<Value>(), read_json(3, "appended.json")[name]);
}

#[test]
fn version_three_files_may_have_been_appended_to() {
    for name in ["appended.lzi", "layers.lzi"] {
        let opened = Index::open_verified(fixture(3, name)).unwrap();
        for index in [opened, Index::salvage(fixture(3, name)).unwrap().index] {
            let modes = index.documents().map(|id| index.document(id).unwrap().mode().unwrap());
            let documents = named_texts(&index).into_iter().zip(modes);
            check_appended_fixture(
                name,
                &Vec::from_iter(documents.map(|((name, text), mode)| (name, text, mode))),
            );
        }
    }
}
