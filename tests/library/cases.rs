//! Inputs that have broken similar tools.

use std::io::{self, Read};
use std::ops::ControlFlow;
use std::sync::{Arc, atomic::AtomicBool};
use std::time::Instant;

use lzindex_builder::BuildOptions;
use lzindex_query::{DocumentId, Error, Index, Pattern};

use crate::support::*;

fn index_of(documents: &[&[u8]]) -> Index {
    build(documents, BuildOptions::new()).index
}

#[test]
fn every_byte_value_round_trips() {
    let all: Vec<u8> = (0..=255).collect();
    let index = index_of(&[&all, b"a\0ba"]);
    assert_eq!(index.extract(DocumentId::new(0), 0..256).unwrap(), all);
    assert_eq!(index.locate(b"a").unwrap(), [at(0, 97), at(1, 0), at(1, 3)]);
}

#[test]
fn repeated_last_phrases_and_overlaps_are_found() {
    assert_eq!(index_of(&[b"aa"]).locate(b"a").unwrap(), [at(0, 0), at(0, 1)]);
    assert_eq!(index_of(&[b"aaa"]).locate(b"aa").unwrap(), [at(0, 0), at(0, 1)]);
}

#[test]
fn nothing_matches_across_documents() {
    let index = index_of(&[b"a", b"b"]);
    for plan in PLANS {
        assert_eq!(index.with_plan(plan).count(b"ab").unwrap(), 0);
        assert!((0..=255).all(|byte| index.with_plan(plan).locate([b'a', byte, b'b']).unwrap().is_empty()));
    }
}

#[test]
fn empty_documents_and_no_documents() {
    assert_eq!(index_of(&[b"", b"a", b""]).locate(b"a").unwrap(), [at(1, 0)]);
    for documents in [&[&b""[..]; 2][..], &[]] {
        let index = index_of(documents);
        assert_eq!((index.documents().len(), index.count(b"a").unwrap()), (documents.len(), 0));
        assert!(index.documents().all(|id| index.extract(id, 0..0).unwrap().is_empty()));
        assert_eq!(index.verify().unwrap().faults, []);
    }
}

#[test]
fn bad_arguments_give_typed_errors() {
    let (index, first) = (index_of(&[b"abc"]), DocumentId::new(0));
    assert!(matches!(index.count(b""), Err(Error::EmptyPattern)));
    assert!(matches!(index.locate(b""), Err(Error::EmptyPattern)));
    assert!(matches!(Pattern::literal("a\nb"), Err(Error::PatternSpansLines)));
    assert!(matches!(index.extract(first, 1..4), Err(Error::OutOfRange { len: 3, .. })));
    assert!(matches!(index.context(at(0, u64::MAX), 1, 1), Err(Error::OutOfRange { .. })));
    assert!(matches!(index.extract(DocumentId::new(1), 0..0), Err(Error::NoSuchDocument { .. })));
    assert!(matches!(index.with_deadline(Instant::now()).count(b"a"), Err(Error::DeadlineExceeded)));
    assert!(matches!(
        index.with_cancel_flag(Arc::new(AtomicBool::new(true))).locate(b"a"),
        Err(Error::Cancelled)
    ));
}

#[test]
fn a_limit_gives_the_first_occurrences() {
    let index = index_of(&[b"aba", b"a"]);
    assert_eq!([0, 2, 9].map(|limit| index.locate_first("a", limit).unwrap().len()), [0, 2, 3]);
    assert_eq!(index.locate_first("a", 2).unwrap(), [at(0, 0), at(0, 2)]);
}

#[test]
fn a_cancel_flag_stops_a_query_that_is_under_way() {
    let built = build(&[b"a\n".repeat(2_000_000)], BuildOptions::new().segment_size(3_000_000));
    for (plan, threads) in PLANS.into_iter().zip([1, 2, 2]) {
        let (flag, mut seen) = (Arc::new(AtomicBool::new(false)), 0);
        let index = built.index.with_plan(plan).with_threads(threads).with_cancel_flag(flag.clone());
        let outcome = index.for_each_occurrence("a", |_| {
            flag.store(true, std::sync::atomic::Ordering::Relaxed);
            seen += 1;
            ControlFlow::Continue(())
        });
        assert!(matches!(outcome, Err(Error::Cancelled)) && seen < 100_000, "{plan:?} saw {seen}");
    }
}

#[test]
fn names_past_the_limit_and_repeated_names_are_refused() {
    use lzindex_builder::Error::{DuplicateName, NameLength};
    let built = build(&[b""; 0], BuildOptions::new());
    let mut builder = BuildOptions::new().create(&built.path).unwrap();
    let longest = vec![b'n'; 65_535];
    builder.add_document(&longest, &b"text"[..]).unwrap();
    assert!(matches!(builder.add_document(&longest, io::empty()), Err(DuplicateName { .. })));
    assert!(matches!(builder.add_document([b'n'; 65_536], io::repeat(0)), Err(NameLength { len: 65_536 })));
    builder.finish().unwrap();
    assert_eq!(
        Index::open_verified(&built.path).unwrap().find_document(longest).unwrap(),
        Some(DocumentId::new(0))
    );
}

#[test]
fn context_stops_at_the_ends_of_its_document() {
    let index = index_of(&[b"before", b"a needle!", b"after"]);
    let context = index.context(index.locate(b"needle").unwrap()[0], 6, 4).unwrap();
    assert_eq!((context.offset, &context.text[..], context.matched), (0, &b"a needle!"[..], 2..8));
    assert_eq!(index.find_document("2").unwrap(), Some(DocumentId::new(2)));
    assert_eq!(index.find_document("3").unwrap(), None);
}

#[test]
fn a_long_run_is_queried_on_a_small_stack() {
    const LEN: u64 = 200_000_000;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.lzi");
    let mut builder = BuildOptions::new().segment_size(256 << 20).create(&path).unwrap();
    builder.add_document("run", io::repeat(b'a').take(LEN)).unwrap();
    builder.finish().unwrap();
    let index = Index::open(&path).unwrap();
    let queries = move || {
        for len in [1, 2, 50, 100_000] {
            assert_eq!(index.count(vec![b'a'; len]).unwrap(), LEN - len as u64 + 1);
        }
        assert_eq!(index.extract(DocumentId::new(0), LEN - 50_000..LEN).unwrap(), [b'a'; 50_000]);
        let mut seen = 0;
        let first_hundred = |_| {
            seen += 1;
            if seen < 100 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        index.for_each_occurrence(b"aaa", first_hundred).unwrap();
        assert_eq!(seen, 100);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(queries).unwrap().join().unwrap();
}

#[test]
fn a_reader_outlives_a_rebuild() {
    let built = build(&[b"old text"], BuildOptions::new());
    let mut builder = BuildOptions::new().create(&built.path).unwrap();
    builder.add_document("new", &b"new text"[..]).unwrap();
    builder.finish().unwrap();
    assert_eq!(built.index.locate(b"old").unwrap(), [at(0, 0)]);
    assert_eq!(Index::open(&built.path).unwrap().count(b"old").unwrap(), 0);
}

#[test]
fn a_document_that_fails_to_read_is_left_out() {
    struct Failing;
    impl Read for Failing {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("bad disk"))
        }
    }
    let built = build(&[b""; 0], BuildOptions::new());
    let mut builder = BuildOptions::new().create(&built.path).unwrap();
    let error = builder.add_document("broken", b"text".chain(Failing)).unwrap_err();
    assert_eq!(error.to_string(), "cannot read broken: bad disk");
    builder.add_document("whole", &b"more text"[..]).unwrap();
    builder.finish().unwrap();
    let index = Index::open(&built.path).unwrap();
    assert_eq!((index.count(b"text").unwrap(), index.locate(b"text").unwrap()), (1, vec![at(0, 5)]));
}

#[test]
fn an_index_is_shared_between_threads() {
    fn shareable<T: Send + Sync>(value: &T) -> &T {
        value
    }
    let index = index_of(&[b"one two one"]);
    let count = || shareable(&index).count(b"one").unwrap();
    assert_eq!(
        std::thread::scope(|scope| [scope.spawn(count), scope.spawn(count)].map(|t| t.join().unwrap())),
        [2, 2]
    );
}
