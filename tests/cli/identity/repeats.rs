//! `--number-repeats`.

use std::collections::{BTreeMap, BTreeSet};

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng, rngs::SmallRng};

use super::forms::assert_is_fresh;
use crate::support::*;

const FLAGS: &str = "--format fasta --number-repeats";

/// FASTA for `ID=TEXT`s with spaces between them.
fn fasta(records: &str) -> String {
    records.split_whitespace().map(|record| format!(">{}\n", record.replace('=', "\n"))).collect()
}

#[test]
fn interleaved_pairs_are_kept_and_updated() {
    let folder = Folder::new();
    let pair = |id: &str, second: &str| format!("@{id} 1\nAC\n+\nII\n@{id} 2\n{second}\n+\nII\n");
    folder.write("p.fq", pair("r", "GT"));
    folder
        .line("build -o i.lzi --format fastq p.fq")
        .fails("p.fq:5: two documents are named r; --number-repeats");
    folder.line("build -o i.lzi --format fastq --number-repeats p.fq").ok();
    assert_eq!(folder.held(), "r#2=GT r=AC");
    assert_is_fresh(&folder);
    folder.write("p.fq", pair("q", "AC") + &pair("r", "TT"));
    assert_eq!(folder.line("update --dry-run i.lzi").no_match(), "new\tq\nnew\tq#2\nchanged\tr#2\n");
    folder.line("update i.lzi").ok();
    assert_eq!(folder.held(), "q#2=AC q=AC r#2=TT r=AC");
    assert_is_fresh(&folder);
}

#[test]
fn real_ids_come_before_numbers_and_no_name_is_taken_back() {
    let folder = Folder::new();
    folder.write("d/a", fasta("r=A r=C r#2=G"));
    folder.write("d/b", fasta("r#3=T r=A"));
    folder.line(&format!("build -o i.lzi {FLAGS} d")).ok();
    assert_eq!(folder.held(), "r#2=G r#3=T r#4=C r#5=A r=A");
    assert_is_fresh(&folder);
    folder.write("d/a", fasta("r=A r=CC r#2=GG r#4=N"));
    folder.write("d/0", fasta("r=TT r#5=NN"));
    folder.line("update i.lzi").ok();
    assert_eq!(folder.held(), "r#2=GG r#3=T r#4=N r#5#2=NN r#5=A r#6=TT r#7=CC r=A");
    assert_is_fresh(&folder);
}

#[test]
fn records_keep_their_numbers_through_a_move_a_prune_or_a_pipe() {
    let folder = Folder::new();
    folder.write("d/a", fasta("r=A r=A"));
    folder.write("d/b", fasta("r=A r=C"));
    folder.script(&format!("lzindex build -o i.lzi {FLAGS} d; rm d/a; lzindex update --prune i.lzi")).ok();
    assert_eq!(folder.held(), "r#3=A r#4=C");
    assert_is_fresh(&folder);
    folder.write("d/b", fasta("r=G r=A r=C"));
    folder
        .script(&format!(
            "lzindex update i.lzi; mv d/b d/c; lzindex update i.lzi; lzindex add i.lzi {FLAGS} - <d/c"
        ))
        .ok();
    assert_eq!(folder.held(), "r#3=A r#4=C r=G");
    assert_is_fresh(&folder);
}

#[test]
fn members_that_are_added_one_by_one_keep_off_each_others_names() {
    let folder = Folder::new();
    folder.write("x", fasta("r=A r=C"));
    folder.write("y", fasta("r=G"));
    let flags = format!("{FLAGS} --unpack t");
    folder
        .script(&format!("tar cf t x y; lzindex build -o i.lzi {flags} -g x; lzindex add i.lzi {flags} -g y"))
        .ok();
    assert_eq!(folder.held(), "r#2=C r#3=G r=A");
    assert_is_fresh(&folder);
    folder.write("y", fasta("r=T r=TT"));
    folder.script(&format!("lzindex add i.lzi {flags}; tar cf t x y; lzindex update --prune i.lzi")).ok();
    assert_eq!(folder.held(), "r#2=C r#3=T r#4=TT r=A");
    assert_is_fresh(&folder);
}

#[test]
fn json_ids_and_qualified_names_are_numbered_too() {
    let folder = Folder::new();
    folder.write("a", "{\"id\":1,\"t\":\"x\"}\n{\"id\":1,\"t\":\"y\"}\n");
    folder.write("b", "{\"id\":1,\"t\":\"z\"}\n");
    folder
        .line("build -o i.lzi --format jsonl --field t --id-field id --qualify-names --number-repeats a b")
        .ok();
    assert_eq!(folder.held(), "a:1#2=y a:1=x b:1=z");
    assert_is_fresh(&folder);
}

#[test]
fn after_any_edits_the_index_has_each_record_once_and_the_other_files_keep_their_names() {
    let mut rng = SmallRng::seed_from_u64(24);
    let folder = Folder::new();
    folder.write("d/still", fasta("r=NA r=NC r#3=NG"));
    folder.line(&format!("build -o i.lzi {FLAGS} d")).ok();
    let still = folder.held();
    let mut files = BTreeMap::new();
    for _ in 0..40 {
        let mut records = Vec::new();
        for _ in 0..rng.random_range(1..6) {
            let id = ["r", "r", "r#2", "r#2#2", "r#4", "q"].choose(&mut rng).unwrap();
            records.push(format!("{id}={}", ["A", "C", "G"].choose(&mut rng).unwrap()));
        }
        let file = format!("d/{}", rng.random_range(0..3));
        folder.write(&file, fasta(&records.join(" ")));
        files.insert(file, records);
        folder.line("update --prune i.lzi").ok();

        let held = folder.held();
        let documents = BTreeSet::from_iter(held.split(' '));
        assert!(still.split(' ').all(|document| documents.contains(document)), "{held}");
        let letter_and_text = |record: &str| (record.chars().next(), record.chars().last());
        let mut found: Vec<_> = held.split(' ').map(letter_and_text).collect();
        let records = files.values().flatten().map(String::as_str).chain(still.split(' '));
        let mut expected: Vec<_> = records.map(letter_and_text).collect();
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "{held} from {files:?}");
        assert_eq!(folder.line("update --dry-run i.lzi").ok(), "", "{held} from {files:?}");
    }
}
