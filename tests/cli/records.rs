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
}
