//! ripgrep's `-g`, for files on disk and for documents' names alike.

use std::env;
use std::os::unix::ffi::OsStringExt;
use std::path::Path;

use ignore::overrides::{Override, OverrideBuilder};

use crate::path::{as_path, folders_of, path_key};

/// A list of globs, of which the last that matches decides.
///
/// A glob with a slash is relative to the working folder. It also matches a name that it spells out
/// from the start, so `./src/*` and `/home/me/src/*` find what `list` prints in that way.
#[derive(Clone, Debug, Default)]
pub struct Globs {
    globs: Vec<Glob>,
    /// With a final slash. Absolute names below it are also matched without it.
    working_folder: Option<Vec<u8>>,
}

#[derive(Clone, Debug)]
struct Glob {
    matcher: Override,
    excludes: bool,
    starts_at_root: bool,
}

/// What the globs say of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// A glob asks for it.
    Included,
    /// A glob leaves it out, or it is a file and the globs ask only for others.
    Excluded,
    /// Nothing.
    Unmatched,
}

impl Verdict {
    /// For two paths that lead to one document: it is left out if either is, and else taken if either is.
    #[must_use]
    pub fn and(self, other: Verdict) -> Verdict {
        if self == Verdict::Excluded || other == Verdict::Unmatched { self } else { other }
    }
}

/// A malformed glob.
#[derive(Debug)]
pub struct BadGlob {
    /// The glob.
    pub glob: String,
    /// What is wrong with it.
    pub reason: String,
}

impl Globs {
    /// Compiles `globs`. One that starts with `!` excludes.
    pub fn new(globs: &[String]) -> Result<Self, BadGlob> {
        let globs = globs.iter().map(|glob| Glob::new(glob, false)).collect::<Result<_, _>>()?;
        let working_folder =
            env::current_dir().ok().map(|folder| folder.join("").into_os_string().into_vec());
        Ok(Globs { globs, working_folder })
    }

    /// Adds `globs` that ignore case.
    pub fn and_caseless(mut self, globs: &[String]) -> Result<Self, BadGlob> {
        for glob in globs {
            self.globs.push(Glob::new(glob, true)?);
        }
        Ok(self)
    }

    /// Takes `folder`, which is absolute, for the working folder.
    #[must_use]
    pub fn in_folder(self, folder: &Path) -> Self {
        Globs { working_folder: Some(folder.join("").into_os_string().into_vec()), ..self }
    }

    /// Whether any glob asks for files, so that those which none matches are left out.
    pub fn asks_for_some(&self) -> bool {
        self.globs.iter().any(|glob| glob.matcher.num_whitelists() > 0)
    }

    /// What the last glob that matches says of one path.
    pub fn last_match(&self, name: &[u8], is_folder: bool) -> Verdict {
        let key = path_key(name);
        self.match_key(&key, Some(self.relative(&key).unwrap_or(&key)), is_folder)
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.globs.is_empty()
    }

    /// Judges one path, without regard to the folders above it.
    pub fn judge(&self, name: &[u8], is_folder: bool) -> Verdict {
        if self.is_empty() {
            return Verdict::Unmatched;
        }
        let key = path_key(name);
        self.judge_key(&key, Some(self.relative(&key).unwrap_or(&key)), is_folder)
    }

    /// What a walk from the folder with the key `root` would make of the file `name`. It never enters an excluded
    /// folder. A file that no glob matches is unmatched, even if the globs ask for others.
    pub fn judge_from(&self, root: &[u8], name: &[u8]) -> Verdict {
        let verdict = self.last_match(name, false);
        if verdict == Verdict::Excluded || !self.globs.iter().any(|glob| glob.excludes) {
            return verdict;
        }
        let key = path_key(name);
        let is_below_working_folder = self.relative(&key).is_some();
        for folder in folders_of(&key)
            .take_while(|&folder| folder != root)
            .filter(|folder| as_path(folder).file_name().is_some())
        {
            // To `!work`, the working folder and those above it are no part of the name.
            let relative = if is_below_working_folder { self.relative(folder) } else { Some(folder) };
            if self.judge_key(folder, relative, true) == Verdict::Excluded {
                return Verdict::Excluded;
            }
        }
        verdict
    }

    fn relative<'k>(&self, key: &'k [u8]) -> Option<&'k [u8]> {
        key.strip_prefix(&self.working_folder.as_ref()?[..])
    }

    fn judge_key(&self, key: &[u8], relative: Option<&[u8]>, is_folder: bool) -> Verdict {
        match self.match_key(key, relative, is_folder) {
            Verdict::Unmatched if !is_folder && self.asks_for_some() => Verdict::Excluded,
            verdict => verdict,
        }
    }

    fn match_key(&self, key: &[u8], relative: Option<&[u8]>, is_folder: bool) -> Verdict {
        let from_root = key.strip_prefix(b"/");
        for glob in self.globs.iter().rev() {
            let matches = |path: &[u8]| glob.matches(path, is_folder);
            if relative.is_some_and(matches) || (glob.starts_at_root && from_root.is_some_and(matches)) {
                return if glob.excludes { Verdict::Excluded } else { Verdict::Included };
            }
        }
        Verdict::Unmatched
    }
}

impl Glob {
    fn new(glob: &str, ignores_case: bool) -> Result<Self, BadGlob> {
        let excludes = glob.starts_with('!');
        let (sign, path) = glob.split_at(usize::from(excludes));
        // The key drops a leading `./`, for which the matcher's spelling is `/`.
        let anchor = if path.starts_with("./") { "/" } else { "" };
        let key = if path.contains('/') { path_key(path.as_bytes()) } else { path.as_bytes().into() };
        let line = format!("{sign}{anchor}{}", String::from_utf8_lossy(&key));
        let matcher = OverrideBuilder::new(".")
            .case_insensitive(ignores_case)
            .and_then(|builder| builder.add(&line))
            .and_then(|builder| builder.build());
        match matcher {
            Ok(matcher) => Ok(Glob { matcher, excludes, starts_at_root: path.starts_with('/') }),
            Err(ignore::Error::Glob { err, .. }) => Err(BadGlob { glob: glob.into(), reason: err }),
            Err(error) => Err(BadGlob { glob: glob.into(), reason: error.to_string() }),
        }
    }

    fn matches(&self, path: &[u8], is_folder: bool) -> bool {
        let found = self.matcher.matched(as_path(path), is_folder);
        if self.excludes { found.is_ignore() } else { found.is_whitelist() }
    }
}
