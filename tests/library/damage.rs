//! Cut and altered files.

use std::fs;
use std::ops::ControlFlow;

use lzindex_builder::BuildOptions;
use lzindex_query::{Error, FormatError, Index, Pattern};
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::support::*;

fn open_error(built: &Built, bytes: &[u8]) -> FormatError {
    let path = built.path.with_extension("damaged");
    fs::write(&path, bytes).unwrap();
    match Index::open(&path) {
        Err(Error::Format(error)) => error,
        other => panic!("expected a format error, found {other:?}"),
    }
}

#[test]
fn errors_say_whether_a_file_is_cut_newer_or_foreign() {
    let built = build(&[b"some text"], BuildOptions::new());
    let mut file = fs::read(&built.path).unwrap();
    for len in 1..file.len() {
        assert!(
            matches!(open_error(&built, &file[..len]), FormatError::Truncated { found, .. } if found == len as u64)
        );
    }
    assert_eq!(open_error(&built, b""), FormatError::NotAnIndex);
    assert_eq!(open_error(&built, b"just some notes\n"), FormatError::NotAnIndex);
    file[8] = 2;
    assert_eq!(open_error(&built, &file), FormatError::NewerVersion { found: 2, supported: 1 });
}

#[test]
fn a_changed_byte_never_panics_and_never_passes_verification() {
    let mut rng = SmallRng::seed_from_u64(12);
    let text = wordy_text(&mut rng, b"abcdef \n", 30_000);
    for profile in PROFILES {
        let built =
            build(&cut(&mut rng, &text, 5), BuildOptions::new().segment_size(20_000).profile(profile));
        let (intact, path) = (fs::read(&built.path).unwrap(), built.path.with_extension("damaged"));
        for _ in 0..1000 {
            let mut file = intact.clone();
            file[rng.random_range(0..intact.len())] ^= rng.random_range(1..=255);
            fs::write(&path, file).unwrap();
            let Ok(index) = Index::open(&path) else { continue };
            for plan in PLANS {
                let (index, pattern) = (index.with_plan(plan), sample(&mut rng, &text, 12));
                let _ = (index.count(&pattern), index.locate(&pattern));
                let _ = Pattern::literal(&pattern)
                    .map(|p| index.lines(&p).context(1, 1).for_each(|_| ControlFlow::Continue(())));
            }
            assert!(!index.verify().is_ok_and(|report| report.faults.is_empty()));
        }
    }
}
