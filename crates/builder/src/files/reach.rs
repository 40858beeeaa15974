//! How much of a file one reading has seen, and so which of its old documents it speaks for.

use std::collections::HashSet;

use lzindex_input::{Coverage, InputOptions, Note, globs_of, line_name, splits, unpacks};
use lzindex_names::path_key;

use super::claims::{Choice, Rest, is_among};
use super::habits::Habits;
use super::offer::Input;

/// What a reading left out as bad.
#[derive(Default)]
pub(super) struct Bad {
    /// The names that the records would have, if lines name them.
    pub(super) lines: Vec<Vec<u8>>,
    /// The file or members that are bad, or hold such records.
    paths: HashSet<Vec<u8>>,
}

impl Bad {
    pub(super) fn hear(&mut self, note: &Note) {
        if let Note::SkippedBadRecord { path, line, .. } = note {
            self.lines.push(line_name(path, *line));
        }
        if let Note::SkippedBadRecord { path, .. } | Note::SkippedBadFile { path, .. } = note {
            self.paths.insert(path.as_os_str().as_encoded_bytes().into());
        }
    }
}

pub(super) struct Reach {
    pub(super) bad: Bad,
    /// Something bad was left out whose name is not known.
    pub(super) has_unnamed_gap: bool,
    /// The members that globs left out.
    left_out: HashSet<Vec<u8>>,
    /// Whether the index may have records of those. One of an older index does not tell its member.
    pub(super) may_miss_records: bool,
}

impl Reach {
    pub(super) fn new(input: Input, coverage: Coverage, bad: Bad, habits: &Habits) -> Self {
        let Coverage { has_unnamed_gap, left_out, .. } = coverage;
        let may_miss_records = !left_out.is_empty() && !has_always_chosen_alike(input, habits);
        Reach { bad, has_unnamed_gap, left_out, may_miss_records }
    }

    /// Whether nothing was left out.
    pub(super) fn is_full(&self) -> bool {
        self.is_sound() && self.left_out.is_empty()
    }

    /// Whether nothing was bad or cut short.
    pub(super) fn is_sound(&self) -> bool {
        !self.has_unnamed_gap && self.bad.paths.is_empty()
    }

    pub(super) fn covers_member(&self, name: &[u8]) -> bool {
        !is_among(&self.left_out, name) && !is_among(&self.bad.paths, name)
    }

    /// Whether the reading, which had these `options`, took whatever the file's old records came from.
    pub(super) fn covers_old_records(&self, options: &InputOptions) -> bool {
        let may_miss_a_member = unpacks(options) && self.has_unnamed_gap;
        !self.may_miss_records && !may_miss_a_member
    }

    pub(super) fn into_rest(self, options: &InputOptions) -> Rest {
        if self.left_out.is_empty() {
            return Rest::Nothing;
        }
        Rest::Members(vec![Choice { globs: globs_of(options).into(), left_out: self.left_out }])
    }
}

/// Whether the records that the index has of an archive are known to have been chosen by the present globs.
fn has_always_chosen_alike(input: Input, habits: &Habits) -> bool {
    let mut earlier = habits.reaching(&path_key(input.name()));
    earlier.retain(|options| unpacks(options) && splits(options));
    let is_remembered = input.file.len.is_some() && !earlier.is_empty();
    is_remembered && earlier.iter().all(|options| globs_of(options) == globs_of(input.options))
}
