//! As many shards as Linux lets a process map.

use std::ops::Range;

use libtest_mimic::Trial;

use crate::harness::{Need, test};
use crate::support::{Folder, Run};

/// The mappings that docs/safety.md says are not for shards.
const RESERVED: usize = 500;
/// Some systems allow millions, which would take too long.
const MAX_TESTED_LIMIT: usize = 100_000;

pub fn tests() -> Vec<Trial> {
    let low_limit = Need::System("a vm.max_map_count of at most 100,000", || {
        mapping_limit().is_some_and(|limit| limit <= MAX_TESTED_LIMIT)
    });
    vec![
        test!(the_most_shards_are_searched_and_verified, low_limit),
        test!(more_shards_name_the_limit_and_can_be_merged, low_limit),
    ]
}

fn mapping_limit() -> Option<usize> {
    std::fs::read_to_string("/proc/sys/vm/max_map_count").ok()?.trim().parse().ok()
}

/// Links `i.lzi` into the folder `s` under each of `numbers`, and returns the names.
fn link_shards(folder: &Folder, numbers: Range<usize>) -> Vec<String> {
    std::fs::create_dir_all(folder.path("s")).unwrap();
    let names: Vec<_> = numbers.map(|number| format!("{number}.lzi")).collect();
    for name in &names {
        std::os::unix::fs::symlink("../i.lzi", folder.path("s").join(name)).unwrap();
    }
    names
}

fn the_most_shards_are_searched_and_verified() {
    let shards = mapping_limit().unwrap() - RESERVED;
    let folder = Folder::new();
    folder.write("a", "some text\n");
    folder.line("build --parity 0 -o i.lzi a").ok();
    // Only a file of several pages can have its mapping cut up by advice about a part of it.
    assert!(folder.read("i.lzi").len() > 4096);
    link_shards(&folder, 0..shards);

    assert_eq!(folder.line("count s text").ok(), format!("{shards}\n"));
    assert_eq!(folder.line("query -I s text").ok(), "some text\n".repeat(shards));
    folder.write("patterns", "text\nsome\nnone\n");
    assert_eq!(folder.script("lzindex locate s -f patterns | wc -l").ok(), format!("{}\n", 2 * shards));
    folder.line("verify s").ok();

    link_shards(&folder, shards..shards + 1);
    folder.line("count s text").fails("vm.max_map_count");
}

fn more_shards_name_the_limit_and_can_be_merged() {
    let folder = Folder::indexed(&[("a", b"text")]);
    let names = link_shards(&folder, 0..mapping_limit().unwrap() + RESERVED);
    folder.line("count s text").fails("join shards with `lzindex merge`");
    Run::of(folder.command(["merge", "-o", "../all.lzi"]).args(&names).current_dir(folder.path("s"))).ok();
    assert_eq!(folder.line("count all.lzi text").ok(), "1\n");
}
