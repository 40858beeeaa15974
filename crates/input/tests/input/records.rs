use std::sync::Arc;

use lzindex_format::limits::MAX_NAME_LEN;
use lzindex_format::{Compression, RecordFormat};
use lzindex_input::{InputOptions, read_stream};

use crate::support::*;

fn fasta() -> InputOptions {
    InputOptions::new().fasta()
}

fn jsonl() -> InputOptions {
    InputOptions::new().jsonl("t")
}

/// Each record as `NAME@LINE=TEXT`.
fn records(bytes: impl AsRef<[u8]>, options: &InputOptions) -> Vec<String> {
    let (documents, _) = read(bytes.as_ref(), options).unwrap();
    let text = |bytes: &[u8]| String::from_utf8(bytes.into()).unwrap();
    documents.iter().map(|d| format!("{}@{}={}", text(&d.name), d.line.unwrap(), text(&d.text))).collect()
}

fn error(bytes: impl AsRef<[u8]>, options: &InputOptions) -> String {
    read(bytes.as_ref(), options).unwrap_err()
}

#[test]
fn fasta_records_lose_their_line_breaks() {
    let lines = [" ", "; intro", ">a first", "AC", "", ";note", "G>;T", ">empty", "> c\tthird", "tt"];
    for line_break in ["\n", "\r\n", "\r"] {
        assert_eq!(records(lines.join(line_break), &fasta()), ["a@3=ACG>;T", "empty@8=", "c@9=tt"]);
    }
    assert_eq!(records(">a\nAC\n>b", &fasta().qualify_names(true)), ["in:a@1=AC", "in:b@3="]);
    assert!(records("", &fasta()).is_empty());
    let long = "ACGT".repeat(40_000);
    assert_eq!(records(format!(">a {long}\n{long}\n{long}"), &fasta()), [format!("a@1={long}{long}")]);
}

#[test]
fn bad_fasta_is_an_error_with_its_line() {
    assert_eq!(error("\r\nACGT\n>a\n", &fasta()), "in:2: expected a FASTA header, which starts with '>'");
    assert_eq!(error(">a\nAC\n> \nGT\n", &fasta()), "in:3: the FASTA header has no id");
    let longest = format!(">{}", "x".repeat(MAX_NAME_LEN));
    assert_eq!(read_one(longest.as_bytes(), &fasta()).0.name.len(), MAX_NAME_LEN);
    let too_long = "in:1: the FASTA id makes a name of more than 65535 bytes";
    assert_eq!(error(format!("{longest}x"), &fasta()), too_long);
    assert_eq!(error(longest, &fasta().qualify_names(true)), too_long);
}

#[test]
fn a_sequence_may_be_left_unread() {
    for wanted in 0..4 {
        let mut seen = Vec::new();
        read_stream::<AnyError>(
            b"in",
            &mut &b">a\nA>\nGT\n>b\nCCC\n"[..],
            &fasta(),
            &mut |_| {},
            &mut |record| {
                record.text.read_exact(&mut vec![0; wanted])?;
                seen.push((record.name, record.line));
                Ok(())
            },
        )
        .unwrap();
        assert_eq!(seen, [(b"a".to_vec(), Some(1)), (b"b".to_vec(), Some(4))]);
    }
}

#[test]
fn jsonl_records_are_one_field() {
    let deep = format!(r#"{{"x":{}{},"t":"deep"}}"#, "[".repeat(50_000), "]".repeat(50_000));
    let lines = [r#"{"o":{"t":1}, "t": "a\n\u00e9\ud83e\udd80"}"#, " ", r#"{"t":1,"\u0074":""}"#, &deep];
    for line_break in ["\n", "\r\n"] {
        assert_eq!(records(lines.join(line_break), &jsonl()), ["in:1@1=a\né🦀", "in:3@3=", "in:4@4=deep"]);
    }
}

#[test]
fn bad_jsonl_is_an_error_with_its_line() {
    for (line, reason) in [
        (r#"{"u":"a"}"#, r#"the record has no field "t""#),
        (r#"{"t": 3}"#, r#"expected a string in field "t", found a number"#),
        (r#"{"t": null}"#, r#"expected a string in field "t", found null"#),
        (r#"["t"]"#, "expected a JSON object"),
        (r#"{"t":"a"} x"#, "invalid JSON at column 11: trailing characters"),
        (r#"{"t":"a""#, "invalid JSON at column 8: EOF while parsing an object"),
        (r#"{"t":NaN}"#, r#"expected a string in field "t", found a number"#),
        (r#"{"u":Infinity,"t":"a" x}"#, "invalid JSON at column 23"),
    ] {
        let error = error(format!("{{\"t\":\"\"}}\n\n{line}\n"), &jsonl());
        assert!(error.starts_with(&format!("in:3: {reason}")), "{error}");
    }
}

#[test]
fn records_are_decompressed_and_decoded_and_share_an_origin() {
    for (text, options, format) in [
        ("\u{FEFF}>a\né\n>b\nx\n", fasta(), RecordFormat::Fasta),
        ("\u{FEFF}{\"t\":\"é\"}\n{\"t\":\"x\"}", jsonl(), RecordFormat::Jsonl),
    ] {
        for bytes in [text.into(), utf16le(text), utf16be(text)] {
            let (documents, _) = read(&compress(Compression::Gzip, &bytes), &options).unwrap();
            assert_eq!([&documents[0].text[..], &documents[1].text], ["é".as_bytes(), b"x"]);
            let origin = &documents[0].origin;
            assert!(Arc::ptr_eq(origin, &documents[1].origin));
            assert_eq!((origin.compression, &origin.transcoding), (Some(Compression::Gzip), &None));
            assert_eq!(origin.record_of, Some((format, b"in".to_vec())));
        }
    }
    assert_eq!(records(b"{\"t\":\"\xE9\"}", &jsonl().encoding("latin1")), ["in:1@1=é"]);
}

#[test]
fn undecodable_records_are_errors_that_name_the_file() {
    assert_eq!(error(b">a\nAC\nG\xFF\n", &fasta().encoding("sjis")), "in:3: the text is not valid Shift_JIS");
    assert_eq!(error(b"\xFF\xFE\n\0{", &jsonl()), "in:2: the text is not valid UTF-16LE");
    assert_eq!(error(b"\xFF\xFE\0\0", &jsonl()), "in:1: UTF-32LE text is not supported");
    let packed = compress(Compression::Gzip, b">a\nACGTACGT\n");
    assert!(
        error(&packed[..packed.len() - 1], &fasta()).starts_with("cannot read in: gzip data is truncated")
    );
}
