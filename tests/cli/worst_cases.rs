//! Large and hostile inputs, under limits on memory and stack. They take minutes, so they are opt-in:
//! `cargo test --release --test cli -- --ignored --nocapture --test-threads 1`. Times are printed, never asserted.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::time::Instant;

use bstr::{BString, ByteSlice};
use rand::{RngCore, SeedableRng, rngs::SmallRng};

use crate::support::*;

/// Runs a command that must succeed with a stack of 256 KiB, and so much address space besides the index's.
fn timed(folder: &Folder, megabytes: usize, command: &str) -> BString {
    let mapped = std::fs::metadata(folder.path("i.lzi")).map_or(0, |index| index.len() as usize);
    let start = Instant::now();
    let out = folder.limited(&format!("-s 256 -v {}", megabytes * 1024 + mapped / 1024), command).ok();
    print!("  {} {:.2} s", command.split(' ').next().unwrap(), start.elapsed().as_secs_f64());
    out
}

/// By default repeats become copies, and the LZ-index sees little of them.
const COPIES: [&str; 2] = ["auto", "never"];
/// The memory that docs/copies.md allows for finding them.
const FINDING_COPIES_MB: usize = 240;

/// Each of `lens` with each of [`COPIES`].
fn with_and_without_copies(lens: [usize; 2]) -> impl Iterator<Item = (usize, &'static str)> {
    COPIES.into_iter().flat_map(move |copies| lens.map(|len| (len, copies)))
}

fn at_two_sizes(name: &str, make: impl Fn(usize) -> Vec<u8>) {
    at_two_sizes_with_room(name, 0, make);
}

/// A build that looks for copies gets `copies_mb` more memory.
fn at_two_sizes_with_room(name: &str, copies_mb: usize, make: impl Fn(usize) -> Vec<u8>) {
    for (len, copies) in with_and_without_copies([20_000_000, 200_000_000]) {
        let (folder, text) = (Folder::new(), make(len));
        print!("\n{name}, {len}, copies {copies}:");
        folder.write("text", &text);
        let megabytes = 1000 + if copies == "never" { 0 } else { copies_mb };
        timed(&folder, megabytes, &format!("build -j1 --raw --copies {copies} -o i.lzi text"));
        for pattern in [&text[len / 2..][..20], &text[len / 2..][..100_000]] {
            folder.write("pattern", pattern);
            let count = timed(&folder, 500, "count -j1 i.lzi --pattern-file pattern");
            assert_eq!(count, format!("{}\n", count_overlapping(&text, pattern)));
        }
        assert!(timed(&folder, 500, "extract -j1 i.lzi") == text);
        timed(&folder, 1200, "verify -j1 i.lzi");
    }
}

/// Knuth, Morris and Pratt: a naive scan would take days on these.
fn count_overlapping(text: &[u8], pattern: &[u8]) -> usize {
    let mut borders = vec![0; pattern.len() + 1];
    let advance = |borders: &[usize], mut matched: usize, byte: u8| {
        while matched > 0 && pattern.get(matched) != Some(&byte) {
            matched = borders[matched];
        }
        matched + usize::from(pattern[matched] == byte)
    };
    (2..=pattern.len()).for_each(|len| borders[len] = advance(&borders, borders[len - 1], pattern[len - 1]));
    let states = text.iter().scan(0, |matched, &byte| {
        *matched = advance(&borders, *matched, byte);
        Some(*matched)
    });
    states.filter(|&matched| matched == pattern.len()).count()
}

fn random_bytes(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    SmallRng::seed_from_u64(21).fill_bytes(&mut bytes);
    bytes
}

/// Random bytes are stored plain. These compress nearly as badly, and are indexed.
fn random_ascii(len: usize) -> Vec<u8> {
    random_bytes(len).into_iter().map(|byte| byte & 0x7f).collect()
}

#[test]
#[ignore = "large"]
fn repetitive_texts() {
    at_two_sizes("one byte", |len| vec![b'a'; len]);
    at_two_sizes("period 7", |len| b"abcabca".iter().copied().cycle().take(len).collect());
    // Letter n of the Fibonacci word, by the golden ratio in 64-bit fixed point.
    at_two_sizes("Fibonacci", |len| {
        (1..=len as u64)
            .map(|n| b'a' + u8::from(n.wrapping_mul(0x9e37_79b9_7f4a_7c15) < 0x61c8_8646_80b5_83eb))
            .collect()
    });
}

#[test]
#[ignore = "large"]
fn texts_that_strain_the_dictionary() {
    at_two_sizes("random bytes", random_bytes);
    // Its dictionary alone takes nearly all of the limit.
    at_two_sizes_with_room("random ASCII", FINDING_COPIES_MB, random_ascii);
    // The parser's hash is seeded afresh each time, so no fixed text collides. These two blocks do
    // under every polynomial hash modulo 2^64, and so does any sequence of them.
    let block: Vec<u8> = (0..1024u32).map(|n| n.count_ones() as u8 % 2).collect();
    at_two_sizes("Thue-Morse blocks", |len| {
        random_bytes(len / 1024 + 1)
            .into_iter()
            .flat_map(|coin| block.iter().map(move |bit| (bit ^ coin) % 2))
            .take(len)
            .collect()
    });
}

#[test]
#[ignore = "large"]
fn one_long_line() {
    for (len, copies) in with_and_without_copies([100_000_000, 1_000_000_000]) {
        let folder = Folder::new();
        print!("\none line, {len}, copies {copies}:");
        folder.write("line", [&b"ab".repeat(len / 2)[..], b"needle\nshort needle\n"].concat());
        timed(&folder, 1000, &format!("build -j1 --copies {copies} -o i.lzi line"));
        assert_eq!(timed(&folder, 300, "query -j1 -n i.lzi short"), "2:short needle\n");
        assert_eq!(
            timed(&folder, 300 + len / 450_000, "query -j1 -ob i.lzi needle"),
            format!("{len}:needle\n{}:needle\n", len + 13)
        );
    }
}

#[test]
#[ignore = "large"]
fn many_tiny_documents() {
    for documents in [1_000_000, 10_000_000] {
        let folder = Folder::new();
        print!("\ndocuments, {documents}:");
        folder.write(
            "a.fa",
            (0..documents).map(|number| format!(">{number}\nx{}\n", number % 10)).collect::<String>(),
        );
        timed(&folder, 200 + documents / 3000, "build -j1 --format fasta -o i.lzi a.fa");
        assert_eq!(timed(&folder, 500, "count -j1 i.lzi x7"), format!("{}\n", documents / 10));
        assert_eq!(timed(&folder, 600, "query -j1 -l i.lzi x7").lines().count(), documents / 10);
        assert_eq!(timed(&folder, 500, "extract -j1 i.lzi 999993"), "x3");
    }
}

#[test]
#[ignore = "large"]
fn text_over_four_gibibytes() {
    let folder = Folder::new();
    File::create(folder.path("big")).unwrap().write_all_at(b"Z", 1 << 32).unwrap();
    for copies in COPIES {
        timed(&folder, 2000, &format!("build -j2 --copies {copies} -o i.lzi big"));
        assert_eq!(folder.total("copy_count") > 0, copies == "auto");
        assert_eq!(folder.line("locate i.lzi Z").ok(), "big:4294967296\n");
        assert_eq!(folder.line("extract i.lzi --range 4294967295..").ok(), "\0Z");
    }
}

#[test]
#[ignore = "large"]
fn an_index_over_four_gibibytes() {
    // Random ASCII in small segments make the most index in the least time.
    let (folder, text) = (Folder::new(), random_ascii(30_000_000));
    folder.write("all/00", &text);
    (1..50).for_each(|copy| {
        std::fs::hard_link(folder.path("all/00"), folder.path(format!("all/{copy:02}"))).unwrap()
    });
    timed(&folder, 2000, "build -j2 --raw --fast --copies never --segment-size 256K -o i.lzi all");
    assert!(std::fs::metadata(folder.path("i.lzi")).unwrap().len() > 1 << 32);

    folder.write("pattern", &text[29_000_000..][..16]);
    let expected: String = (0..50).map(|copy| format!("all/{copy:02}:29000000\n")).collect();
    assert_eq!(folder.line("locate i.lzi --pattern-file pattern").ok(), expected);
    assert!(folder.line("extract i.lzi all/49").ok() == text);
}
