//! Finds the files under the paths given.

use std::collections::HashSet;
use std::error::Error;
use std::fs::{self, Metadata};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::{env, io};

use ignore::overrides::{Override, OverrideBuilder};
use ignore::{Walk, WalkBuilder};

use crate::{InputError, InputOptions, Note, STDIN};

/// A file to be read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputFile {
    /// The argument, joined with the path below it if it is a folder. `-` is standard input.
    pub path: PathBuf,
    /// Its length when it was listed. Standard input and pipes have none.
    pub len: Option<u64>,
}

/// Checks the options and lists the files: arguments in the order given, and each folder bytewise by
/// name. A path that is reached twice is listed once. The file at `index` is left out under any name.
pub fn list_files(
    paths: &[PathBuf],
    options: &InputOptions,
    index: &Path,
    note: &mut dyn FnMut(Note),
) -> Result<Vec<InputFile>, InputError> {
    options.labelled_encoding()?;
    // Absolute paths still work from a folder that has been deleted.
    let current_dir = env::current_dir().unwrap_or_else(|_| ".".into());
    let globs = compile_globs(&options.globs, &current_dir)?;
    let mut listing = Listing {
        current_dir,
        index: fs::metadata(index).ok().as_ref().map(identity),
        files: Vec::new(),
        taken: HashSet::new(),
        left_out: HashSet::new(),
        note,
    };
    let mut has_stdin = false;
    for path in paths {
        if path.as_os_str() == STDIN {
            listing.files.extend((!has_stdin).then(|| InputFile { path: path.clone(), len: None }));
            has_stdin = true;
            continue;
        }
        let metadata = fs::metadata(path).map_err(|source| InputError::read(path, source))?;
        if metadata.is_dir() {
            listing.take_folder(path, walk(path, &globs, options.gitignore))?;
        } else {
            listing.take(path, &metadata);
        }
    }
    Ok(listing.files)
}

struct Listing<'a> {
    current_dir: PathBuf,
    index: Option<(u64, u64)>,
    files: Vec<InputFile>,
    /// Absolute, so that `a` and `./a` are equal. Links stay unresolved: each is a name worth keeping.
    taken: HashSet<PathBuf>,
    left_out: HashSet<PathBuf>,
    note: &'a mut dyn FnMut(Note),
}

impl Listing<'_> {
    fn take_folder(&mut self, folder: &Path, walk: Walk) -> Result<(), InputError> {
        for entry in walk {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) if error.io_error().is_some() => return Err(unreadable(folder, &error)),
                Err(error) => {
                    self.note_bad_rules(folder, &error);
                    continue;
                }
            };
            let path = entry.path();
            if let Some(error) = entry.error() {
                self.note_bad_rules(path, error);
            }
            if entry.depth() == 0 || entry.file_type().is_some_and(|kind| kind.is_dir()) {
                continue;
            }
            let metadata = fs::symlink_metadata(path).map_err(|source| InputError::read(path, source))?;
            if metadata.is_file() {
                self.take(path, &metadata);
            } else if metadata.is_symlink() {
                self.leave_out(path, Note::SkippedSymlink { path: path.into() });
            } else {
                self.leave_out(path, Note::SkippedSpecial { path: path.into() });
            }
        }
        Ok(())
    }

    fn take(&mut self, path: &Path, metadata: &Metadata) {
        if self.index == Some(identity(metadata)) {
            self.leave_out(path, Note::SkippedIndex { path: path.into() });
        } else if self.taken.insert(self.current_dir.join(path)) {
            self.files
                .push(InputFile { path: path.into(), len: metadata.is_file().then_some(metadata.len()) });
        }
    }

    fn leave_out(&mut self, path: &Path, note: Note) {
        if self.left_out.insert(self.current_dir.join(path)) {
            (self.note)(note);
        }
    }

    fn note_bad_rules(&mut self, path: &Path, error: &ignore::Error) {
        match error {
            ignore::Error::Partial(errors) => {
                errors.iter().for_each(|error| self.note_bad_rules(path, error))
            }
            ignore::Error::WithPath { path, err } => self.note_bad_rules(path, err),
            _ => (self.note)(Note::BadIgnoreRule { path: path.into(), reason: error.to_string() }),
        }
    }
}

fn identity(metadata: &Metadata) -> (u64, u64) {
    (metadata.dev(), metadata.ino())
}

fn compile_globs(globs: &[String], current_dir: &Path) -> Result<Override, InputError> {
    let invalid = |glob: &str, error| {
        let reason = match error {
            ignore::Error::Glob { err, .. } => err,
            other => other.to_string(),
        };
        InputError::Glob { glob: glob.into(), reason }
    };
    let mut builder = OverrideBuilder::new(current_dir);
    for glob in globs {
        builder.add(glob).map_err(|error| invalid(glob, error))?;
    }
    builder.build().map_err(|error| invalid(&globs.join(" "), error))
}

fn walk(folder: &Path, globs: &Override, gitignore: bool) -> Walk {
    let mut builder = WalkBuilder::new(folder);
    builder.standard_filters(false).overrides(globs.clone()).sort_by_file_name(Ord::cmp);
    if gitignore {
        builder.parents(true).ignore(true).git_ignore(true).git_exclude(true);
        // Requiring a repository is also what keeps rules from above its root out of it.
        builder.require_git(is_in_repository(folder));
        builder.filter_entry(|entry| entry.file_name() != ".git");
    }
    builder.build()
}

fn is_in_repository(folder: &Path) -> bool {
    folder.canonicalize().is_ok_and(|folder| folder.ancestors().any(|above| above.join(".git").exists()))
}

/// Digs out the path and the system's error, which the walker wraps in messages that repeat the path.
fn unreadable(path: &Path, error: &ignore::Error) -> InputError {
    match error {
        ignore::Error::WithPath { path, err } => unreadable(path, err),
        ignore::Error::WithDepth { err, .. } => unreadable(path, err),
        _ => {
            let code = error.io_error().and_then(|outer| {
                outer.raw_os_error().or_else(|| outer.source()?.downcast_ref::<io::Error>()?.raw_os_error())
            });
            let source =
                code.map_or_else(|| io::Error::other(error.to_string()), io::Error::from_raw_os_error);
            InputError::read(path, source)
        }
    }
}
