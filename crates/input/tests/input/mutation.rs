use lzindex_input::InputOptions;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::support::*;

fn mutate(bytes: &mut Vec<u8>, rng: &mut SmallRng) {
    let at = rng.random_range(0..=bytes.len());
    match rng.random_range(0..8) {
        0 => bytes.truncate(at),
        1 => bytes.extend_from_within(at..),
        2 | 3 if at < bytes.len() => bytes[at] = rng.random(),
        4 if at < bytes.len() => drop(bytes.remove(at)),
        _ => bytes.insert(at, *b">;\r\n \"\\{}[]:,\0\xFF".choose(rng).unwrap()),
    }
}

#[test]
fn mutated_records_never_panic_or_depend_on_how_reads_fall() {
    let mut rng = SmallRng::seed_from_u64(3);
    for (text, options) in [
        (";c\n>a one\r\nACGT\r\nTT\n\n>b\rGG\r>c\n", InputOptions::new().fasta()),
        (
            "{\"t\":\"a\\u00e9\\n\",\"n\":[1,{}]}\r\n\n{\"t\":\"some more text\"}\n",
            InputOptions::new().jsonl("t"),
        ),
        (
            "[{\"t\":{\"u\":\"a]\\\"\"},\"i\":1},\n {\"i\":\"x\",\"t.u\":\"some more text\"}]\n",
            InputOptions::new().jsonl("t.u").id_field("i"),
        ),
        ("@a one\r\nACGT\r\n+\r\n@+II\r\n@b\nGG\nT\n+b\nII\nI\n", InputOptions::new().fastq()),
    ] {
        let mut seeds = vec![text.into(), text.into(), utf16le(&format!("\u{FEFF}{text}"))];
        seeds.extend(COMPRESSIONS.map(|compression| compress(compression, text.as_bytes())));
        let mut accepted = 0;
        for _ in 0..10_000 {
            let mut bytes = seeds.choose(&mut rng).unwrap().clone();
            (0..rng.random_range(1..4)).for_each(|_| mutate(&mut bytes, &mut rng));
            match read(&bytes, &options) {
                Ok(_) => accepted += 1,
                Err(error) => {
                    assert!(error.starts_with("in:") || error.starts_with("cannot read in:"), "{error}")
                }
            }
        }
        assert!((100..9_000).contains(&accepted), "{accepted}");
    }
}
