//! Ignore files. `.gitignore` and `.git/info/exclude` follow git's rules, and `.ignore` ripgrep's.

use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gix_ignore::glob::Pattern;
use gix_ignore::glob::pattern::Case;
use gix_ignore::glob::wildmatch::Mode;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use lzindex_names::as_path;

use crate::note::Notes;
use crate::{InputError, Note};

const BYTE_ORDER_MARK: char = '\u{feff}';

/// The rules of the folder that a walk is in, and of those above it.
#[derive(Clone)]
pub(crate) struct IgnoreRules {
    /// Outermost first.
    folders: Vec<Arc<FolderRules>>,
    /// In a repository, git's rules end at the nearest root. Outside of one, they reach into any.
    started_in_repository: bool,
}

struct FolderRules {
    absolute: PathBuf,
    is_repository: bool,
    dot_ignore: Gitignore,
    gitignore: Vec<Pattern>,
    exclude: Vec<Pattern>,
}

impl IgnoreRules {
    /// The rules of the folders above `absolute`, where a walk starts.
    pub(crate) fn above(absolute: &Path, notes: &mut Notes) -> Result<Self, InputError> {
        let root = absolute.ancestors().find(|folder| is_repository(folder));
        let mut rules = IgnoreRules { folders: Vec::new(), started_in_repository: root.is_some() };
        let parents: Vec<_> = absolute.ancestors().skip(1).collect();
        for parent in parents.into_iter().rev() {
            let git_applies = root.is_none_or(|root| parent.starts_with(root));
            rules.folders.push(FolderRules::read(parent, parent, git_applies, notes)?.into());
        }
        Ok(rules)
    }

    /// Goes down into `folder`, which is also known as `absolute`.
    pub(crate) fn enter(
        &mut self,
        folder: &Path,
        absolute: &Path,
        notes: &mut Notes,
    ) -> Result<(), InputError> {
        self.folders.push(FolderRules::read(folder, absolute, true, notes)?.into());
        Ok(())
    }

    /// `.ignore` overrides `.gitignore`, which overrides `exclude`. Of each kind, the innermost decides.
    pub(crate) fn ignores(&self, absolute: &Path, is_folder: bool) -> bool {
        for folder in self.folders.iter().rev() {
            let found = folder.dot_ignore.matched(folder.relative(absolute), is_folder);
            if !found.is_none() {
                return found.is_ignore();
            }
        }
        let git_folders = self.git_folders();
        for folder in git_folders.iter().rev() {
            if let Some(pattern) = last_match(&folder.gitignore, folder.relative(absolute), is_folder) {
                return !pattern.is_negative();
            }
        }
        for folder in git_folders.iter().rev() {
            if let Some(pattern) = last_match(&folder.exclude, folder.relative(absolute), is_folder) {
                return !pattern.is_negative();
            }
        }
        false
    }

    /// The folders whose git rules apply, outermost first.
    fn git_folders(&self) -> &[Arc<FolderRules>] {
        if self.started_in_repository
            && let Some(root) = self.folders.iter().rposition(|folder| folder.is_repository)
        {
            return &self.folders[root..];
        }
        &self.folders
    }
}

impl FolderRules {
    fn read(
        folder: &Path,
        absolute: &Path,
        git_applies: bool,
        notes: &mut Notes,
    ) -> Result<Self, InputError> {
        let mut rules = FolderRules {
            absolute: absolute.into(),
            is_repository: is_repository(folder),
            dot_ignore: read_dot_ignore(&folder.join(".ignore"), notes)?,
            gitignore: Vec::new(),
            exclude: Vec::new(),
        };
        if git_applies {
            rules.gitignore = read_git_patterns(&folder.join(".gitignore"), notes)?;
        }
        if git_applies && rules.is_repository {
            rules.exclude = read_git_patterns(&common_git_folder(folder).join("info/exclude"), notes)?;
        }
        Ok(rules)
    }

    fn relative<'p>(&self, absolute: &'p Path) -> &'p Path {
        absolute.strip_prefix(&self.absolute).unwrap_or(absolute)
    }
}

fn is_repository(folder: &Path) -> bool {
    folder.join(".git").exists()
}

/// In a submodule or a linked work tree, `.git` is a file that points to the real folder.
fn common_git_folder(root: &Path) -> PathBuf {
    let mut folder = root.join(".git");
    if let Ok(link) = read_if_present(&folder)
        && let Some(target) = link.strip_prefix(b"gitdir: ")
    {
        folder = root.join(as_path(target.trim_ascii_end()));
        let common = read_if_present(&folder.join("commondir")).unwrap_or_default();
        folder.push(as_path(common.trim_ascii_end()));
    }
    folder
}

fn last_match<'p>(patterns: &'p [Pattern], path: &Path, is_folder: bool) -> Option<&'p Pattern> {
    let path = path.as_os_str().as_bytes();
    let name_start = memchr::memrchr(b'/', path).map(|slash| slash + 1);
    patterns.iter().rfind(|pattern| {
        let mode = Mode::NO_MATCH_SLASH_LITERAL;
        pattern.matches_repo_relative_path(path.into(), name_start, Some(is_folder), Case::Sensitive, mode)
    })
}

fn read_git_patterns(path: &Path, notes: &mut Notes) -> Result<Vec<Pattern>, InputError> {
    let bytes = read_rules(path, notes)?;
    let mut patterns = Vec::new();
    // A leading `$` is an ordinary character, as it is to git.
    let marks_precious_files = false;
    for (pattern, line, _) in gix_ignore::parse(&bytes, marks_precious_files) {
        if let Some(flaw) = flaw_of(&pattern.text) {
            notes.tell(Note::BadIgnoreRule { path: path.into(), reason: format!("line {line}: {flaw}") });
        }
        patterns.push(pattern);
    }
    Ok(patterns)
}

/// Why git would match nothing with `pattern`, and not say so.
fn flaw_of(pattern: &[u8]) -> Option<&'static str> {
    let mut in_class = false;
    let mut bytes = pattern.iter();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' if bytes.next().is_none() => return Some("it ends with a backslash"),
            b'[' => in_class = true,
            b']' => in_class = false,
            _ => {}
        }
    }
    in_class.then_some("a '[' is not closed")
}

fn read_dot_ignore(path: &Path, notes: &mut Notes) -> Result<Gitignore, InputError> {
    // People also give this name to a folder of things to ignore.
    if path.is_dir() {
        return Ok(Gitignore::empty());
    }
    let bytes = read_rules(path, notes)?;
    let mut complain = |reason: String| notes.tell(Note::BadIgnoreRule { path: path.into(), reason });
    let mut builder = GitignoreBuilder::new(".");
    let text = String::from_utf8_lossy(&bytes);
    let rules = text.trim_start_matches(BYTE_ORDER_MARK).lines();
    for (rule, line) in rules.zip(1..) {
        if let Err(error) = builder.add_line(None, rule) {
            complain(format!("line {line}: {error}"));
        }
    }
    Ok(builder.build().unwrap_or_else(|error| {
        complain(error.to_string());
        Gitignore::empty()
    }))
}

fn read_rules(path: &Path, notes: &mut Notes) -> Result<Vec<u8>, InputError> {
    match read_if_present(path) {
        Ok(bytes) => Ok(bytes),
        Err(source) if notes.skip_bad => {
            notes.tell(Note::BadIgnoreRule {
                path: path.into(),
                reason: format!("cannot read the file: {source}"),
            });
            Ok(Vec::new())
        }
        Err(source) => Err(InputError::read(path, source)),
    }
}

/// A missing file reads as an empty one.
fn read_if_present(path: &Path) -> io::Result<Vec<u8>> {
    match path.metadata() {
        Ok(metadata) if metadata.is_file() => std::fs::read(path),
        // Opening a pipe would wait for ever.
        Ok(_) => Err(io::Error::other("it is not a regular file")),
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(Vec::new())
        }
        Err(error) => Err(error),
    }
}
