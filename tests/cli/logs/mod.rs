//! `--logs` and `remove --older-than`. The tests among the peers use the real logrotate.

mod model;

use crate::support::{Folder, gzip};

/// Runs `script` in the folder `l`, after a wait that gives its files later times than any before.
fn change(folder: &Folder, script: &str) {
    folder.script(&format!("mkdir -p l; cd l; export TZ=UTC; sleep 0.03; {script}")).ok();
}

/// A folder in which `script` has made the logs of `i.lzi`.
fn logs(script: &str) -> Folder {
    let folder = Folder::new();
    change(&folder, script);
    folder.line("build -o i.lzi --logs l").ok();
    folder
}

/// What the index holds after `script` and an update.
fn after(folder: &Folder, script: &str) -> String {
    change(folder, script);
    folder.line("update i.lzi").ok();
    folder.held()
}

#[test]
fn a_new_index_of_logs_is_small_unless_told_otherwise() {
    let folder = logs("echo one > a.log");
    assert_eq!(folder.info()["profile"], "small");
    for (flag, profile) in [("--fast", "fast"), ("--no-small", "default")] {
        folder.line(&format!("build -o i.lzi --logs {flag} l")).ok();
        folder.line("add i.lzi --logs l").ok();
        assert_eq!(folder.info()["profile"], profile);
    }
}

#[test]
fn what_cannot_be_followed_is_refused() {
    let folder = logs("echo one > a.log");
    for flags in ["--raw l", "--unpack l", "--format fasta l", "-"] {
        folder.line(&format!("add i.lzi --logs {flags}")).fails("--logs cannot be used with");
    }
}

#[test]
fn a_log_is_followed_and_then_kept_under_its_date() {
    let folder = logs("printf 'one tw' > a.log");
    assert_eq!(
        after(&folder, "printf o >> a.log; mv a.log a.log.1; : > a.log"),
        "l/a.log.1=one two l/a.log="
    );
    let compress = "touch -d '2026-01-31 18:00:30' a.log.1; gzip a.log.1; printf 3 > a.log";
    assert_eq!(after(&folder, compress), "l/a.log.1.gz=one two l/a.log=3");

    change(&folder, "mv a.log.1.gz ..; mv a.log a.log.1; : > a.log");
    let changes = "changed\tl/a.log\nnew\tl/a.log.1\ngone\tl/a.log.1.gz\nnew\tl/a.log@2026-01-31T180030Z\n";
    assert_eq!(folder.line("update --dry-run i.lzi").no_match(), changes);
    folder.line("update --prune i.lzi").notes("1 kept under a dated name");
    let held = "l/a.log.1=3 l/a.log= l/a.log@2026-01-31T180030Z=one two";
    assert_eq!(folder.held(), held);
    assert_eq!(after(&folder, "mv ../a.log.1.gz back.gz"), held);

    let before = folder.read("i.lzi");
    for command in
        ["update i.lzi", "update --rescan --prune i.lzi", "add i.lzi --logs ./l", "update -n i.lzi"]
    {
        folder.line(command).ok();
        assert!(folder.read("i.lzi") == before, "{command}");
    }
}

#[test]
fn a_rotation_stores_only_new_text_and_removal_gives_the_space_back() {
    for profile in ["--small", "--no-small"] {
        let folder = Folder::new();
        change(&folder, "seq 200000 | shuf > a.log");
        folder.line(&format!("build -o i.lzi --logs {profile} l")).ok();
        let before = folder.total("index_bytes");
        after(&folder, "echo last >> a.log; mv a.log a.log.1; touch -d 2001-01-31 a.log.1; gzip a.log.1");
        assert!(after(&folder, "rm a.log.1.gz; printf new > a.log").ends_with("\nlast\n"));
        let size = folder.path("i.lzi").metadata().unwrap().len();
        assert!(before < size && size < before + before / 4, "{profile}: {before}, then {size}");

        folder.line("remove i.lzi --older-than 90d").ok();
        assert_eq!(folder.held(), "l/a.log=new");
        assert!(folder.path("i.lzi").metadata().unwrap().len() < before / 4, "{profile}");
    }
}

#[test]
fn a_path_that_is_added_again_is_walked_once() {
    let folder = logs("echo one > a.log; mkfifo pipe");
    assert_eq!(folder.line("add i.lzi --logs ./l").err.matches("l/pipe").count(), 1);
}

#[test]
fn a_log_that_grew_out_of_sight_is_known_again() {
    let folder = Folder::new();
    change(&folder, "printf 1 > a.log; touch -d 2026-01-31 a.log");
    folder.line("build -o i.lzi --logs -g *.log -g *.gz l").ok();
    after(&folder, "printf 2 >> a.log; mv a.log a.log.1; : > a.log");
    assert_eq!(after(&folder, "gzip a.log.1"), "l/a.log= l/a.log@2026-01-31T000000Z=12");
}

#[test]
fn a_truncated_log_is_kept_and_its_hole_left_out() {
    let folder = logs("printf one > a.log; touch -d 2026-01-31 a.log");
    assert_eq!(after(&folder, r"printf '\0\0\0two' > a.log"), "l/a.log=two l/a.log@2026-01-31T000000Z=one");
}

#[test]
fn logs_with_equal_text_stay_apart() {
    let folder = logs("printf ok > a.log; cp a.log b.log; touch -d 2026-01-31 a.log");
    let rotate = "mv a.log a.log.1; printf ok > a.log";
    assert_eq!(after(&folder, rotate), "l/a.log.1=ok l/a.log=ok l/b.log=ok");
    let held = "l/a.log.1=ok l/a.log=ok l/a.log@2026-01-31T000000Z=ok l/b.log=ok";
    assert_eq!(after(&folder, rotate), held);
    assert_eq!(after(&folder, "printf ok2 > c.log"), format!("{held} l/c.log=ok2"));
}

#[test]
fn a_copy_is_left_out_until_its_log_is_truncated() {
    let folder = logs("printf 12 > a.log");
    change(&folder, "cp a.log a.log.1; printf 3 >> a.log");
    folder.line("update i.lzi").notes("l/a.log.1: left out while it is a copy of l/a.log");
    assert_eq!(folder.held(), "l/a.log=123");
    assert_eq!(after(&folder, "printf 4 > a.log"), "l/a.log.1=123 l/a.log=4");
    assert_eq!(after(&folder, "mv a.log.1 a.log.2; gzip a.log.2"), "l/a.log.2.gz=123 l/a.log=4");
    assert_eq!(after(&folder, "gunzip -k a.log.2.gz"), "l/a.log.2=123 l/a.log=4");
}

#[test]
fn a_compressed_file_counts_only_once_it_is_whole_and_alone() {
    let folder = logs("printf 'some text' > a.log.1");
    let packed = gzip(b"some text");
    for len in 0..=packed.len() {
        folder.write("l/a.log.1.gz", &packed[..len]);
        folder.line("update i.lzi").notes("l/a.log.1.gz: left out while it is");
        assert_eq!(folder.held(), "l/a.log.1=some text");
    }
    assert_eq!(after(&folder, "rm a.log.1"), "l/a.log.1.gz=some text");
}

#[test]
fn a_corrupt_log_is_bad_input_and_loses_nothing() {
    let folder = logs("printf one | gzip > a.log.gz");
    folder.write("l/a.log.gz", [&gzip(b"one")[..10], &[0xFF; 100]].concat());
    folder.line("update i.lzi").fails("--skip-bad");
    folder.line("add i.lzi --logs --skip-bad l").notes("1 skipped as bad");
    assert_eq!(folder.held(), "l/a.log.gz=one");
}

#[test]
fn a_binary_file_that_changes_in_place_is_not_kept() {
    let folder = logs(r"printf 'a\0b' > lastlog");
    change(&folder, r"printf 'a\0c' > lastlog");
    folder.line("update i.lzi").notes("l/lastlog: its old version is not kept");
    assert_eq!(folder.held(), "l/lastlog=a\0c");
}

#[test]
fn add_makes_logs_of_files_and_never_the_reverse() {
    let folder = Folder::new();
    change(&folder, "printf 1 > a.log; touch -d 2026-01-31 a.log; printf x > ../other");
    folder.line("build -o i.lzi l").ok();
    change(&folder, "mv a.log a.log.1; printf 2 > a.log");
    folder.line("add i.lzi --logs l").ok();
    change(&folder, "mv a.log a.log.1");
    folder.line("add i.lzi --prune l other").notes("l: read with --logs");
    let held = "l/a.log.1=2 l/a.log@2026-01-31T000000Z=1 other=x";
    assert_eq!(folder.held(), held);
    folder.line("update --prune i.lzi").ok();
    assert_eq!(folder.held(), held);
}

#[test]
fn a_missing_log_is_not_forgotten() {
    let folder = Folder::new();
    change(&folder, "printf 1 > a.log; touch -d 2026-01-31 a.log");
    folder.line("build -o i.lzi --logs l/a.log").ok();
    change(&folder, "rm a.log");
    folder.line("update --prune i.lzi").notes("no longer exists");
    assert_eq!(after(&folder, "printf 2 > a.log"), "l/a.log=2 l/a.log@2026-01-31T000000Z=1");
}

#[test]
fn old_logs_are_removed_and_do_not_come_back() {
    let folder = logs(
        "for n in 1 2 3; do printf $n > a.log.$n; printf b$n > b.log.$n; touch -d -${n}00days ?.log.$n; done",
    );
    folder.line_with_input("add i.lzi -", b"timeless").ok();
    after(&folder, "rm a.log.3");
    folder.line("remove i.lzi --older-than 150d -g a.*").notes("2 removed");
    let held = "-=timeless l/a.log.1=1 l/b.log.1=b1 l/b.log.2=b2 l/b.log.4=b3";
    assert_eq!(after(&folder, "mv b.log.3 b.log.4"), held);
    folder.line("add i.lzi --logs l").notes("l/a.log.2: left out: logs of its age were removed");
    assert_eq!(folder.held(), held);

    folder.line("remove i.lzi --older-than 2001-01-01").ok();
    assert_eq!(folder.held(), held);
    folder.line("remove i.lzi --older-than 90d").ok();
    assert_eq!(after(&folder, "printf new > a.log"), "-=timeless l/a.log=new");
    assert!(folder.line("remove i.lzi --older-than 3m").err.contains("write min or months"));
}

#[test]
fn a_plain_update_tells_when_it_loses_a_rotated_log() {
    for log in ["a.log", "messages"] {
        let folder = Folder::new();
        change(&folder, &format!("echo 1 > {log}; echo x > ls; echo y > ls.1"));
        folder.line("build -o i.lzi l").ok();
        change(&folder, &format!("echo 2 >> {log}; mv {log} {log}.1; echo 3 > {log}; echo z | tee ls ls.1"));
        assert_eq!(folder.line("update -q i.lzi").err, "");
        for line in 4..6 {
            change(&folder, &format!("mv {log} {log}.1; echo {line} > {log}"));
            let told =
                folder.line("update -q i.lzi").notes(&format!("l/{log}.1: its old text is in no file now"));
            assert!(told.err.contains("--logs") && told.err.lines().count() == 1, "{told:?}");
        }
    }
}
