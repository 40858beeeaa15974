//! How an index has read its files so far, as its recipes tell.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use lzindex_format::{Recipe, RecordFormat};
use lzindex_input::{InputOptions, flags_of, from_flags, globs_of, record_format, shaping_flags};
use lzindex_names::at_and_above;

use crate::Builder;
use crate::recipes::key_of;

pub(super) struct Habits {
    /// Of each recipe that this release understands, oldest first.
    options: Vec<InputOptions>,
    /// The places in that list, by the key of a remembered path.
    by_path: HashMap<Vec<u8>, Vec<usize>>,
}

impl Habits {
    pub(super) fn new(recipes: &[Recipe]) -> Self {
        let mut habits = Habits { options: Vec::new(), by_path: HashMap::new() };
        for recipe in recipes {
            let Ok(options) = from_flags(&recipe.flags, PathBuf::new()) else { continue };
            for path in &recipe.paths {
                habits.by_path.entry(key_of(path)).or_default().push(habits.options.len());
            }
            habits.options.push(options);
        }
        habits
    }

    /// The options of the recipes that reach the path with this `key`, newest first.
    pub(super) fn reaching(&self, key: &[u8]) -> Vec<&InputOptions> {
        let mut places: Vec<_> =
            at_and_above(key).filter_map(|key| self.by_path.get(key)).flatten().collect();
        places.sort_unstable_by_key(|&&place| Reverse(place));
        places.into_iter().map(|&place| &self.options[place]).collect()
    }

    /// The options by which the path with this `key` was read, unless they may have had these shaping `flags`.
    fn other_than(&self, flags: &[String], key: &[u8]) -> Option<&InputOptions> {
        let reaching = self.reaching(key);
        for options in &reaching {
            if shaping_flags(options) == flags {
                return None;
            }
            // It has left no file to the older ones.
            if globs_of(options).is_empty() {
                break;
            }
        }
        reaching.first().copied()
    }
}

impl Builder {
    /// A sentence that names the index's input flags, if `options` would make other documents of `paths`
    /// than those do. Ask before [`Builder::add_paths`], which makes `options` the index's own.
    pub fn note_on_flags(&self, paths: &[PathBuf], options: &InputOptions) -> Option<String> {
        let habits = Habits::new(&self.recipes.list);
        let flags = shaping_flags(options);
        let now = spelled(&flags_of(options));
        let given: HashSet<_> = paths.iter().map(|path| key_of(path)).collect();
        let remembered = || self.recipes.list.iter().flat_map(|recipe| &recipe.paths);
        let is_given = |path: &&PathBuf| at_and_above(&key_of(path)).any(|key| given.contains(key));
        for path in paths.iter().chain(remembered().filter(is_given)) {
            if let Some(before) = habits.other_than(&flags, &key_of(path)) {
                let before = spelled(&flags_of(before));
                return Some(format!(
                    "{}: the index read it with {before}, and now with {now}; a file that is read in a new way replaces its old documents",
                    path.display()
                ));
            }
        }

        // A path that the index does not know is measured against the one that it began with.
        let new_path = paths.iter().find(|path| habits.reaching(&key_of(path)).is_empty())?;
        let usual = match remembered().next() {
            Some(first) => {
                let usual = habits.other_than(&flags, &key_of(first));
                spelled(&flags_of(usual.filter(|usual| !shaping_flags(usual).is_empty())?))
            }
            None => flag_for(self.first_format().filter(|&format| Some(format) != record_format(options))?)?
                .into(),
        };
        Some(format!("{}: read with {now}, but the index was made with {usual}", new_path.display()))
    }

    /// All that an index which was made from a pipe knows of its flags.
    fn first_format(&self) -> Option<RecordFormat> {
        let (_, first) = self.documents.entries().next()?;
        first.record.origin.record_of.as_ref().map(|&(format, _)| format)
    }
}

fn flag_for(format: RecordFormat) -> Option<&'static str> {
    match format {
        RecordFormat::Fasta => Some("--format fasta"),
        RecordFormat::Fastq => Some("--format fastq"),
        RecordFormat::Jsonl => Some("--format jsonl"),
        RecordFormat::Member => Some("--unpack"),
        _ => None,
    }
}

/// As the docs write them.
fn spelled(flags: &[String]) -> String {
    if flags.is_empty() {
        return "no input flags".into();
    }
    flags.iter().map(|flag| flag.replacen('=', " ", 1)).collect::<Vec<_>>().join(" ")
}
