//! Finds the files under the paths given.

mod ignore_rules;
mod survey;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{env, fs};

use lzindex_atomic::real_path;
use lzindex_format::limits::MAX_NAME_LEN;
use lzindex_format::{Entry, EntryKind};
use lzindex_names::{STDIN, as_path};

use crate::note::Notes;
use crate::{InputError, InputFile, InputOptions, Note, folder_of};
use survey::{Finding, Folder, Survey};

/// What a walk found.
#[derive(Debug, Default)]
pub struct Listing {
    /// Arguments in the order given, and each folder bytewise by name.
    pub files: Vec<InputFile>,
    /// The folders and symbolic links, unless the files are split into records. A folder may be listed twice.
    pub entries: Vec<Entry>,
    /// The files and folders that ignore rules left out. A folder counts as one.
    pub ignored: u64,
}

/// The files of [`walk`], on one thread. Links are left out, with a note.
pub fn list_files(
    paths: &[PathBuf],
    options: &InputOptions,
    index: &Path,
    note: &mut dyn FnMut(Note),
) -> Result<Vec<InputFile>, InputError> {
    let listing = walk(paths, options, index, 1, note)?;
    for link in listing.entries.iter().filter(|entry| entry.kind == EntryKind::Symlink) {
        note(Note::SkippedSymlink { path: as_path(&link.name).into() });
    }
    Ok(listing.files)
}

/// Checks the options and lists the files. A path that is reached twice is listed once. The file at
/// `index` is left out under any name. Files, notes and errors are the same on any number of `threads`.
pub fn walk(
    paths: &[PathBuf],
    options: &InputOptions,
    index: &Path,
    threads: usize,
    note: &mut dyn FnMut(Note),
) -> Result<Listing, InputError> {
    options.labelled_encoding()?;
    let survey = Survey {
        globs: options.compiled_globs()?,
        options,
        index: fs::metadata(index).ok(),
        index_folder: real_path(index).ok().and_then(|index| index.parent()?.metadata().ok()),
    };
    let mut lister = Lister {
        // Absolute paths still work from a folder that has been deleted.
        current_dir: env::current_dir().unwrap_or_else(|_| ".".into()).join(folder_of(options)),
        listing: Listing::default(),
        has_stdin: false,
        taken: (paths.len() > 1).then(HashSet::new),
        left_out: HashSet::new(),
        notes: Notes::new(options, note),
    };
    lister.take(survey.run(paths, threads.max(1)))?;
    if options.records.is_some() {
        lister.listing.entries.clear();
    }
    if let Some(name) = &options.pipe_name {
        name_pipe(&mut lister.listing.files, name)?;
    }
    Ok(lister.listing)
}

/// Goes through the findings in order, and takes each path once.
struct Lister<'a> {
    current_dir: PathBuf,
    listing: Listing,
    has_stdin: bool,
    /// Absolute, so that `a` and `./a` are equal. Links stay unresolved: each is a name worth keeping.
    /// `None` for a single argument, which reaches no path twice.
    taken: Option<HashSet<PathBuf>>,
    /// What is not read as a file.
    left_out: HashSet<PathBuf>,
    notes: Notes<'a>,
}

impl Lister<'_> {
    /// The system's limit on the length of a path bounds the recursion.
    fn take(&mut self, findings: Vec<Finding>) -> Result<(), InputError> {
        for finding in findings {
            match finding {
                Finding::Stdin => self.take_stdin(),
                Finding::File(file) => self.take_file(file),
                Finding::Folder(folder) => self.take_folder(*folder)?,
                Finding::Symlink(link) => {
                    if self.leave_out(as_path(&link.name)) {
                        self.listing.entries.push(*link);
                    }
                }
                Finding::Ignored(path) => self.listing.ignored += u64::from(self.leave_out(&path)),
                Finding::LeftOut(path, note) => {
                    if self.leave_out(&path) {
                        self.notes.tell(note);
                    }
                }
                Finding::Note(note) => self.notes.tell(note),
                Finding::Error(error) => self.notes.skip_if_allowed(Err(error))?,
            }
        }
        Ok(())
    }

    fn take_folder(&mut self, folder: Folder) -> Result<(), InputError> {
        let taken = |listing: &Listing| listing.files.len() + listing.entries.len();
        let before = taken(&self.listing);
        self.take(folder.findings.into_inner().unwrap_or_default())?;
        if folder.is_wanted || taken(&self.listing) > before {
            self.listing.entries.push(folder.stored);
        }
        Ok(())
    }

    fn take_stdin(&mut self) {
        if !self.has_stdin {
            self.listing.files.push(InputFile::pipe(as_path(STDIN).into()));
        }
        self.has_stdin = true;
    }

    fn take_file(&mut self, file: InputFile) {
        if self.taken.as_mut().is_none_or(|taken| taken.insert(self.current_dir.join(&file.path))) {
            self.listing.files.push(file);
        }
    }

    /// Says whether that is news.
    fn leave_out(&mut self, path: &Path) -> bool {
        self.left_out.insert(self.current_dir.join(path))
    }
}

fn name_pipe(files: &mut [InputFile], name: &Path) -> Result<(), InputError> {
    let refuse = |reason: String| Err(InputError::PipeName { reason });
    let len = name.as_os_str().len();
    if !(1..=MAX_NAME_LEN).contains(&len) {
        return refuse(format!("a name must have 1 to {MAX_NAME_LEN} bytes, found {len}"));
    }
    let mut pipes: Vec<_> = files.iter_mut().filter(|file| file.len.is_none()).collect();
    match &mut pipes[..] {
        [pipe] => pipe.renamed = Some(name.into()),
        _ => return refuse(format!("expected one pipe among the paths, such as -, found {}", pipes.len())),
    }
    Ok(())
}
