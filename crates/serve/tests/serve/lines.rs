//! Lines, counts and occurrences.

use std::ops::ControlFlow;

use lzindex_builder::BuildOptions;
use lzindex_query::{Copies, Index, Line, Pattern, Plan};
use lzindex_serve::ServeOptions;
use serde_json::json;

use crate::support::{Running, build_with, bytes_of, encoded, items, marked, number, random_documents};

#[derive(Debug, PartialEq)]
struct Found {
    document: String,
    number: usize,
    offset: usize,
    text: Vec<u8>,
    marked: Vec<String>,
}

/// `find` gives the matches in a line.
fn scan(documents: &[(String, Vec<u8>)], find: impl Fn(&str) -> Vec<String>) -> Vec<Found> {
    let mut found = Vec::new();
    for (name, text) in documents {
        let mut offset = 0;
        for (number, line) in (1..).zip(text.split(|&byte| byte == b'\n')) {
            let marked = find(&String::from_utf8_lossy(line));
            if !marked.is_empty() {
                found.push(Found { document: name.clone(), number, offset, text: line.into(), marked });
            }
            offset += line.len() + 1;
        }
    }
    found
}

#[track_caller]
fn check(server: &Running, query: &str, expected: Vec<Found>) {
    assert!(expected.len() > 10, "{query} tests too little");
    for limit in [7, 1000] {
        let mut found = Vec::new();
        for group in server.all_results(&format!("/api/lines?{query}&limit={limit}")) {
            for line in items(&group["lines"]) {
                found.push(Found {
                    document: group["document"].as_str().unwrap().into(),
                    number: number(&line["number"]),
                    offset: number(&line["offset"]),
                    text: bytes_of(line),
                    marked: marked(line),
                });
            }
        }
        assert_eq!(found, expected, "{query}");
    }
    let documents = expected.chunk_by(|one, other| one.document == other.document).count();
    let totals = json!({"lines": expected.len(), "documents": documents});
    assert_eq!(server.get(&format!("/api/count?{query}")), totals, "{query}");
}

fn literal(needle: &str) -> impl Fn(&str) -> Vec<String> {
    move |line| line.matches(needle).map(String::from).collect()
}

fn cat_in_any_case(line: &str) -> Vec<String> {
    line.to_ascii_lowercase().match_indices("cat").map(|(start, _)| line[start..start + 3].into()).collect()
}

#[test]
fn lines_and_counts_are_those_of_a_scan() {
    for (seed, copies) in [(1, Copies::Never), (2, Copies::Always)] {
        let documents = random_documents(seed);
        let options = BuildOptions::new().segment_size(4096).copies(copies);
        let server = Running::with(ServeOptions::new(), |path| build_with(options, path, &documents));
        for needle in ["cat", "<b>", "\"", "\0\x1b", "😀", "g "] {
            check(&server, &format!("q={}", encoded(needle)), scan(&documents, literal(needle)));
        }
        check(&server, "q=CAT&ignore_case=1", scan(&documents, cat_in_any_case));
        check(&server, "q=[cC]a.&regex=true&ignore_case=0", scan(&documents, cat_in_any_case));
        let mut expected = scan(&documents, literal("dog"));
        expected.retain(|found| found.document.starts_with("folder1/"));
        check(&server, "q=dog&path=folder1/", expected);
    }
}

#[test]
fn a_search_starts_at_any_offset_under_every_plan() {
    let documents = random_documents(7);
    let folder = tempfile::tempdir().unwrap();
    let pattern = Pattern::literal("dog").unwrap();
    let all = scan(&documents, literal("dog"));
    for copies in [Copies::Never, Copies::Always] {
        let path = folder.path().join(format!("{copies:?}"));
        build_with(BuildOptions::new().segment_size(4096).copies(copies), &path, &documents);
        let index = Index::open(path).unwrap();
        let place =
            |found: &Found| (index.find_document(&found.document).unwrap().unwrap(), found.offset as u64);
        let places: Vec<_> = all.iter().map(place).collect();
        for plan in [Plan::Index, Plan::Scan] {
            let index = index.with_plan(plan);
            for &(document, start) in places.iter().step_by(11) {
                for offset in [start.saturating_sub(1), start, start + 1, u64::MAX] {
                    let expected = &places[places.partition_point(|&place| place < (document, offset))..];
                    let search = index.lines(&pattern).starting_at(document, offset).unwrap();
                    let mut found = Vec::new();
                    let list = |line: Line| {
                        found.push((line.document, line.offset));
                        ControlFlow::Continue(())
                    };
                    search.for_each(list).unwrap();
                    assert_eq!(found, expected);
                    let mut total = 0;
                    let add = |_, lines| {
                        total += lines;
                        ControlFlow::Continue(())
                    };
                    search.for_each_count(add).unwrap();
                    assert_eq!(total, expected.len() as u64);
                }
            }
        }
    }
}

#[test]
fn words_stand_alone() {
    let server = Running::new(&[("a", "cats\nbobcat, cat\ncat_1\n")]);
    let line = json!({
        "number": 2, "offset": 5, "text": "bobcat, cat", "matches": [{"start": 8, "end": 11}],
        "cut_before": false, "cut_after": false,
    });
    let page = json!({"results": [{"document": "a", "lines": [line]}], "next": null});
    assert_eq!(server.get("/api/lines?q=cat&words=1"), page);
}

#[test]
fn a_match_of_bytes_marks_the_characters_that_it_touches() {
    let server = Running::new(&[("a", b"\xff-\xe2\x82\xac-\xe2\x82")]);
    let marks = |query| marked(&server.get(&format!("/api/lines?{query}"))["results"][0]["lines"][0]);
    assert_eq!(marks("q=%FF"), ["\u{fffd}"]);
    assert_eq!(marks("q=%82"), ["€", "\u{fffd}"]);
    assert_eq!(marks("q=%AC-"), ["€-"]);
    assert_eq!(marks("q=^&regex=1"), [""; 0]);
}

#[test]
fn a_long_line_is_cut_between_characters_around_its_first_match() {
    let text = format!("first\n{0}needle{0}\n", "€".repeat(100_000));
    let server = Running::new(&[("a", &text)]);
    let line = &server.get("/api/lines?q=needle")["results"][0]["lines"][0];
    let shown = line["text"].as_str().unwrap();
    assert!(shown.len() < 600 && text[number(&line["offset"])..].starts_with(shown), "{line}");
    assert_eq!(marked(line), ["needle"]);
    assert_eq!(json!([line["number"], line["cut_before"], line["cut_after"]]), json!([2, true, true]));
}

#[test]
fn occurrences_are_those_of_a_scan() {
    let documents = random_documents(3);
    let server = Running::new(&documents);
    for needle in [&b"\n\n"[..], b"\xffcat", b"absent"] {
        let mut expected = Vec::new();
        for (name, text) in &documents {
            for offset in (0..text.len()).filter(|&offset| text[offset..].starts_with(needle)) {
                expected.push(json!({"document": name, "offset": offset, "before": "", "after": ""}));
            }
        }
        for limit in [5, 1000] {
            let path = format!("/api/occurrences?q={}&context=0&limit={limit}", encoded(needle));
            assert_eq!(server.all_results(&path), expected);
            assert_eq!(server.get(&path)["total"], expected.len());
        }
    }
}

#[test]
fn failures_have_a_status_a_kind_and_a_cause() {
    let server = Running::new(&[("a", "text")]);
    let cases = [
        ("", 400, "bad_request", "missing field `q`"),
        ("q=t&q=u", 400, "bad_request", "duplicate field `q`"),
        ("q=t&regexp=1", 400, "bad_request", "unknown field `regexp`"),
        ("q=t&regex=yes", 400, "bad_request", "`regex` must be"),
        ("q=t&timeout_ms=-1", 400, "bad_request", "`timeout_ms` must be"),
        ("q=", 400, "bad_pattern", "empty"),
        ("q=a%0Ab", 400, "bad_pattern", "line feed"),
        ("q=a(&regex=1", 400, "bad_pattern", "unclosed group"),
        ("q=t&path=[a", 400, "bad_path", "invalid glob '[a'"),
        ("q=t&timeout_ms=0", 503, "timeout", "deadline"),
    ];
    for route in ["lines", "count"] {
        for (query, status, kind, cause) in cases {
            server.send(&format!("GET /api/{route}?{query}")).fails(status, kind, cause);
        }
    }
    server.send("GET /api/lines?q=t&cursor=!").fails(400, "bad_request", "malformed");
    server.send("GET /api/lines?q=t&cursor=Yg.0.0").fails(410, "gone", "no longer");
    server.send("GET /api/nothing").fails(404, "not_found", "no such route");
}
