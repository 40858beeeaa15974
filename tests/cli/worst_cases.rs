//! Large and hostile inputs, under limits on memory and stack. Each test has a quick form, on a small
//! part of the input. The full forms take minutes, so they are opt-in:
//! `cargo test --release --test cli -- --ignored --nocapture --test-threads 1`. Times are printed, never asserted.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::time::Instant;

use bstr::{BString, ByteSlice};
use rand::{RngCore, SeedableRng, rngs::SmallRng};

use crate::support::*;

/// By how much a test divides the size of its input.
#[derive(Clone, Copy)]
struct Scale(usize);

impl Scale {
    const QUICK: Scale = Scale(200);
    const FULL: Scale = Scale(1);

    fn of(self, full_size: usize) -> usize {
        full_size / self.0
    }
}

/// Makes the tests `NAME::quick` and `NAME::full` of each function.
macro_rules! quick_and_full {
    ($($name:ident),*) => {$(
        mod $name {
            #[test]
            fn quick() {
                super::$name(super::Scale::QUICK);
            }

            #[test]
            #[ignore = "large"]
            fn full() {
                super::$name(super::Scale::FULL);
            }
        }
    )*};
}

quick_and_full!(
    repetitive_texts,
    texts_that_strain_the_dictionary,
    one_long_line,
    many_tiny_documents,
    text_over_four_gibibytes,
    an_index_over_four_gibibytes
);

/// Without optimisation, parsing the command line alone takes more than a release needs in all.
const STACK_KIB: usize = if cfg!(debug_assertions) { 1024 } else { 256 };

/// Runs a command that must succeed with a small stack, and so much address space besides the index's.
fn timed(folder: &Folder, megabytes: usize, command: &str) -> BString {
    let mapped = std::fs::metadata(folder.path("i.lzi")).map_or(0, |index| index.len() as usize);
    let start = Instant::now();
    let out =
        folder.limited(&format!("-s {STACK_KIB} -v {}", megabytes * 1024 + mapped / 1024), command).ok();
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

fn at_two_sizes(scale: Scale, name: &str, make: impl Fn(usize) -> Vec<u8>) {
    at_two_sizes_with_room(scale, name, 0, make);
}

/// A build that looks for copies gets `copies_mb` more memory.
fn at_two_sizes_with_room(scale: Scale, name: &str, copies_mb: usize, make: impl Fn(usize) -> Vec<u8>) {
    for (len, copies) in with_and_without_copies([20_000_000, 200_000_000].map(|len| scale.of(len))) {
        let (folder, text) = (Folder::new(), make(len));
        print!("\n{name}, {len}, copies {copies}:");
        folder.write("text", &text);
        let megabytes = 1000 + if copies == "never" { 0 } else { copies_mb };
        timed(&folder, megabytes, &format!("build -j1 --raw --copies {copies} -o i.lzi text"));
        for pattern in [&text[len / 2..][..20], &text[len / 2..][..scale.of(100_000)]] {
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

fn repetitive_texts(scale: Scale) {
    at_two_sizes(scale, "one byte", |len| vec![b'a'; len]);
    at_two_sizes(scale, "period 7", |len| b"abcabca".iter().copied().cycle().take(len).collect());
    // Letter n of the Fibonacci word, by the golden ratio in 64-bit fixed point.
    at_two_sizes(scale, "Fibonacci", |len| {
        (1..=len as u64)
            .map(|n| b'a' + u8::from(n.wrapping_mul(0x9e37_79b9_7f4a_7c15) < 0x61c8_8646_80b5_83eb))
            .collect()
    });
}

fn texts_that_strain_the_dictionary(scale: Scale) {
    at_two_sizes(scale, "random bytes", random_bytes);
    // Its dictionary alone takes nearly all of the limit.
    at_two_sizes_with_room(scale, "random ASCII", FINDING_COPIES_MB, random_ascii);
    // The parser's hash is seeded afresh each time, so no fixed text collides. These two blocks do
    // under every polynomial hash modulo 2^64, and so does any sequence of them.
    let block: Vec<u8> = (0..1024u32).map(|n| n.count_ones() as u8 % 2).collect();
    at_two_sizes(scale, "Thue-Morse blocks", |len| {
        random_bytes(len / 1024 + 1)
            .into_iter()
            .flat_map(|coin| block.iter().map(move |bit| (bit ^ coin) % 2))
            .take(len)
            .collect()
    });
}

fn one_long_line(scale: Scale) {
    for (len, copies) in with_and_without_copies([100_000_000, 1_000_000_000].map(|len| scale.of(len))) {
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

fn many_tiny_documents(scale: Scale) {
    for documents in [1_000_000, 10_000_000].map(|documents| scale.of(documents)) {
        let folder = Folder::new();
        print!("\ndocuments, {documents}:");
        folder.write(
            "a.fa",
            (0..documents).map(|number| format!(">{number}\nx{}\n", number % 10)).collect::<String>(),
        );
        timed(&folder, 200 + documents / 3000, "build -j1 --format fasta -o i.lzi a.fa");
        assert_eq!(timed(&folder, 500, "count -j1 i.lzi x7"), format!("{}\n", documents / 10));
        assert_eq!(timed(&folder, 600, "query -j1 -l i.lzi x7").lines().count(), documents / 10);
        assert_eq!(timed(&folder, 500, &format!("extract -j1 i.lzi {}", documents - 7)), "x3");
    }
}

fn text_over_four_gibibytes(scale: Scale) {
    let folder = Folder::new();
    let offset = scale.of(1 << 32);
    File::create(folder.path("big")).unwrap().write_all_at(b"Z", offset as u64).unwrap();
    for copies in COPIES {
        timed(&folder, 2000, &format!("build -j2 --copies {copies} -o i.lzi big"));
        assert_eq!(folder.total("copy_count") > 0, copies == "auto");
        assert_eq!(folder.line("locate i.lzi Z").ok(), format!("big:{offset}\n"));
        assert_eq!(folder.line(&format!("extract i.lzi --range {}..", offset - 1)).ok(), "\0Z");
    }
}

fn an_index_over_four_gibibytes(scale: Scale) {
    // Random ASCII in small segments make the most index in the least time.
    let (folder, text) = (Folder::new(), random_ascii(scale.of(30_000_000)));
    folder.write("all/00", &text);
    (1..50).for_each(|copy| {
        std::fs::hard_link(folder.path("all/00"), folder.path(format!("all/{copy:02}"))).unwrap()
    });
    timed(&folder, 2000, "build -j2 --raw --fast --copies never --segment-size 256K -o i.lzi all");
    assert!(std::fs::metadata(folder.path("i.lzi")).unwrap().len() > scale.of(1 << 32) as u64);

    let offset = scale.of(29_000_000);
    folder.write("pattern", &text[offset..][..16]);
    let expected: String = (0..50).map(|copy| format!("all/{copy:02}:{offset}\n")).collect();
    assert_eq!(folder.line("locate i.lzi --pattern-file pattern").ok(), expected);
    assert!(folder.line("extract i.lzi all/49").ok() == text);
}
