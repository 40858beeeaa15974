//! Finds the files under the paths given.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs::{self, FileType, Metadata};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::{env, io};

use lzindex_common::is_same_file;
use lzindex_format::limits::MAX_NAME_LEN;
use lzindex_names::{Globs, STDIN, Verdict, is_descriptor};

use crate::ignore_rules::IgnoreRules;
use crate::note::Notes;
use crate::{InputError, InputOptions, Note, folder_of};

/// A file to be read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputFile {
    /// The argument, joined with the path below it if it is a folder. `-` is standard input.
    pub path: PathBuf,
    /// What its documents are named after, if not its path.
    pub renamed: Option<PathBuf>,
    /// Its length when it was listed. Standard input and pipes have none.
    pub len: Option<u64>,
    /// The globs ask for other files, so it is taken only if it is an archive.
    pub is_only_for_members: bool,
}

impl InputFile {
    /// What its documents are named after.
    pub fn name(&self) -> &Path {
        self.renamed.as_ref().unwrap_or(&self.path)
    }

    /// Whether it is a pipe that was given no name, and so has nothing to do with any earlier input.
    pub fn is_unnamed_pipe(&self) -> bool {
        self.len.is_none() && self.renamed.is_none()
    }
}

/// What a walk found.
#[derive(Debug, Default)]
pub struct Listing {
    /// Arguments in the order given, and each folder bytewise by name.
    pub files: Vec<InputFile>,
    /// The files and folders that ignore rules left out. A folder counts as one.
    pub ignored: u64,
}

/// The files of [`walk`].
pub fn list_files(
    paths: &[PathBuf],
    options: &InputOptions,
    index: &Path,
    note: &mut dyn FnMut(Note),
) -> Result<Vec<InputFile>, InputError> {
    Ok(walk(paths, options, index, note)?.files)
}

/// Checks the options and lists the files. A path that is reached twice is listed once. The file at
/// `index` is left out under any name.
pub fn walk(
    paths: &[PathBuf],
    options: &InputOptions,
    index: &Path,
    note: &mut dyn FnMut(Note),
) -> Result<Listing, InputError> {
    options.labelled_encoding()?;
    let mut walker = Walker {
        globs: options.compiled_globs()?,
        options,
        // Absolute paths still work from a folder that has been deleted.
        current_dir: env::current_dir().unwrap_or_else(|_| ".".into()).join(folder_of(options)),
        index: fs::metadata(index).ok(),
        listing: Listing::default(),
        has_stdin: false,
        taken: (paths.len() > 1).then(HashSet::new),
        left_out: HashSet::new(),
        notes: Notes::new(options, note),
    };
    for path in paths {
        let outcome = walker.take_argument(path);
        walker.notes.skip_if_allowed(outcome)?;
    }
    if let Some(name) = &options.pipe_name {
        name_pipe(&mut walker.listing.files, name)?;
    }
    Ok(walker.listing)
}

struct Walker<'a> {
    globs: Globs,
    options: &'a InputOptions,
    current_dir: PathBuf,
    index: Option<Metadata>,
    listing: Listing,
    has_stdin: bool,
    /// Absolute, so that `a` and `./a` are equal. Links stay unresolved: each is a name worth keeping.
    /// `None` for a single argument, which reaches no path twice.
    taken: Option<HashSet<PathBuf>>,
    left_out: HashSet<PathBuf>,
    notes: Notes<'a>,
}

/// A file or folder that a walk has reached.
struct Entry {
    path: PathBuf,
    /// Without links, as ignore rules see it.
    absolute: PathBuf,
}

impl Walker<'_> {
    fn take_argument(&mut self, path: &Path) -> Result<(), InputError> {
        if path.as_os_str().as_bytes() == STDIN {
            if !self.has_stdin {
                self.listing.files.push(InputFile {
                    path: path.into(),
                    renamed: None,
                    len: None,
                    is_only_for_members: false,
                });
            }
            self.has_stdin = true;
            return Ok(());
        }
        let failed = |source| InputError::read(path, source);
        let metadata = fs::metadata(self.options.on_disk(path)).map_err(failed)?;
        if !metadata.is_dir() {
            self.take_file(path, &metadata, false);
            return Ok(());
        }
        let mut folder = Entry { path: path.into(), absolute: PathBuf::new() };
        let mut rules = None;
        if self.options.gitignore {
            folder.absolute = self.options.on_disk(path).canonicalize().map_err(failed)?;
            rules = Some(IgnoreRules::above(&folder.absolute, &mut self.notes)?);
        }
        self.take_folder(&folder, &mut rules)
    }

    /// The system's limit on the length of a path bounds the recursion.
    fn take_folder(&mut self, folder: &Entry, rules: &mut Option<IgnoreRules>) -> Result<(), InputError> {
        let on_disk = self.options.on_disk(&folder.path);
        let children = sorted_children(&on_disk).map_err(|source| InputError::read(&folder.path, source))?;
        if let Some(rules) = rules {
            rules.enter(&on_disk, &folder.absolute, &mut self.notes)?;
        }
        for Child { name, kind, metadata } in children {
            if self.options.gitignore && name == ".git" {
                continue;
            }
            let child = Entry { path: folder.path.join(&name), absolute: folder.absolute.join(&name) };
            if self.is_wanted(&child, kind.is_dir(), rules.as_ref()) {
                let outcome = if kind.is_dir() {
                    self.take_folder(&child, rules)
                } else {
                    self.take_child(&child.path, metadata)
                };
                self.notes.skip_if_allowed(outcome)?;
            } else if let Some(metadata) = metadata
                && self.may_have_wanted_members(&child, rules.as_ref())
            {
                self.take_file(&child.path, &metadata, true);
            }
        }
        if let Some(rules) = rules {
            rules.leave();
        }
        Ok(())
    }

    /// Globs override ignore rules.
    fn is_wanted(&mut self, entry: &Entry, is_folder: bool, rules: Option<&IgnoreRules>) -> bool {
        let verdict = self.globs.judge(entry.path.as_os_str().as_bytes(), is_folder);
        if verdict != Verdict::Unmatched {
            return verdict == Verdict::Included;
        }
        let is_ignored = rules.is_some_and(|rules| rules.ignores(&entry.absolute, is_folder));
        if is_ignored && self.left_out.insert(self.current_dir.join(&entry.path)) {
            self.listing.ignored += 1;
        }
        !is_ignored
    }

    /// Whether a file was passed over only because the globs ask for others, which it may hold.
    fn may_have_wanted_members(&self, file: &Entry, rules: Option<&IgnoreRules>) -> bool {
        self.options.unpack
            && self.globs.last_match(file.path.as_os_str().as_bytes(), false) == Verdict::Unmatched
            && !rules.is_some_and(|rules| rules.ignores(&file.absolute, false))
    }

    fn take_child(&mut self, path: &Path, known: Option<Metadata>) -> Result<(), InputError> {
        let metadata = known.map_or_else(|| fs::symlink_metadata(self.options.on_disk(path)), Ok);
        let metadata = metadata.map_err(|source| InputError::read(path, source))?;
        if metadata.is_file() {
            self.take_file(path, &metadata, false);
        } else if metadata.is_symlink() {
            self.leave_out(path, Note::SkippedSymlink { path: path.into() });
        } else {
            self.leave_out(path, Note::SkippedSpecial { path: path.into() });
        }
        Ok(())
    }

    fn take_file(&mut self, path: &Path, metadata: &Metadata, is_only_for_members: bool) {
        if self.index.as_ref().is_some_and(|index| is_same_file(index, metadata)) {
            self.leave_out(path, Note::SkippedIndex { path: path.into() });
            return;
        }
        let is_new = self.taken.as_mut().is_none_or(|taken| taken.insert(self.current_dir.join(path)));
        if is_new {
            let is_pipe = !metadata.is_file() || is_descriptor(path.as_os_str().as_bytes());
            let len = if is_pipe { None } else { Some(metadata.len()) };
            self.listing.files.push(InputFile { path: path.into(), renamed: None, len, is_only_for_members });
        }
    }

    fn leave_out(&mut self, path: &Path, note: Note) {
        if self.left_out.insert(self.current_dir.join(path)) {
            self.notes.tell(note);
        }
    }
}

struct Child {
    name: OsString,
    kind: FileType,
    /// That of a file. It is quickest to get while its folder is open.
    metadata: Option<Metadata>,
}

fn sorted_children(folder: &Path) -> io::Result<Vec<Child>> {
    let mut children = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let kind = entry.file_type()?;
        let metadata = if kind.is_file() { entry.metadata().ok() } else { None };
        children.push(Child { name: entry.file_name(), kind, metadata });
    }
    children.sort_unstable_by(|child, other| child.name.cmp(&other.name));
    Ok(children)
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
