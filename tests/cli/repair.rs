//! `repair`, `verify --quick`, `--parity` and `--checked`.

use std::os::unix::process::ExitStatusExt;
use std::time::Instant;

use bstr::{BString, ByteSlice};
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::support::*;

const SECTOR: usize = 4096;

/// `i.lzi`, of a text and of `len` random bytes.
fn indexed(len: usize) -> (Folder, BString) {
    let mut noise = vec![0; len];
    SmallRng::seed_from_u64(30).fill(&mut noise[..]);
    let folder = Folder::new();
    folder.write("text", "some text\n");
    folder.write("noise", noise);
    folder.line("build --raw -o i.lzi text noise").ok();
    let intact = folder.read("i.lzi");
    (folder, intact)
}

fn wipe(folder: &Folder, name: &str, sectors: std::ops::Range<usize>) -> BString {
    let mut file = folder.read(name);
    file[sectors.start * SECTOR..sectors.end * SECTOR].fill(0);
    folder.write(name, &file);
    file
}

#[test]
fn damage_points_to_repair_which_restores_the_file() {
    let (folder, intact) = indexed(100_000);
    assert_eq!(folder.line("verify --quick i.lzi").ok(), "ok\n");
    assert_eq!(folder.line("repair i.lzi").ok(), "ok: there is no damage\n");
    for sector in [0, 10] {
        let damaged = wipe(&folder, "i.lzi", sector..sector + 1);
        let listed = format!("damaged: bytes {}..{}\n", sector * SECTOR, (sector + 1) * SECTOR);
        let quick = folder.line("verify --quick i.lzi");
        assert_eq!(quick.out, listed);
        quick.fails("`lzindex repair` will restore it");
        folder.line("verify i.lzi").fails("`lzindex repair` will restore it");
        for command in ["count --checked i.lzi text", "extract i.lzi", "remove i.lzi text", "compact i.lzi"] {
            folder.line(command).fails("try `lzindex repair`");
        }
        folder.line(&format!("extract i.lzi --salvage --to {sector}")).fails("2 documents restored, 0 lost");

        folder.line("repair i.lzi -o copy.lzi").ok();
        assert!(folder.read("copy.lzi") == intact && folder.read("i.lzi") == damaged);
        assert_eq!(folder.line("repair i.lzi").ok(), listed + "repaired\n");
        assert!(folder.read("i.lzi") == intact);
    }
}

#[test]
fn too_much_damage_changes_nothing_and_names_what_is_lost() {
    let (folder, _) = indexed(100_000);
    let damaged = wipe(&folder, "i.lzi", 10..20);
    for command in ["verify i.lzi", "verify --quick i.lzi"] {
        folder.line(command).fails("cannot restore it, as the damage exceeds its parity");
    }
    let run = folder.line("repair i.lzi -o out.lzi");
    assert!(run.out.contains_str("beyond repair: bytes 40960..81920\n"), "{run:?}");
    assert!(run.out.ends_with(b"lost: noise\n"), "{run:?}");
    run.fails("--salvage");
    assert!(folder.read("i.lzi") == damaged && !folder.path("out.lzi").exists());
    folder.line("repair i.lzi -o out.lzi --force").fails("out.lzi is mended as far as it can be");
    assert!(folder.read("out.lzi") == damaged);
}

/// Twenty near-copies of a file in `d`, and their index as `i.lzi`, built with these `flags`.
fn indexed_versions(flags: &str) -> (Folder, BString) {
    let mut rng = SmallRng::seed_from_u64(32);
    let mut text: Vec<u8> = (0..20_000).map(|_| b"abcdefg \n"[rng.random_range(0..9)]).collect();
    let folder = Folder::new();
    for version in 0..20 {
        text[rng.random_range(0..20_000)] = b'X';
        folder.write(format!("d/{version}"), &text);
    }
    folder.line(&format!("build {flags} -o i.lzi d")).ok();
    let intact = folder.read("i.lzi");
    (folder, intact)
}

/// Puts `damaged` in place of `i.lzi`, and checks that everything is salvaged, and that it is repaired.
#[track_caller]
fn check_nothing_is_lost(folder: &Folder, damaged: &[u8], intact: &[u8]) {
    folder.write("i.lzi", damaged);
    folder.line("extract i.lzi --salvage --to out").fails("20 documents restored, 0 lost");
    folder.script("diff -r d out/d && rm -r out").ok();
    folder.line("count i.lzi abc").fails("try `lzindex repair`");
    for command in ["verify i.lzi", "verify --quick i.lzi"] {
        folder.line(command).fails("`lzindex repair` will restore it");
    }
    assert!(folder.line("repair i.lzi").ok().ends_with(b"repaired\n"));
    assert!(folder.read("i.lzi") == intact);
}

#[test]
fn a_cut_that_took_only_zeros_and_parity_costs_nothing() {
    for flags in ["--parity 1.5", "--parity 0", "--copies never --fast"] {
        let (folder, intact) = indexed_versions(flags);
        let content_len = u64::from_le_bytes(intact[40..48].try_into().unwrap()) as usize;
        let has_commits = intact[54] > 0;
        for missing in [1, 32] {
            if !has_commits {
                let content_len = if content_len == 0 { intact.len() } else { content_len };
                check_nothing_is_lost(&folder, &intact[..content_len - missing], &intact);
                continue;
            }
            // Nothing is left to tell that the file was never updated.
            folder.write("i.lzi", &intact[..content_len - missing]);
            folder.line("repair i.lzi").fails("its end is missing");
            folder.line("repair --force i.lzi").fails("without any later updates");
            assert!(folder.read("i.lzi") == intact);
            check_nothing_is_lost(&folder, &intact[..content_len + SECTOR + 64], &intact);
        }
    }
}

#[test]
fn an_inserted_or_removed_byte_is_undone_by_the_parity() {
    let (folder, intact) = indexed_versions("--segment-size 5K");
    for at in [0, 70, intact.len() / 3, intact.len() / 2] {
        check_nothing_is_lost(&folder, &[&intact[..at], b"?", &intact[at..]].concat(), &intact);
        check_nothing_is_lost(&folder, &[&intact[..at], &intact[at + 1..]].concat(), &intact);
    }
}

#[test]
fn segments_that_only_moved_are_salvaged_without_parity() {
    let (folder, intact) = indexed_versions("--parity 0 --copies never --segment-size 20001");
    // That is in the first segment's table.
    folder.write("i.lzi", [&intact[..110], b"?", &intact[110..]].concat());
    let run = folder.line("extract i.lzi --salvage --to out");
    assert!(run.out.contains_str("inserted or removed") && run.out.ends_with(b"lost: d/0\n"), "{run:?}");
    run.fails("19 documents restored, 1 lost");
    folder.script("diff -r -x 0 d out/d").ok();
    folder.line("repair i.lzi").fails("it has no parity");
}

#[test]
fn bytes_before_the_header_are_removed_without_parity() {
    let (folder, intact) = indexed_versions("--parity 0");
    folder.write("i.lzi", [&b"\xef\xbb\xbf"[..], &intact].concat());
    for command in ["verify i.lzi", "verify --quick i.lzi"] {
        folder.line(command).fails("`lzindex repair` will restore it");
        folder.line(&command.replace("i.lzi", "d/0")).fails("not an lzindex file");
    }
    folder.line("repair i.lzi").ok();
    assert!(folder.read("i.lzi") == intact);
}

#[test]
fn a_damaged_version_is_not_taken_for_a_newer_format() {
    for flags in ["--parity 1.5", "--parity 0"] {
        let (folder, intact) = indexed_versions(flags);
        for (at, byte) in [(8, 9), (8, 1), (8, 0), (11, 0x80)] {
            let mut damaged = intact.clone();
            damaged[at] = byte;
            folder.write("i.lzi", &damaged);
            for command in ["info", "list", "extract", "update", "compact", "merge -o j.lzi"] {
                folder.line(&format!("{command} i.lzi")).fails("try `lzindex repair`");
            }
            check_nothing_is_lost(&folder, &damaged, &intact);
        }

        let mut newer = intact.clone();
        newer[8] = 9;
        let checksum = xxhash_rust::xxh3::xxh3_64(&newer[..56]);
        newer[56..64].copy_from_slice(&checksum.to_le_bytes());
        folder.write("i.lzi", &newer);
        for command in ["info", "verify", "verify --quick", "repair", "extract --salvage --to out"] {
            folder.line(&format!("{command} i.lzi")).fails("format version 9");
        }
        assert!(folder.read("i.lzi") == newer);
    }
}

#[test]
fn a_damaged_version_of_an_archive_is_damage() {
    let folder = Folder::new();
    folder.write("text", "some text");
    folder.line("archive pack text -o a.lza").ok();
    let mut archive = folder.read("a.lza");
    archive[8] = 2;
    folder.write("a.lza", archive);
    folder.line("archive unpack a.lza").fails("the archive is damaged: it fails its checksum");
}

#[test]
fn repair_harms_no_other_file() {
    let (folder, _) = indexed(10);
    folder.line("repair i.lzi -o text").fails("text exists and is not an lzindex file; --force");
    folder.line("repair text").fails("text: not an lzindex file");
    folder.line("repair absent.lzi").fails("absent.lzi: No such file");
    assert_eq!(folder.read("text"), "some text\n");
}

#[test]
fn verify_names_the_shard_to_repair() {
    let (folder, intact) = indexed(100_000);
    folder.write("shards/a.lzi", &intact);
    folder.write("shards/b.lzi", &intact);
    for sector in [10, 0] {
        wipe(&folder, "shards/b.lzi", sector..sector + 1);
        for command in ["verify shards", "verify --quick shards"] {
            folder.line(command).fails("`lzindex repair` will restore shards/b.lzi");
        }
    }
}

#[test]
fn the_share_of_parity_is_chosen_and_kept() {
    let (folder, _) = indexed(3_000_000);
    let percent = || {
        let without_commits = folder.total("parity_bytes").saturating_sub(2 * SECTOR as u64);
        100.0 * without_commits as f64 / folder.total("index_bytes") as f64
    };
    assert!((1.2..1.5).contains(&percent()));
    folder.line("add --raw --parity 10% i.lzi text").ok();
    folder.line("remove i.lzi text").ok();
    folder.line("compact i.lzi").ok();
    assert!((8.0..10.0).contains(&percent()));
    folder.line("merge --parity 0 -o i.lzi i.lzi").ok();
    assert_eq!(percent(), 0.0);
    wipe(&folder, "i.lzi", 10..11);
    folder.line("repair i.lzi").fails("it has no parity");
    folder.line("build --parity -1 -o j.lzi text").fails("the parity must be 0 to 100 percent, found -1");
    folder.line("build --parity much -o j.lzi text").fails("expected a number of percent");
}

/// `LZINDEX_KILLS` sets the number of kills.
#[test]
fn a_killed_repair_leaves_the_damaged_file_or_the_original() {
    let kills = std::env::var("LZINDEX_KILLS").map_or(25, |number| number.parse().unwrap());
    let mut rng = SmallRng::seed_from_u64(31);
    let (folder, intact) = indexed(5_000_000);
    let damaged = wipe(&folder, "i.lzi", 0..4);
    let start = Instant::now();
    folder.line("repair i.lzi").ok();
    let duration = start.elapsed();
    let mut killed = 0;
    for _ in 0..kills {
        folder.write("i.lzi", &damaged);
        let mut child = folder.command(["repair", "i.lzi"]).spawn().unwrap();
        std::thread::sleep(duration.mul_f64(rng.random_range(0.0..1.1)));
        child.kill().unwrap();
        killed += usize::from(child.wait().unwrap().signal().is_some());
        assert!([&damaged, &intact].contains(&&folder.read("i.lzi")));
    }
    assert!(killed > 0);
    folder.write("i.lzi", &damaged);
    folder.limited("-f 50", "repair i.lzi").fails("cannot write i.lzi: File too large");
    assert!(folder.read("i.lzi") == damaged);
}
