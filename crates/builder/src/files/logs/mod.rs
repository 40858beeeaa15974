//! Following logs by their text, whatever rotation does to their names.
//!
//! A file *continues* a document if it starts with that document's text. The document then takes the file's name
//! and its new bytes. A document that no file continues is *kept*: it gets a dated name, for good. So an update
//! first looks at all the files (`survey`), leaves out those that repeat another (`twins`), pairs the rest with
//! documents (`matching`), and only then changes anything (`moves`).

mod loss;
mod matching;
mod moves;
mod names;
mod scan;
mod survey;
mod twins;

use std::collections::HashSet;
use std::env;
use std::path::PathBuf;

use lzindex_format::Profile;
use lzindex_input::{
    InputFile, InputOptions, Note, flags_of, folder_of, reads_logs, removed_until, walk, with_removed_until,
};
use lzindex_names::at_and_above;

use super::listener::Listener;
use super::refresh::can_be_read_again;
use crate::recipes::key_of;
use crate::{Builder, Result};
pub(super) use loss::{Replaced, tell_of_lost_logs};
use matching::Matching;
use moves::Mover;
use survey::{Root, Survey};
use twins::find_twins;

/// How often the files are surveyed if they keep moving meanwhile. The last survey then has to do.
const MAX_SURVEYS: usize = 4;

/// Some paths, and how they are read.
type Paths = (Vec<PathBuf>, InputOptions);
/// The keys of the files that were followed as logs. No other reading may have them.
pub(super) type Followed = HashSet<Vec<u8>>;

impl Builder {
    /// Follows all the logs that the index remembers.
    pub(super) fn refresh_logs(&mut self, listener: &mut Listener) -> Result<Followed> {
        self.follow_logs(None, listener)
    }

    /// Follows the logs at `paths`, if `options` or the index say that there are any. One may have been rotated out
    /// of some remembered path, so those are followed too.
    pub(super) fn add_logs(
        &mut self,
        paths: &[PathBuf],
        options: &InputOptions,
        listener: &mut Listener,
    ) -> Result<Followed> {
        if reads_logs(options) {
            self.prepare_for_logs();
            return self.follow_logs(Some((paths.into(), options.clone())), listener);
        }
        let Some((path, _)) = self.logs_that_meet(paths).pop() else { return Ok(Followed::new()) };
        listener.tell(Note::StillLogs { path });
        self.refresh_logs(listener)
    }

    /// `options` for `paths`, such that logs which were removed for their age do not come back.
    pub(super) fn with_expiry(&self, paths: &[PathBuf], options: &InputOptions) -> InputOptions {
        let latest =
            self.logs_that_meet(paths).iter().filter_map(|(_, options)| removed_until(options)).max();
        match latest {
            Some(time) if reads_logs(options) => with_removed_until(options.clone(), time),
            _ => options.clone(),
        }
    }

    /// The remembered paths of logs that are at, above or below one of `paths`.
    fn logs_that_meet(&self, paths: &[PathBuf]) -> Vec<(PathBuf, InputOptions)> {
        let mut met = Vec::new();
        for (remembered, options) in self.recipes.of_logs() {
            let given: HashSet<_> = paths.iter().map(|path| key_of(path)).collect();
            let at_or_above: HashSet<_> = given.iter().flat_map(|key| at_and_above(key)).collect();
            for path in remembered {
                let key = key_of(&path);
                if at_or_above.contains(&key[..]) || at_and_above(&key).any(|above| given.contains(above)) {
                    met.push((path, options.clone()));
                }
            }
        }
        met
    }

    /// The profile is chosen only for a new index, which has none unless one was asked for.
    fn prepare_for_logs(&mut self) {
        let is_open = self.settings.profile.is_none() && self.text.position() == 0;
        if is_open && !self.settings.declined_profiles.contains(&Profile::Small) {
            self.settings.profile = Some(Profile::Small);
        }
        self.settings.follows_logs = true;
        self.text.set_settings(&self.settings);
    }

    fn follow_logs(&mut self, given: Option<Paths>, listener: &mut Listener) -> Result<Followed> {
        let remembered = without(self.recipes.of_logs(), given.as_ref());
        if given.is_none() && remembered.is_empty() {
            return Ok(Followed::new());
        }
        self.fetch_all()?;
        let mut roots: Vec<Root> = Vec::new();
        for (paths, options) in given.iter().chain(&remembered) {
            roots.extend(paths.iter().map(|path| (key_of(path), folder_of(options))));
        }
        let mut surveys = 0;
        loop {
            let mut sources: Vec<_> = given.iter().map(|(paths, options)| (paths.clone(), options)).collect();
            for (paths, options) in &remembered {
                let present = paths.iter().filter(|path| can_be_read_again(path, options, listener));
                sources.push((present.cloned().collect(), options));
            }
            let mut files = Vec::new();
            for &(ref paths, options) in &sources {
                files.extend(self.list(paths, options, listener)?.into_iter().map(|file| (file, options)));
            }
            let before: Vec<_> = files.iter().map(|(file, _)| file.clone()).collect();
            let survey = Survey::of(self, &roots, files);
            let twins = find_twins(&survey);
            surveys += 1;
            if surveys == MAX_SURVEYS || survey.is_idle() || self.have_only_grown(&sources, &before) {
                let pairs = Matching::run(&survey, &twins, &self.path)?;
                return Mover { builder: self, listener }.run(survey, &twins, &pairs);
            }
        }
    }

    /// Whether the files that were listed `before` are still where they were, and none is shorter.
    fn have_only_grown(&self, sources: &[(Vec<PathBuf>, &InputOptions)], before: &[InputFile]) -> bool {
        let mut now = Vec::new();
        for (paths, options) in sources {
            let Ok(listing) = walk(paths, options, &self.path, self.settings.threads, &mut drop) else {
                return false;
            };
            now.extend(listing.files);
        }
        let place = |file: &InputFile| (file.path.clone(), file.stat.map(|stat| stat.inode));
        let has_only_grown =
            |(old, new): (&InputFile, &InputFile)| place(old) == place(new) && old.len <= new.len;
        now.len() == before.len() && before.iter().zip(&now).all(has_only_grown)
    }
}

/// The `remembered` paths, but for those that are `given` again with the same options. Their notes would come twice.
fn without(mut remembered: Vec<Paths>, given: Option<&Paths>) -> Vec<Paths> {
    let Some((given, given_options)) = given else { return remembered };
    let given: HashSet<_> = given.iter().map(|path| key_of(path)).collect();
    let working_folder = env::current_dir().unwrap_or_default();
    for (paths, options) in &mut remembered {
        if folder_of(options) == working_folder && flags_of(options) == flags_of(given_options) {
            paths.retain(|path| !given.contains(&key_of(path)));
        }
    }
    remembered
}
