//! FASTQ reads, descriptions, and the shapes of JSON.

use serde_json::{Value, json};

use crate::support::{Folder, gzip};

fn descriptions(folder: &Folder) -> Value {
    let listed: Vec<Value> = serde_json::from_slice(&folder.line("list --json i.lzi").ok()).unwrap();
    listed.iter().map(|document| document["description"].clone()).collect()
}

#[test]
fn reads_keep_their_descriptions_through_every_update() {
    let folder = Folder::new();
    folder.write("r.fq.gz", gzip(b"@r1 lane 1\nACGT\n+\n@+II\n@r2\nGG\nTT\n+r2\nII\nII\n"));
    folder.line("build -o i.lzi --format fastq r.fq.gz").ok();
    assert_eq!(folder.held(), "r1=ACGT r2=GGTT");
    assert_eq!(descriptions(&folder), json!(["lane 1", null]));

    folder.write("g.fa", ">chr1 the first\nAC\n");
    folder.script("lzindex build -o g.lzi --format fasta g.fa; lzindex merge -o i.lzi i.lzi g.lzi").ok();
    folder.write("g.fa", ">chr1 renamed\nAC\n");
    folder.script("lzindex update i.lzi; lzindex compact i.lzi").ok();
    assert_eq!(descriptions(&folder), json!(["lane 1", null, "renamed"]));
}

#[test]
fn a_bad_read_is_named_by_its_line() {
    let folder = Folder::new();
    folder.write("r.fq", "@a\nAC\n+\nII\n@b\nACG\n+\nI\n@c\nT\n+\nI\n");
    folder.line("build -o i.lzi --format fastq r.fq").fails("r.fq:5: the read has 3 bases but 1 qualities");
    folder.line("build -o i.lzi --format fastq --skip-bad r.fq").notes("r.fq:5: left out");
    assert_eq!(folder.held(), "a=AC c=T");
}

#[test]
fn fields_reach_into_objects_and_arrays_are_split() {
    let folder = Folder::new();
    let records = [r#"{"id":7,"a":{"b":"inner"}}"#, r#"{"a":{"b":"no"},"a.b":"top ],","id":"x"}"#];
    folder.write("l.jsonl", records.join("\n"));
    folder.write("a.json", format!(" [\n{}\n]\n", records.join(",")));
    folder.line("build -o i.lzi --format jsonl --field a.b l.jsonl a.json").ok();
    assert_eq!(folder.held(), "a.json:1=inner a.json:2=top ], l.jsonl:1=inner l.jsonl:2=top ],");
    folder.line("build -o i.lzi --format json --field a.b --id-field id a.json").ok();
    assert_eq!(folder.held(), "7=inner x=top ],");
    folder.line("build -o i.lzi --format json --field a.c a.json").fails("a.json:2: record 1");
    folder.write("cut.json", format!("[{},", records[0]));
    folder.line("build -o i.lzi --format json --field a.b cut.json").fails("cut.json");
    folder.write("comma.json", format!("[{},]", records[0]));
    folder
        .line("build -o i.lzi --format json --field a.b comma.json")
        .fails("the array has a comma too many");
}

#[test]
fn lines_that_end_in_cr_alone_get_a_note() {
    let folder = Folder::new();
    folder.write("mac", "one\rtwo\r");
    folder.write("dos", "one\r\ntwo\r\n");
    let run = folder.line("build -q -o i.lzi mac dos").notes("mac: its lines end in CR alone");
    assert!(!run.err.contains("dos"));
    assert!(folder.line("count -f mac i.lzi").err.contains("taken as one pattern"));
    folder.write("r.fq", "@a\rAC\r+\rII\r");
    folder.line("build -o i.lzi --format fastq r.fq").fails("r.fq:1: its lines end in CR alone");
    folder.write("r.jsonl", "{\"t\":\"a\"}\r{\"t\":\"b\"}\r");
    folder
        .line("build -o i.lzi --format jsonl --field t r.jsonl")
        .fails("r.jsonl:1: its lines end in CR alone");
}

#[test]
fn qualities_end_when_there_are_as_many_as_bases() {
    let folder = Folder::new();
    folder.write("r.fq", "@a\nACGTACGT\n+\nIIII\nIIII\n@b\nACGTACGT\n+\nII\n@I\n+I\nII\n@c\nAC\n+\nI\n@\n");
    folder.line("build -o i.lzi --format fastq r.fq").ok();
    assert_eq!(folder.held(), "a=ACGTACGT b=ACGTACGT c=AC");
    // The next read has just as many bytes as qualities are missing.
    folder.write("r.fq", "@a\nACGTACGT\n+\nIII\n@b\nT\n+\nI\n@c\nG\n+\n");
    let run = folder.line("build -o i.lzi --format fastq --skip-bad r.fq");
    run.notes("r.fq:1: left out: the read has 8 bases but 3 qualities").notes("r.fq:9: left out");
    assert_eq!(folder.held(), "b=T");
}

#[test]
fn the_files_that_macos_adds_are_left_out_of_records() {
    let folder = Folder::new();
    folder.write("d/x.fa", ">x\nAC\n");
    folder.write("d/._x.fa", b"\0\x05\x16\x07\0\x02\0\0Mac OS X");
    folder.write("d/.DS_Store", b"\0\0\0\x01Bud1");
    folder.write("d/._real.fa", ">real\nGT\n");
    for build in [
        "lzindex build -o i.lzi --format fasta d",
        "tar -c d | lzindex build -o i.lzi --format fasta --unpack -",
    ] {
        folder.script(build).notes("d/._x.fa: left out: metadata").notes("d/.DS_Store: left out");
        assert_eq!(folder.held(), "real=GT x=AC");
    }
}

#[test]
fn a_cut_file_keeps_its_whole_records_and_the_start_of_a_sequence() {
    let folder = Folder::new();
    for (format, text, held) in [
        ("fasta", ">a\nAC\n>b\nGG\nT", "a=AC b=GGT"),
        ("fasta", ">a\nAC\n>chr", "a=AC"),
        ("fastq", "@a\nAC\n+\nII\n@b\nGG\n+\nI", "a=AC"),
        ("jsonl --field t", "{\"t\":\"a\"}\n{\"t\":\"b", "f:1=a"),
        ("json --field t", "[{\"t\":\"a\"},{\"t", "f:1=a"),
    ] {
        let packed = gzip(text.as_bytes());
        folder.write("f", &packed[..packed.len() - 8]);
        folder.line(&format!("build -o i.lzi --format {format} f")).fails("--keep-partial");
        folder
            .line(&format!("build -o i.lzi --keep-partial --format {format} f"))
            .notes("f: it is cut short");
        assert_eq!(folder.held(), held);
    }
}
