//! Which file continues which document. No document goes to two files, and no file gets two.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::Read;
use std::path::Path;

use lzindex_query::Index;

use super::names::{family, is_later_number, is_named_after, originals, without_date};
use super::scan::starts_and_digest;
use super::survey::{Known, Survey, Text};
use crate::tally::Digest;
use crate::{Error, Result};

/// Different logs may start with the same header or greeting. A text of this length is taken to be more than that.
const TELLING_LEN: u64 = 1024;

/// Places among the logs and among the known documents.
pub(super) struct Matching<'s> {
    survey: &'s Survey<'s>,
    /// Those that have text and are no twins.
    logs: Vec<(usize, &'s Text)>,
    pairs: Pairs,
}

pub(super) struct Pairs {
    pub(super) document_of_log: Vec<Option<usize>>,
    pub(super) is_continued: Vec<bool>,
}

impl<'s> Matching<'s> {
    /// The text of the known documents can be read from `index`, if that exists.
    pub(super) fn run(survey: &'s Survey, twins: &BTreeMap<usize, usize>, index: &Path) -> Result<Pairs> {
        let mut logs = Vec::new();
        for (place, log) in survey.logs.iter().enumerate() {
            if let Some(text) = log.text().filter(|_| !twins.contains_key(&place)) {
                logs.push((place, text));
            }
        }
        let pairs = Pairs {
            document_of_log: vec![None; survey.logs.len()],
            is_continued: vec![false; survey.known.len()],
        };
        let mut matching = Matching { survey, logs, pairs };
        matching.by_stamps();
        matching.by_starts();
        matching.with_longer_documents(index)?;
        matching.with_empty_documents();
        Ok(matching.pairs)
    }

    fn pair_if_free(&mut self, log: usize, known: usize) {
        let Pairs { document_of_log, is_continued } = &mut self.pairs;
        if document_of_log[log].is_none() && !is_continued[known] {
            document_of_log[log] = Some(known);
            is_continued[known] = true;
        }
    }

    fn free_logs(&self) -> Vec<(usize, &'s Text)> {
        self.logs.iter().copied().filter(|&(log, _)| self.pairs.document_of_log[log].is_none()).collect()
    }

    fn free_documents(&self) -> Vec<(usize, &'s Known)> {
        self.survey.known.iter().enumerate().filter(|&(place, _)| !self.pairs.is_continued[place]).collect()
    }

    fn by_stamps(&mut self) {
        for (log, text) in self.free_logs() {
            if let Some(known) = text.stamped {
                self.pair_if_free(log, known);
            }
        }
    }

    /// The longest documents choose first, since a file that starts with one also starts with any start of that.
    fn by_starts(&mut self) {
        let Survey { logs, known, .. } = self.survey;
        let newest = known.iter().filter_map(|known| known.origin.modified).max();
        let mut by_text: HashMap<Digest, Vec<usize>> = HashMap::new();
        for (place, document) in self.free_documents() {
            by_text.entry(document.digest).or_default().push(place);
        }
        let mut choices = Vec::new();
        for (log, Text { scan, .. }) in self.free_logs() {
            let name = logs[log].name();
            let was_there_before = scan.origin.modified <= newest;
            for &place in scan.starts.iter().filter_map(|start| by_text.get(start)).flatten() {
                let document = &known[place];
                let (len, _) = document.digest;
                let has_same_time = document.origin.modified == scan.origin.modified;
                if len >= TELLING_LEN || has_same_time || may_be_at(document, name, was_there_before) {
                    let is_same = has_same_time && document.digest == scan.digest;
                    let likeness = document.name.iter().zip(name).take_while(|(a, b)| a == b).count();
                    let rank = (is_same, len, !document.origin.is_kept, document.name == name, likeness);
                    choices.push((Reverse(rank), log, place));
                }
            }
        }
        choices.sort_unstable();
        for (_, log, place) in choices {
            self.pair_if_free(log, place);
        }
    }

    /// A log that grows between being copied and being truncated leaves a copy that lacks its end. If an update saw
    /// that end, the document is longer than its file from then on.
    fn with_longer_documents(&mut self, path: &Path) -> Result<()> {
        let mut index = None;
        let read: Vec<_> = self.logs.iter().copied().filter(|(_, text)| text.stamped.is_none()).collect();
        for (place, document) in self.free_documents() {
            let mut logs = read.clone();
            logs.retain(|&(log, Text { scan, .. })| {
                // One that only starts with some other document is better off with this one.
                let other = self.pairs.document_of_log[log].map(|other| &self.survey.known[other]);
                if other.is_some_and(|other| other.digest == scan.digest) {
                    return false;
                }
                let is_copy = || is_named_after(self.survey.logs[log].name(), &document.name);
                (1..document.digest.0).contains(&scan.digest.0)
                    && (scan.origin.modified == document.origin.modified || is_copy())
            });
            if logs.is_empty() || !path.exists() {
                continue;
            }
            let index = match &index {
                Some(index) => index,
                None => index.insert(Index::open(path).map_err(|error| Error::index(path, error))?),
            };
            let wanted = logs.iter().map(|(_, text)| text.scan.digest).collect();
            let starts =
                starts_of_document(index, document, &wanted).map_err(|error| Error::index(path, error))?;
            logs.sort_by_key(|(_, text)| Reverse(text.scan.digest));
            if let Some(&(log, _)) = logs.iter().find(|(_, text)| starts.contains(&text.scan.digest)) {
                if let Some(other) = self.pairs.document_of_log[log].take() {
                    self.pairs.is_continued[other] = false;
                }
                self.pair_if_free(log, place);
            }
        }
        Ok(())
    }

    /// Every file starts with an empty text, so only its name can tell.
    fn with_empty_documents(&mut self) {
        let empty = self.free_documents().into_iter().filter(|(_, known)| known.digest.0 == 0);
        let by_name: HashMap<_, _> = empty.map(|(place, known)| (&known.name[..], place)).collect();
        for (log, _) in self.free_logs() {
            if let Some(&place) = by_name.get(self.survey.logs[log].name()) {
                self.pair_if_free(log, place);
            }
        }
    }
}

/// Whether rotation could have brought `document` to a file with this `name`.
fn may_be_at(document: &Known, name: &[u8], was_there_before: bool) -> bool {
    let old = &document.name[..];
    if document.origin.is_kept {
        // A file that an earlier update could have met has been out of sight. Any other is a new log.
        return was_there_before && family(without_date(old)) == family(name);
    }
    // A log that is being written may go anywhere, and one that has been rotated only goes on.
    name == old || originals(old).is_empty() || is_named_after(name, old) || is_later_number(name, old)
}

/// Those of the `wanted` texts that `document` starts with. None if `index` does not have it yet.
fn starts_of_document(
    index: &Index,
    document: &Known,
    wanted: &BTreeSet<Digest>,
) -> Result<Vec<Digest>, lzindex_query::Error> {
    let Some(id) = index.find_document(&document.name)? else { return Ok(Vec::new()) };
    let (starts, digest) = starts_and_digest(index.reader(id)?.take(document.digest.0), wanted)?;
    Ok(if digest == document.digest { starts } else { Vec::new() })
}
