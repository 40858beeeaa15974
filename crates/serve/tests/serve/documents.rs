//! The list of documents, ranges and excerpts.

use lzindex_builder::BuildOptions;
use lzindex_query::Copies;
use lzindex_serve::ServeOptions;
use serde_json::{Value, json};

use crate::support::{
    Running, build, build_with, bytes_of, encoded, items, marked, number, random_documents,
};

#[test]
fn the_list_is_paged_and_filtered_by_path() {
    let names = ["/top/README", "/top/src/a.c", "/top/src/a.h", "/top/src/test/b.c", "/top/lib/a b.cc"];
    let server = Running::new(&names.map(|name| (name, name)));
    let cases: [(&str, &[usize]); 12] = [
        ("", &[0, 1, 2, 3, 4]),
        ("!", &[0, 1, 2, 3, 4]),
        ("readme", &[0]),
        ("Readme", &[]),
        ("src/", &[1, 2, 3]),
        (".c", &[1, 3, 4]),
        ("*.c", &[1, 3]),
        ("src/*.c", &[1]),
        ("/top/src/*.h", &[2]),
        ("t?st/", &[3]),
        ("*.{c,h} !test", &[1, 2]),
        ("a b.cc", &[4]),
    ];
    for (filter, kept) in cases {
        let path = format!("/api/documents?limit=2&path={}", encoded(filter));
        let entry = |&number: &usize| json!({"document": names[number], "size": names[number].len()});
        assert_eq!(server.all_results(&path), Vec::from_iter(kept.iter().map(entry)), "{filter}");
        assert_eq!(server.get(&path)["total"], kept.len(), "{filter}");
    }
}

/// The text of the document that a result names.
fn text_of(server: &Running, result: &Value) -> Vec<u8> {
    let mut path = format!("/api/range?document={}", encoded(result["document"].as_str().unwrap()));
    if let Some(key) = result["key"].as_str() {
        path += &format!("&key={key}");
    }
    bytes_of(&server.get(&path))
}

#[test]
fn every_result_leads_to_its_own_document_whatever_the_name() {
    let first: [(&[u8], &[u8]); 5] = [
        (b"<img src=x>\"'&+%41#?", b"x html"),
        (b"a\x1b[31m\n\\", b"x \0control"),
        (b"bad\xfe", b"x \xfe"),
        (b"bad\xff", b"x \xff"),
        (b"twice", b"x first"),
    ];
    let server = Running::with(ServeOptions::new(), |folder| {
        std::fs::create_dir(folder).unwrap();
        build(&folder.join("1.lzi"), &first);
        build(&folder.join("2.lzi"), &[("twice", "x second")]);
    });
    let mut texts = first.map(|(_, text)| text).to_vec();
    texts.push(b"x second");
    for path in ["/api/documents?limit=1", "/api/lines?q=x&limit=1", "/api/occurrences?q=x&limit=1"] {
        let results = server.all_results(path);
        assert_eq!(Vec::from_iter(results.iter().map(|result| text_of(&server, result))), texts);
    }
    assert_eq!(bytes_of(&server.get("/api/range?document=bad%FF")), b"x \xff");
    server.send("GET /api/range?document=twice").fails(400, "bad_request", "`key`");
}

#[test]
fn a_range_is_exact_and_bounded() {
    let server = Running::new(&[("a", "café"), ("long", &"0123456789".repeat(200_000))]);
    let expected = json!({"document": "a", "size": 5, "start": 1, "end": 3, "text": "af"});
    assert_eq!(server.get("/api/range?document=a&start=1&end=3"), expected);
    assert_eq!(bytes_of(&server.get("/api/range?document=a&start=4&end=99")), b"\xa9");
    let long = server.get("/api/range?document=long&start=3");
    assert_eq!(long["end"], 3 + (1 << 20));
    assert_eq!(bytes_of(&long).len(), 1 << 20);
}

#[test]
fn places_outside_a_document_are_refused() {
    let server = Running::new(&[("a", "one\ntwo\n"), ("b", "three\n")]);
    let cases = [
        ("range?start=1", 400, "bad_request", "missing field `document`"),
        ("range?key=!", 400, "bad_request", "malformed"),
        ("range?document=c", 404, "not_found", "no document named c"),
        ("range?document=a&start=9", 400, "bad_request", "past the document's 8 bytes"),
        ("range?document=a&start=2&end=1", 400, "bad_request", "starts after it ends"),
        ("excerpt?document=a&line=0", 404, "not_found", "no line 0"),
        ("excerpt?document=a&line=18446744073709551615", 404, "not_found", "no line"),
        ("excerpt?document=a&offset=18446744073709551615", 404, "not_found", "past the document"),
        ("excerpt?document=a&line=1&offset=0", 400, "bad_request", "not both"),
    ];
    for (request, status, kind, cause) in cases {
        server.send(&format!("GET /api/{request}")).fails(status, kind, cause);
    }
}

/// Holds an excerpt to `text`, and returns its start and end.
#[track_caller]
fn check_excerpt(excerpt: &Value, text: &[u8]) -> (usize, usize) {
    let start = number(&excerpt["start"]);
    let mut offset = start;
    for line in items(&excerpt["lines"]) {
        let bytes = bytes_of(line);
        assert_eq!(line["offset"], offset);
        assert_eq!(line["number"], 1 + text[..offset].iter().filter(|&&byte| byte == b'\n').count());
        assert_eq!(line["cut_before"], offset > 0 && text[offset - 1] != b'\n');
        assert!(text[offset..].starts_with(&bytes) && !bytes.contains(&b'\n'));
        offset += bytes.len();
        assert_eq!(line["cut_after"], text.get(offset).is_some_and(|&byte| byte != b'\n'));
        if text.get(offset) == Some(&b'\n') && offset < number(&excerpt["end"]) {
            offset += 1;
        }
    }
    assert_eq!(excerpt["end"], offset);
    (start, offset)
}

#[test]
fn an_excerpt_starts_at_any_line() {
    for (seed, copies) in [(4, Copies::Never), (5, Copies::Always)] {
        let documents = random_documents(seed);
        let options = BuildOptions::new().segment_size(4096).copies(copies);
        let server = Running::with(ServeOptions::new(), |path| build_with(options, path, &documents));
        for (name, text) in &documents {
            let path = |line| format!("/api/excerpt?document={name}&line={line}&before=0&after=30");
            let mut next_line = 1;
            let mut offset = 0;
            for line in text.split_inclusive(|&byte| byte == b'\n') {
                let (start, _) = check_excerpt(&server.get(&path(next_line)), text);
                assert_eq!(start, offset);
                next_line += 1;
                offset += line.len();
            }
            server.send(&format!("GET {}", path(next_line))).fails(404, "not_found", "no line");
        }
    }
}

#[test]
fn excerpts_cover_a_document_in_both_directions() {
    let long_lines = format!("{}\n\n\nshort\n{}", "é😀".repeat(700), "x".repeat(3000)).into_bytes();
    for text in [random_documents(6).remove(1).1, long_lines] {
        let server = Running::new(&[("a", &text)]);
        let excerpt = |reach: String| {
            let excerpt = server.get(&format!("/api/excerpt?document=a&{reach}"));
            let cuts_a_character = str::from_utf8(&text).is_ok() && excerpt.to_string().contains('\u{fffd}');
            assert!(!cuts_a_character, "{excerpt}");
            check_excerpt(&excerpt, &text)
        };
        let mut offset = 0;
        while offset < text.len() {
            let (start, end) = excerpt(format!("offset={offset}&before=0&after=50"));
            assert!(start == offset && (1..=54).contains(&(end - start)), "{start}..{end}");
            offset = end;
        }
        while offset > 0 {
            let (start, end) = excerpt(format!("offset={offset}&before=50&after=0"));
            assert!(end == offset && (1..=50).contains(&(end - start)), "{start}..{end}");
            offset = start;
        }
    }
}

#[test]
fn an_excerpt_marks_the_parts_of_matches_that_it_cuts() {
    let server = Running::new(&[("a", "-needle-needle-needle-")]);
    let excerpt = server.get("/api/excerpt?document=a&offset=10&before=6&after=7&q=NEEDLE&ignore_case=1");
    assert_eq!(marked(&excerpt["lines"][0]), ["dle", "needle", "ne"]);
}
