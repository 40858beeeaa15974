//! `--small`, with which every command gives the answers that it gives with the default profile.

use bstr::ByteSlice;
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::IndexedRandom};

use crate::support::*;

const SECTOR: usize = 4096;
const WORDS: [&str; 12] = [
    "the", "ananas", "Banana", "CHERRY", "kiwi_42", "Straße", "of", "lemon", "lime;", "\tfig", "0x1f", "plum",
];

/// Frames of 256 bytes with lists; one segment without lists; and lists under copies.
pub const SHAPES: [&str; 3] =
    ["--segment-size 8K --copies never", "--copies never", "--segment-size 16K --copies always"];

/// Each has `I` in place of the index, and succeeds.
const QUESTIONS: &[&str] = &[
    "query I needle_in_hay",
    "query -n -b --column I kiwi_42",
    "query -n -C2 I needle_in_hay",
    "query -A1 -B3 -m2 --heading I lemon",
    "query -ni I NEEDLE_in_HAY",
    "query -ni I STRASSE|STRAßE -E",
    "query -S I cherry",
    "query -nw I lime",
    "query -nx I plum",
    "query -nv I a",
    "query -nE I needle_\\w+_hay|[0-9]{4}7$",
    "query -nE I ^$",
    "query -nE --crlf I hay$",
    "query -o -b -E I [A-Z]+.the",
    "query -n -e needle -e Banana.fig -e 0x1f I",
    "query -n -f words I",
    "query -c I ananas",
    "query -cv I ananas",
    "query --count-matches I ana",
    "query -l I needle_in_hay",
    "query -l0 I e",
    "query --files-without-match I needle_in_hay",
    "query -q I needle_in_hay",
    "query --vimgrep --color always I needle",
    "query -M20 --max-columns-preview I Banana",
    "query --window 5 I GATTACA",
    "query -a I zero",
    "query I zero",
    "query -n -g *.rs I plum",
    "query -n -T rust I plum d/b.log",
    "query -c --with needle_in_hay --without GATTACA I the",
    "query -n --checked -j1 I needle_in_hay",
    "count I ana",
    "count I e",
    "count --checked I needle_in_hay",
    "count -i I banana",
    "count --hole ? I needle?in?hay",
    "count -f words I",
    "count --pattern-file passage I",
    "count -i --both-strands --iupac I GATNACR",
    "locate I needle_in_hay",
    "locate --context 9 -m3 I lemon",
    "locate --pattern-file passage I",
    "locate --json -f words I",
    "locate --both-strands --bed I GATTACAGATTACACCGGTA",
    "locate --both-strands --mismatches 2 I GATTACAGATTTCACCGGTA",
    "overlap I passage",
    "overlap --json --min-length 20 I d/b.log",
    "list --json I",
    "extract I",
    "extract I d/b.log --range 250..9000",
    "verify I",
    "verify --quick I",
    "repair I",
];

fn lines(rng: &mut SmallRng, count: usize) -> String {
    let mut text = String::new();
    for _ in 0..count {
        let len = rng.random_range(0..7);
        let mut words: Vec<String> = WORDS.choose_multiple(rng, len).map(|&word| word.into()).collect();
        if rng.random_bool(0.3) {
            words.push(rng.random_range(0..100_000).to_string());
        }
        text += &(words.join(" ") + "\n");
    }
    text
}

/// Files of several kinds in `d`, and the patterns `words` and `passage`.
pub fn files() -> Folder {
    let mut rng = SmallRng::seed_from_u64(26);
    let folder = Folder::new();
    let code = lines(&mut rng, 500) + "a needle_in_hay\n" + &lines(&mut rng, 300);
    let mut bases = |len| (0..len).map(|_| b"ACGT"[rng.random_range(0..4)]).collect::<Vec<_>>();
    folder.write("d/genome", [bases(3000), b"GATTACAGATTACACCGGTA".into(), bases(2000)].concat());
    folder.write("d/a.rs", &code);
    folder.write("d/b.log", lines(&mut rng, 600) + "Needle_In_Hay\r\nno end of line");
    folder.write("d/binary", "one\0zero\0two\n");
    folder.write("d/empty", "");
    folder.write("d/version.rs", code.replace("a needle", "the needle"));
    folder.write("words", "needle\nCHERRY lemon\nabsent\n");
    folder.write("passage", &code.as_bytes()[2000..2700]);
    folder
}

#[track_caller]
fn check_same_answers(folder: &Folder, index: &str, expected: &str) {
    for question in QUESTIONS {
        let ask = |index| folder.run(question.split(' ').map(|word| if word == "I" { index } else { word }));
        assert!(ask(index).ok() == ask(expected).ok(), "{question}");
    }
    for question in ["query", "count", "locate"] {
        folder.line(&format!("{question} {index} needle_in_the_hay")).no_match();
    }
}

/// The profile of `i.lzi`, and whether it has packed segments and indexed ones.
fn state(folder: &Folder) -> (String, bool, bool) {
    let info = folder.info();
    let has = |name| info["structures"].get(name).is_some();
    (info["profile"].as_str().unwrap().into(), has("frames"), has("lztrie"))
}

#[test]
fn every_command_gives_the_same_answers() {
    let folder = files();
    folder.line("build -o default.lzi d").ok();
    for shape in SHAPES {
        folder.line(&format!("build --small {shape} -o i.lzi d")).ok();
        assert_eq!(state(&folder), ("small".into(), true, false));
        assert_eq!(folder.info()["structures"].get("grams").is_some(), shape.contains("--segment-size"));
        assert_eq!(folder.total("copy_count") > 0, shape.contains("always"));
        check_same_answers(&folder, "i.lzi", "default.lzi");
        folder.script("lzindex extract i.lzi --to out && diff -r d out/d && rm -r out").ok();
    }
}

#[test]
fn both_kinds_answer_together_as_shards_and_merged() {
    let folder = files();
    folder.script("mkdir shards; lzindex build -o default.lzi d").ok();
    folder.line("build --small --segment-size 8K -o shards/1.lzi d/a.rs d/b.log").ok();
    folder.line("build -o shards/2.lzi d/binary d/empty d/genome d/version.rs").ok();
    folder.line("merge -o i.lzi shards/1.lzi shards/2.lzi").ok();
    assert_eq!(state(&folder), ("small".into(), true, true));
    check_same_answers(&folder, "i.lzi", "default.lzi");
    let lines_in = |index| folder.line(&format!("query -ni {index} needle")).ok();
    assert_eq!(lines_in("shards"), lines_in("default.lzi"));
    folder.line("merge -o i.lzi shards/2.lzi shards/1.lzi").ok();
    assert_eq!(state(&folder), ("default".into(), true, true));
}

#[test]
fn each_flag_changes_only_the_profile_that_it_names() {
    let folder = Folder::new();
    folder.script("for name in a b c d e; do echo text $name > $name; done").ok();
    for (command, profile, has_packed, has_indexed) in [
        ("build -o i.lzi --small --no-small a", "default", false, true),
        ("build -o i.lzi --no-small --small --no-fast a", "small", true, false),
        ("add i.lzi b", "small", true, false),
        ("compact i.lzi --no-fast", "small", true, false),
        // So short a text is packed in any profile.
        ("add i.lzi --no-small c", "default", true, false),
        ("add i.lzi --segment-size 1K e", "default", true, true),
        ("compact i.lzi --small", "small", true, false),
        ("compact i.lzi --no-small", "default", false, true),
        ("add i.lzi --small d", "small", true, true),
        ("compact i.lzi --fast", "fast", false, true),
        ("compact i.lzi --no-small", "fast", false, true),
        ("compact i.lzi --no-small --no-fast", "default", false, true),
    ] {
        folder.line(command).ok();
        assert_eq!(state(&folder), (profile.into(), has_packed, has_indexed), "{command}");
        assert_eq!(folder.total("documents").to_string() + "\n", folder.line("count i.lzi text").ok());
    }
    folder.line("compact i.lzi --fast --small").fails("cannot be used with");
}

#[test]
fn updates_and_compacting_both_ways_change_no_answer() {
    let folder = files();
    folder.script("echo needle_in_hay > d/gone; mv d/version.rs later").ok();
    folder.line("build --segment-size 8K --copies always -o i.lzi d").ok();
    folder.script("rm d/gone; mv later d/version.rs; lzindex build -o default.lzi d").ok();
    folder.line("update --prune --small i.lzi").ok();
    assert_eq!(state(&folder), ("small".into(), true, true));
    check_same_answers(&folder, "i.lzi", "default.lzi");
    for (flag, profile, is_packed) in [("--small", "small", true), ("--no-small", "default", false)] {
        folder.line(&format!("compact {flag} i.lzi")).ok();
        assert_eq!(state(&folder), (profile.into(), is_packed, !is_packed));
        check_same_answers(&folder, "i.lzi", "default.lzi");
    }
}

#[test]
fn removed_text_is_in_no_answer() {
    let folder = files();
    for shape in SHAPES {
        folder.script(&format!("lzindex build --small {shape} -o i.lzi d; lzindex remove i.lzi d/a.rs")).ok();
        assert_eq!(folder.line("query -l i.lzi needle_in_hay").ok(), "d/version.rs\n");
        assert_eq!(folder.line("count i.lzi needle_in_hay").ok(), "1\n");
        assert_eq!(folder.line("verify i.lzi").ok(), "ok\n");
    }
}

#[test]
fn damage_is_found_salvaged_and_repaired() {
    let folder = files();
    folder.line("build --small --segment-size 64K --copies never -o i.lzi d").ok();
    let intact = folder.read("i.lzi");
    let mut damaged = intact.clone();
    damaged[SECTOR..2 * SECTOR].fill(0);
    folder.write("i.lzi", &damaged);
    for command in ["verify i.lzi", "verify --quick i.lzi"] {
        folder.line(command).fails("`lzindex repair` will restore it");
    }
    for command in ["count --checked i.lzi e", "extract i.lzi", "compact i.lzi"] {
        folder.line(command).fails("try `lzindex repair`");
    }
    folder.line("extract i.lzi --salvage --to out").fails("6 documents restored, 0 lost");
    folder.script("diff -r d out/d").ok();
    assert!(folder.line("repair i.lzi").ok().ends_with(b"repaired\n"));
    assert!(folder.read("i.lzi") == intact);
}

#[test]
fn without_parity_a_damaged_frame_costs_only_its_document() {
    let folder = files();
    folder.line("build --small --segment-size 64K --copies never --parity 0 -o i.lzi d").ok();
    let mut damaged = folder.read("i.lzi");
    // That is among the first frames.
    damaged[2000..2020].fill(0);
    folder.write("i.lzi", &damaged);
    let run = folder.line("extract i.lzi --salvage --to out");
    assert!(run.code == 2 && run.err.contains("5 documents restored, 1 lost"), "{run:?}");
    folder.script("rm d/a.rs; diff -r d out/d").ok();
}

#[test]
fn explain_says_how_much_is_left_to_scan() {
    let folder = files();
    folder.line("build --small --segment-size 64K --copies never -o i.lzi d").ok();
    let plan = folder.line("query --explain i.lzi needle_in_hay").notes("segment 0: index: ").err;
    let (_, share) = plan.split_once(" to scan, ").expect(&plan);
    assert!(share.split_once('%').unwrap().0.parse::<f64>().unwrap() < 25.0, "{plan}");
    folder.line("query --explain i.lzi e").notes("segment 0: scan");
}

#[test]
fn info_speaks_of_phrases_only_where_there_are_some() {
    let folder = files();
    folder.line("build --small --segment-size 8K -o i.lzi d").ok();
    let table = folder.line("info i.lzi").ok();
    assert!(table.contains_str("bits/byte") && !table.contains_str("phrase"), "{table}");
    let info = folder.info();
    let sizes = info["structures"].as_object().unwrap().values().map(|bytes| bytes.as_u64().unwrap());
    assert_eq!(sizes.sum::<u64>(), folder.read("i.lzi").len() as u64);
    assert_eq!(info["phrases"], 0);

    folder.line("add --no-small i.lzi words").ok();
    let table = folder.line("info i.lzi").ok();
    assert!(table.contains_str("phrases") && !table.contains_str("bits/phrase"), "{table}");
}

#[test]
fn only_a_default_build_that_compressed_poorly_points_to_small() {
    let mut rng = SmallRng::seed_from_u64(27);
    let folder = Folder::new();
    folder.write("text", lines(&mut rng, 8000));
    folder.write("tiny", lines(&mut rng, 100));
    folder.write("noise", (0..300_000).map(|_| rng.random()).collect::<Vec<u8>>());
    folder.write("repeats", lines(&mut rng, 100).repeat(300));
    for (command, is_advised) in [
        ("build -o i.lzi text", true),
        ("add i.lzi tiny", false),
        ("build -q -o i.lzi text", false),
        ("build --small -o i.lzi text", false),
        ("build --fast -o i.lzi text", false),
        ("build -o i.lzi tiny", false),
        ("build --raw -o i.lzi noise", false),
        ("build -o i.lzi repeats", false),
    ] {
        let run = folder.line(command);
        assert!(run.code == 0 && run.err.contains("--small") == is_advised, "{command}: {run:?}");
    }
}
