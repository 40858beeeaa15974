//! Rotation has some text in two files for a while: as it compresses one, or copies one that it will truncate.
//!
//! A *twin* is the second of those files. It is named after the first, whose text starts with all of its own.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::time::SystemTime;

use lzindex_input::folder_of;

use super::names::{originals, split, without_compression};
use super::scan::starts_of_file;
use super::survey::{Log, Survey, Text};
use crate::tally::Digest;

/// The place of each twin among the logs, with that of its original.
pub(super) fn find_twins(survey: &Survey) -> BTreeMap<usize, usize> {
    let logs = &survey.logs;
    let mut by_own_name: HashMap<&[u8], Vec<usize>> = HashMap::new();
    for (place, log) in logs.iter().enumerate() {
        by_own_name.entry(split(log.name()).1).or_default().push(place);
    }
    let versions = survey.known.iter().map(|known| (known.digest, known.origin.modified)).collect();

    let mut suspects: BTreeMap<usize, Vec<(usize, Digest)>> = BTreeMap::new();
    for (place, log) in logs.iter().enumerate() {
        let Some(text) = log.text().filter(|text| text.scan.digest.0 > 0) else { continue };
        for namesakes in originals(log.name()).iter().filter_map(|name| by_own_name.get(&name[..])) {
            for &original in namesakes {
                // Rotation may put its files in another folder, but two folders may also have logs of one name.
                let is_near = namesakes.len() == 1 || log.name().starts_with(split(logs[original].name()).0);
                if is_near && may_be_twin(log, text, &logs[original], &versions) {
                    suspects.entry(original).or_default().push((place, text.scan.digest));
                }
            }
        }
    }

    let mut twins = BTreeMap::new();
    for (original, suspects) in suspects {
        let wanted: BTreeSet<_> = suspects.iter().map(|&(_, digest)| digest).collect();
        let starts = starts_of_file(logs[original].input(), &wanted);
        for (place, digest) in suspects {
            if starts.contains(&digest) {
                twins.insert(place, original);
            }
        }
    }
    twins
}

/// An older log may be no more than the header that each new one starts with. Times tell most of those from twins.
fn may_be_twin(
    log: &Log,
    text: &Text,
    original: &Log,
    known_versions: &HashSet<(Digest, Option<SystemTime>)>,
) -> bool {
    let Some(original_text) = original.text() else { return false };
    if text.stamped.is_some() && original_text.stamped.is_some() {
        return false;
    }
    let modified = text.scan.origin.modified;
    let original_modified = original_text.scan.origin.modified;
    if without_compression(log.name()) == original.name() || modified == original_modified {
        return true;
    }
    let was_only_renamed = known_versions.contains(&(text.scan.digest, modified));
    let was_written_again = text.scan.digest == original_text.scan.digest && modified < original_modified;
    let original_created = || folder_of(original.options).join(&original.file.path).metadata()?.created();
    !was_only_renamed && !was_written_again && original_created().ok() <= modified
}
