//! Which recipe reads a file that several reach. The newest goes first, and the older get what it leaves.

use std::collections::{HashMap, HashSet};

use lzindex_input::{InputFile, InputOptions, globs_of, record_format, unpacks};
use lzindex_names::{at_and_above, path_key};

/// The files of one recipe, and how they are read.
pub(super) type Batch<'a> = (Vec<InputFile>, &'a InputOptions);

/// What the readings of one file have left for the others.
pub(super) enum Rest {
    Nothing,
    /// It could not be split or unpacked, so the index still has it whole.
    WholeFile,
    /// The members that each of these readings left out.
    Members(Vec<Choice>),
}

/// What some globs left out of an archive.
pub(super) struct Choice {
    pub(super) globs: Vec<String>,
    pub(super) left_out: HashSet<Vec<u8>>,
}

/// Whether the member with this `name` is among those `left_out`, or lies within one.
pub(super) fn is_among(left_out: &HashSet<Vec<u8>>, name: &[u8]) -> bool {
    at_and_above(name).any(|name| left_out.contains(name))
}

/// Whether a reading with these `options` may leave some members of an archive out.
pub(super) fn chooses_members(options: &InputOptions) -> bool {
    unpacks(options) && !globs_of(options).is_empty()
}

#[derive(Default)]
pub(super) struct Claims {
    /// By the key of the file.
    rests: HashMap<Vec<u8>, Rest>,
    /// Set for the last recipe. Nobody will ask what that leaves, so a build keeps no list of its files here.
    are_final: bool,
    /// The keys of the files of which a later recipe may want the members that this one leaves out.
    wanted_later: HashSet<Vec<u8>>,
}

impl Claims {
    /// Begins the recipe with these `options`, which the `later` ones follow.
    pub(super) fn start_batch(&mut self, options: &InputOptions, later: &[Batch]) {
        self.are_final = later.is_empty();
        self.wanted_later.clear();
        for (files, other) in later {
            if chooses_members(options) && unpacks(other) && globs_of(other) != globs_of(options) {
                let key_of =
                    |file: &InputFile| path_key(file.name().as_os_str().as_encoded_bytes()).into_owned();
                self.wanted_later.extend(files.iter().map(key_of));
            }
        }
    }

    /// Whether a later recipe needs to know what this one leaves of `file`.
    pub(super) fn is_wanted_later(&self, file: &[u8]) -> bool {
        self.wanted_later.contains(file)
    }

    /// `None` if a reading with `options` has nothing to take from `file`. Otherwise the choices that came before it.
    pub(super) fn admit(&self, file: &[u8], options: &InputOptions) -> Option<&[Choice]> {
        match self.rests.get(file) {
            None => Some(&[]),
            Some(Rest::WholeFile) if record_format(options).is_none() => Some(&[]),
            Some(Rest::Members(choices))
                if unpacks(options) && choices.iter().all(|choice| choice.globs != globs_of(options)) =>
            {
                Some(choices)
            }
            Some(_) => None,
        }
    }

    pub(super) fn leave(&mut self, file: &[u8], rest: Rest) {
        if self.are_final {
            return;
        }
        match (self.rests.get_mut(file), rest) {
            (Some(Rest::Members(earlier)), Rest::Members(choices)) => earlier.extend(choices),
            (_, rest) => drop(self.rests.insert(file.into(), rest)),
        }
    }
}
