//! An index that is not in the page cache is read by other code, which must give the same answers.

use std::fs::File;
use std::os::fd::AsRawFd;
use std::path::Path;

use libtest_mimic::Trial;
use rand::{Rng, SeedableRng, rngs::SmallRng};
use rustix::fs::{Advice, fadvise};

use crate::harness::{Need, test};
use crate::support::Folder;

const WORDS: usize = 3000;
const LINES_PER_FILE: usize = 15_000;

pub fn tests() -> Vec<Trial> {
    let eviction = Need::System("a TMPDIR whose files can be evicted from the page cache", || {
        let folder = Folder::new();
        folder.write("probe", [1; 1 << 16]);
        evict(&folder.path("probe"))
    });
    vec![test!(cold_answers_are_right, eviction)]
}

/// Whether no page of the file is left in the page cache.
fn evict(path: &Path) -> bool {
    let file = File::open(path).unwrap();
    file.sync_all().unwrap();
    // A page that the last command asked for may still be on its way, and would stay.
    std::fs::read(path).unwrap();
    fadvise(&file, 0, None, Advice::DontNeed).is_ok() && !has_cached_page(&file)
}

#[allow(unsafe_code)]
fn has_cached_page(file: &File) -> bool {
    const SMALLEST_PAGE: usize = 4096;
    let len = file.metadata().unwrap().len() as usize;
    let mut pages = vec![0u8; len.div_ceil(SMALLEST_PAGE)];
    // SAFETY: the mapping is never read, and `pages` has a byte for each of its pages.
    unsafe {
        let map =
            libc::mmap(std::ptr::null_mut(), len, libc::PROT_READ, libc::MAP_SHARED, file.as_raw_fd(), 0);
        assert_eq!(libc::mincore(map, len, pages.as_mut_ptr()), 0);
        libc::munmap(map, len);
    }
    pages.iter().any(|page| page & 1 == 1)
}

/// Files of words in `d`, one of them nearly a copy of another, and some bytes that are stored plain.
fn corpus() -> Folder {
    let mut rng = SmallRng::seed_from_u64(24);
    let folder = Folder::new();
    for file in 0..3 {
        let mut text = String::new();
        for _ in 0..LINES_PER_FILE {
            for _ in 0..rng.random_range(0..12) {
                text += &format!("w{}x ", rng.random_range(0..WORDS));
            }
            text.push('\n');
        }
        folder.write(format!("d/{file}"), &text);
        if file == 0 {
            folder.write("d/copy", text.replace("w17x", "changed"));
        }
    }
    let mut noise = vec![0; 200_000];
    rng.fill(&mut noise[..]);
    folder.write("d/noise", [&noise[..], b"\nw17x w1234x\n", &noise[..999]].concat());
    folder.write("patterns", (0..WORDS).step_by(13).map(|word| format!("w{word}x\n")).collect::<String>());
    folder
}

/// Commands, each with a script that gives its output from the files or from the warm index.
const QUESTIONS: [(&str, &str); 13] = [
    ("count i.lzi w17x", "grep -ao w17x d/* | wc -l"),
    ("count i.lzi -f patterns", "lzindex count i.lzi -f patterns"),
    ("count i.lzi --mismatches 1 w1234x", "lzindex count i.lzi --mismatches 1 w1234x"),
    ("locate i.lzi w123", "grep -abo w123 d/* | cut -d: -f1,2"),
    ("locate i.lzi -f patterns", "lzindex locate i.lzi -f patterns"),
    ("query -a -n i.lzi w17x", "grep -an w17x d/*"),
    ("query -a -n -C1 -j1 i.lzi w123", "grep -an -C1 w123 d/*"),
    ("query -a -c i.lzi w1", "grep -ac w1 d/*"),
    ("query -a -b -E i.lzi w12[0-9]4x", "grep -ab 'w12[0-9]4x' d/*"),
    ("query -a -n --checked i.lzi w1234x", "grep -an w1234x d/*"),
    ("extract i.lzi d/copy --range 300000..301000", "tail -c +300001 d/copy | head -c 1000"),
    ("extract i.lzi", "cat d/*"),
    ("verify i.lzi", "echo ok"),
];

fn cold_answers_are_right() {
    let folder = corpus();
    for flags in [
        "--copies never",
        "--copies always --fast --segment-size 500K",
        "--copies never --small",
        "--copies always --small --segment-size 500K",
    ] {
        folder.line(&format!("build --raw {flags} -o i.lzi d")).ok();
        for (command, script) in QUESTIONS {
            folder.read("i.lzi");
            let expected = folder.script(&format!("export LC_ALL=C; {script}")).ok();
            assert!(evict(&folder.path("i.lzi")), "{flags}: {command}");
            assert!(folder.line(command).ok() == expected, "{flags}: {command}");
        }
    }
}
