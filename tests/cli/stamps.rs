//! Updates skip the files whose stamps fit, and miss nothing by it.

use std::os::unix::fs::MetadataExt;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use lzindex_builder::{BuildOptions, InputOptions};

use crate::support::*;

/// The note that every reading of a compressed file gives.
const WAS_READ: &str = "indexed decompressed";

#[test]
fn an_edit_that_restores_size_and_time_is_seen() {
    let folder = Folder::indexed(&[("a", b"old"), ("b", b"same")]);
    folder.write_unnoticed("a", "new");
    assert_eq!(folder.line("update --dry-run i.lzi").no_match(), "changed\ta\n");
    folder.line("update i.lzi").notes("2 files, 1 replaced, 1 unchanged");
    folder.write_unnoticed("b", "SAME");
    folder.line("add i.lzi b").notes("1 replaced");
    assert_eq!(folder.held(), "a=new b=SAME");
}

#[test]
fn swapped_folders_are_seen() {
    let folder = Folder::new();
    folder.write("t/x/f", "one");
    folder.write("t/y/f", "two");
    // One call gives both the same times, as far as the clock allows. Renaming a folder changes neither.
    folder.script("touch -t 202001010000 t/x/f t/y/f; lzindex build -o i.lzi t").ok();
    folder.script("mv t/x z; mv t/y t/x; mv z t/y; lzindex update i.lzi").notes("2 replaced");
    assert_eq!(folder.held(), "t/x/f=two t/y/f=one");
}

#[test]
fn an_edit_right_after_the_last_look_is_seen() {
    let folder = Folder::indexed(&[("a", b"00")]);
    for number in 10..40 {
        folder.write_unnoticed("a", number.to_string());
        let mut builder = BuildOptions::new().update(folder.path("i.lzi")).unwrap();
        builder.refresh(|_| ()).unwrap();
        assert_eq!(builder.finish().unwrap().replaced, 1);
    }
}

/// Newer kernels give every edit after a look a new time, so the test above cannot fail on them.
#[test]
fn a_file_is_read_only_once_the_clock_has_passed_its_change_time() {
    let folder = Folder::new();
    let mut builder = BuildOptions::new().create(folder.path("i.lzi")).unwrap();
    folder.write("a.gz", gzip(b"text"));
    let mut read_at = None;
    builder
        .add_paths([folder.path("a.gz")], &InputOptions::new(), |_| read_at = Some(SystemTime::now()))
        .unwrap();
    let stat = folder.path("a.gz").metadata().unwrap();
    let changed = UNIX_EPOCH + Duration::new(stat.ctime() as u64, stat.ctime_nsec() as u32);
    assert!(read_at.unwrap() >= changed + Duration::from_millis(20));
}

#[test]
fn a_removed_record_comes_back_and_a_dropped_one_is_still_pruned() {
    let folder = Folder::new();
    folder.write("r.gz", gzip(b">a\nAA\n>b\nCC\n>c\nGG\n"));
    folder.script("lzindex build -o i.lzi --format fasta r.gz; lzindex remove i.lzi b").ok();
    folder.line("update i.lzi").notes("1 added, 2 unchanged");

    folder.write("r.gz", gzip(b">a\nAA\n>b\nCC\n"));
    folder.line("update i.lzi").notes(WAS_READ);
    assert_eq!(folder.held(), "a=AA b=CC c=GG");
    let pruned = folder.line("update --prune i.lzi").notes("2 unchanged, 1 removed");
    assert!(!pruned.err.contains(WAS_READ), "{pruned:?}");
    assert_eq!(folder.held(), "a=AA b=CC");
}

#[test]
fn a_skipped_file_still_holds_its_ids_against_another() {
    let folder = Folder::new();
    folder.write("r/m.fa", ">a\nAA\n");
    folder.line("build -o i.lzi --format fasta r").ok();
    for rival in ["r/before.fa", "r/past.fa"] {
        folder.write(rival, ">a\nAA\n");
        folder.line("update --prune i.lzi").fails("two documents are named a");
        std::fs::remove_file(folder.path(rival)).unwrap();
    }
}

#[test]
fn other_flags_make_a_file_be_read() {
    let folder = Folder::new();
    folder.write("j", r#"{"x":"1","y":"2"}"#);
    folder.line("build -o i.lzi --format jsonl --field x j").ok();
    folder.line("add i.lzi --format jsonl --field y j").ok();
    assert_eq!(folder.held(), "j:1=2");

    folder.write("r", ">a\nAA\n>a\nCC\n");
    folder.line("build -o i.lzi --format fasta --number-repeats r").ok();
    folder.line("add i.lzi --format fasta r").fails("two documents are named a");

    folder.script("printf 1 > a.c; printf 2 > b.h; tar cf t.tar a.c b.h").ok();
    folder.line("build -o i.lzi --unpack -g *.c t.tar").ok();
    folder.line("add i.lzi --unpack -g *.h t.tar").ok();
    folder.line("update --prune i.lzi").notes("2 unchanged");
    folder.script("lzindex remove i.lzi t.tar/a.c; lzindex update i.lzi").ok();
    assert_eq!(folder.held(), "t.tar/a.c=1 t.tar/b.h=2");
}

#[test]
fn bad_records_are_met_each_time() {
    let folder = Folder::new();
    folder.write("j", "{\"x\":\"1\"}\nbad\n");
    folder.line("build -o i.lzi --skip-bad --format jsonl --field x j").ok();
    folder.line("update i.lzi").notes("1 skipped as bad");
    folder.line("add i.lzi --format jsonl --field x j").fails("j:2");
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_of_the_kernel_is_read_each_time() {
    let folder = Folder::new();
    folder.line("build -o i.lzi /proc/sys/kernel/random/uuid").ok();
    folder.line("update i.lzi").notes("1 replaced");
}

#[test]
fn stamps_outlast_merge_and_compact() {
    let folder = Folder::indexed(&[("a.gz", &gzip(b"a"))]);
    folder.write("b.gz", gzip(b"b"));
    folder.script("touch a.gz; lzindex build -o j.lzi --small a.gz b.gz").ok();
    folder.script("lzindex merge --replace -o i.lzi i.lzi j.lzi; lzindex compact i.lzi").ok();
    let before = folder.read("i.lzi");
    let update = folder.line("update i.lzi").notes("2 files, 2 unchanged");
    assert!(!update.err.contains(WAS_READ), "{update:?}");
    folder.line("update -q --rescan i.lzi").ok();
    assert!(folder.read("i.lzi") == before);
}

#[test]
fn rescan_gives_the_same_bytes_for_a_copy_and_writes_nothing_for_no_change() {
    let folder = Folder::new();
    folder.write("one/t/a.gz", gzip(b"text"));
    folder.script("ln -s a.gz one/t/link; cp -a one two").ok();
    for copy in ["one", "two"] {
        folder.line_in(copy, "build --rescan -o i.lzi t").ok();
    }
    folder.line("update --rescan one/i.lzi").notes(WAS_READ);
    assert!(folder.read("one/i.lzi") == folder.read("two/i.lzi"));

    folder.line("update one/i.lzi").notes(WAS_READ);
    let stamped = folder.read("one/i.lzi");
    folder.line_in("one", "add --rescan i.lzi t").notes(WAS_READ);
    folder.line("update --rescan --dry-run one/i.lzi").notes(WAS_READ);
    assert!(!folder.line("update one/i.lzi").err.contains(WAS_READ));
    assert!(folder.read("one/i.lzi") == stamped);
}

#[test]
fn stamps_take_a_few_bytes_for_each_file() {
    let folder = Folder::new();
    let cost = |input: &str| {
        let size = |flags: &str| {
            folder.line(&format!("build --parity 0 -o i.lzi {flags}{input}")).ok();
            folder.read("i.lzi").len()
        };
        size("") - size("--rescan ")
    };
    let reads: String = (0..20_000).map(|number| format!(">{number}\nA\n")).collect();
    folder.write("reads", reads);
    for number in 0..3000 {
        folder.write(format!("t/{number}"), "a");
    }
    // An index's length is rounded up to this.
    let page = 4096;
    let for_one_file = cost("--format fasta reads");
    assert!(for_one_file <= page, "{for_one_file}");
    let for_all = cost("t");
    assert!((4 * 3000 - page..=5 * 3000 + page).contains(&for_all), "{for_all}");
}
