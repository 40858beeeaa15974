//! `--keep-records`, and the records that come back.

use bstr::ByteSlice;
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::IndexedRandom};

use crate::support::*;

type MakeRecord = fn(&mut SmallRng, usize) -> String;

fn pick<'a>(rng: &mut SmallRng, choices: &[&'a str]) -> &'a str {
    choices.choose(rng).unwrap()
}

fn letters(rng: &mut SmallRng, alphabet: &[u8], len: usize) -> String {
    (0..len).map(|_| char::from(*alphabet.choose(rng).unwrap())).collect()
}

fn wrapped(text: &str, width: usize, ending: &str) -> String {
    text.as_bytes().chunks(width).map(|line| format!("{}{ending}", line.as_bstr())).collect()
}

fn json_record(rng: &mut SmallRng, id: usize) -> String {
    let spellings = [
        "word ",
        "é",
        "\\u00e9",
        "\\u00E9",
        "😀",
        "\\ud83d\\ude00",
        "\\ud800 ",
        "\\n",
        "\\u000a",
        "/",
        "\\/",
        "<",
        "\\u003c",
        "\\\"",
        "\\\\",
        "\\u005c",
        "\\u0041",
        "\\b",
        "\\u0008",
        "\u{7f}",
        "\\u007f",
        "\u{2028}",
        "\\u0000",
    ];
    let own: Vec<_> = spellings.choose_multiple(rng, 4).copied().collect();
    let text: String = (0..rng.random_range(0..12)).map(|_| pick(rng, &own)).collect();
    let before = pick(rng, &["", " ", "\n", "\r\n \n"]);
    let other = pick(rng, &["", ", \"n\": NaN", ",\"url\":\"http:\\/\\/a\"  "]);
    format!("{before}{{\"id\": {id}, \"text\":\"{text}\"{other}}}{}", pick(rng, &["\n", "\r\n", " \n"]))
}

fn fasta_record(rng: &mut SmallRng, id: usize) -> String {
    let ending = pick(rng, &["\n", "\n", "\r\n", "\r"]);
    let mut record =
        format!(">{}{id}{}{ending}", pick(rng, &["", " "]), pick(rng, &["", " about it", "\t1 \t"]));
    for _ in 0..rng.random_range(0..3) {
        let len = rng.random_range(0..50);
        record += &wrapped(&letters(rng, b"ACGTACGTACGT ", len), rng.random_range(1..30), ending);
        record += pick(rng, &["", "", "\n", "; a comment\n"]);
    }
    record
}

fn fastq_record(rng: &mut SmallRng, id: usize) -> String {
    let ending = pick(rng, &["\n", "\r\n", " \n"]);
    let (len, width) = (rng.random_range(0..30), [7, 99][rng.random_range(0..2)]);
    let header = format!("{id}{}", pick(rng, &["", " lane 3"]));
    let lines = |text: String| if text.is_empty() { ending.into() } else { wrapped(&text, width, ending) };
    let (bases, qualities) = (lines(letters(rng, b"ACGT", len)), lines(letters(rng, b"FI:#", len)));
    format!(
        "{}@{header}{ending}{bases}+{}{ending}{qualities}",
        pick(rng, &["", "", "\n"]),
        pick(rng, &["", &header])
    )
}

#[test]
fn random_files_come_back_byte_for_byte() {
    let mut rng = SmallRng::seed_from_u64(1);
    let folder = Folder::new();
    let formats: [(&str, MakeRecord); 3] =
        [("jsonl --field text --id-field id", json_record), ("fasta", fasta_record), ("fastq", fastq_record)];
    for (format, record) in formats {
        for flags in ["--no-small", "--small --qualify-names", "--segment-size=900 --number-repeats"] {
            let ids = if flags.ends_with("repeats") { 7 } else { usize::MAX };
            let mut file: String = (0..400).map(|number| record(&mut rng, number % ids)).collect();
            file.truncate(file.len() - usize::from(file.ends_with("}\n")));
            folder.write("in", &file);
            folder.line(&format!("build -o i.lzi --keep-records {flags} --format {format} in")).ok();
            assert_eq!(folder.line("extract --records i.lzi").ok(), file, "{format} {flags}");
            assert_eq!(folder.line("verify --originals i.lzi").ok(), "ok\n");
        }
    }
}

#[test]
fn a_query_filters_a_corpus_and_says_what_it_lacks() {
    let folder = Folder::new();
    folder.write(
        "a.jsonl",
        "{\"t\":\"one\\none\",\"url\":1}\n\n{\"t\":\"two\",\"url\":\"one\"}\n{\"t\":\"none\"}",
    );
    folder.write("b.json", "[ {\"t\": \"alone\"} ,\n {\"t\": \"\"}]");
    folder.line("build -o i.lzi --format jsonl --field t a.jsonl").ok();
    for command in ["extract --records i.lzi", "query --records i.lzi one", "query --records i.lzi absent"] {
        folder.line(command).fails("--keep-records");
    }
    folder.line("extract --fasta i.lzi").fails("--format fasta");
    folder.line("add i.lzi --keep-records --format jsonl --field t a.jsonl b.json").ok();
    let found = "{\"t\":\"one\\none\",\"url\":1}\n{\"t\":\"none\"}\n{\"t\": \"alone\"}\n";
    assert_eq!(folder.line("query --records i.lzi one").ok(), found);
    assert_eq!(folder.line("query --records i.lzi url").no_match(), "");
    assert_eq!(folder.line("extract --records i.lzi a.jsonl:3").ok(), "{\"t\":\"two\",\"url\":\"one\"}\n");
}

#[test]
fn they_follow_updates_merges_and_salvage_and_go_with_their_records() {
    let mut rng = SmallRng::seed_from_u64(2);
    let folder = Folder::appendable("--no-small");
    let mut records: Vec<_> = (0..60)
        .map(|id| format!("@{id}\n{}\n+\n{}\n", "A".repeat(9000), letters(&mut rng, b"FI:#", 9000)))
        .collect();
    let check = |records: &[String], source: &str| {
        assert!(
            folder.line(&format!("extract --records {source} r.fq")).ok() == records.concat(),
            "{source}"
        );
    };
    folder.write("r.fq", records.concat());
    folder.line("add i.lzi --format fastq --keep-records r.fq").ok();
    let (before, size) =
        (folder.read("i.lzi"), |folder: &Folder| folder.info()["structures"]["rests"].as_u64().unwrap());
    let whole_size = size(&folder);
    assert!(whole_size * 10 < gzip(records.concat().replace('A', "").as_bytes()).len() as u64 * 12);
    folder.line("update --rescan i.lzi").ok();
    assert!(folder.read("i.lzi") == before);

    // Only what is not searched changes.
    records[3] = records[3].replace('#', "!");
    records.truncate(30);
    folder.write("r.fq", records.concat());
    for command in ["update --prune i.lzi", "add i.lzi new", "merge -o i.lzi i.lzi", "compact --small i.lzi"]
    {
        folder.line(command).ok();
        check(&records, "i.lzi");
        assert!(size(&folder) < whole_size * 6 / 10);
    }
    let salvaged = lzindex_query::Index::salvage(folder.path("i.lzi")).unwrap().index;
    let mut found: Vec<u8> = Vec::new();
    let keep = |_, record: &[u8]| {
        found.extend(record);
        std::ops::ControlFlow::Continue(())
    };
    salvaged.for_each_record(&[salvaged.find_document("3").unwrap().unwrap()], keep).unwrap();
    assert!(found == records[3].as_bytes());
}
