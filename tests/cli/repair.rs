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
    let percent = || 100.0 * folder.total("parity_bytes") as f64 / folder.total("index_bytes") as f64;
    assert!((1.2..1.5).contains(&percent()));
    folder.line("add --raw --parity 10% i.lzi text").ok();
    folder.line("remove i.lzi text").ok();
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
