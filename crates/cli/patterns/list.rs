//! Patterns with their labels, from lines or from sequences.

use std::path::Path;

use anyhow::Result;
use lzindex_builder::InputOptions;
use lzindex_query::PatternList;

use super::files::lines_of;
use crate::output::note;

#[derive(Default)]
pub struct Labelled {
    pub patterns: PatternList,
    /// Empty if each pattern is its own label.
    labels: PatternList,
}

impl Labelled {
    pub fn of_one(pattern: &[u8]) -> Result<Self> {
        let mut list = Labelled::default();
        list.patterns.push(pattern)?;
        Ok(list)
    }

    /// The sequences of `text` if it is FASTA or FASTQ, and else its lines that are not empty.
    pub fn of_text(path: &Path, text: &[u8], hole: Option<u8>) -> Result<Self> {
        if let Some(sequences) = Self::of_sequences(path, text, hole) {
            return Ok(sequences);
        }
        let mut list = Labelled::default();
        for line in lines_of(path, text).filter(|line| !line.is_empty()) {
            list.patterns.push(line)?;
        }
        Ok(list)
    }

    /// `None` unless every header has a sequence of letters. A list of patterns may well start with `>` or `@`.
    fn of_sequences(path: &Path, text: &[u8], hole: Option<u8>) -> Option<Self> {
        let options = InputOptions::new().raw(true);
        let options = match text.trim_ascii_start().first()? {
            b'>' | b';' => options.fasta(),
            b'@' => options.fastq(),
            _ => return None,
        };
        let is_residue =
            |&byte: &u8| byte.is_ascii_alphabetic() || b"*-".contains(&byte) || Some(byte) == hole;
        let mut list = Labelled::default();
        let mut sound = 0;
        let mut problem = None;
        let read = options.for_each_sequence(path, text, |header, sequence| {
            let mut sequence = sequence.to_vec();
            sequence.retain(|byte| !byte.is_ascii_whitespace());
            if sequence.is_empty() || !sequence.iter().all(is_residue) {
                problem
                    .get_or_insert_with(|| format!("'{}' has no sequence of letters", header.escape_ascii()));
            } else if list.labels.push(header).and_then(|()| list.patterns.push(sequence)).is_ok() {
                sound += 1;
            }
        });
        let Some(problem) = problem.or(read.err().map(|error| error.to_string())) else {
            return (sound > 0).then_some(list);
        };
        if sound > 0 {
            note(format_args!(
                "{}: each line is taken as a pattern, not as part of a record: {problem}",
                path.display()
            ));
        }
        None
    }

    /// Drops the spaces by which primers are often grouped. The labels stay.
    pub fn without_spaces(self) -> Result<Self> {
        let mut patterns = PatternList::new();
        for pattern in self.patterns.iter() {
            let letters: Vec<_> = pattern.iter().copied().filter(|&byte| byte != b' ').collect();
            patterns.push(if letters.is_empty() { pattern } else { &letters })?;
        }
        Ok(Labelled { patterns, labels: if self.labels.is_empty() { self.patterns } else { self.labels } })
    }

    pub fn label(&self, number: usize) -> &[u8] {
        if self.labels.is_empty() { &self.patterns[number] } else { &self.labels[number] }
    }
}
