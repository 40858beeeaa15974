//! The patterns of `query`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use bstr::ByteSlice;
use lzindex_query::{Case, Error, Index, Pattern, PatternBuilder, PatternList};

use super::files::{ListFileArgs, lines_of};
use crate::hints;

/// An error quotes only so many characters of a pattern, to stay readable.
const MAX_QUOTED_CHARS: usize = 80;

// What a line must match.
#[derive(clap::Args)]
pub struct LinePatternArgs {
    /// The text to find; left out with -e or -f
    #[arg(required_unless_present_any = ["patterns", "files", "type_list"])]
    pattern: Option<OsString>,
    /// Search only these documents or folders, as `lzindex list` names them
    #[arg(value_name = "PATH")]
    paths: Vec<OsString>,
    /// A pattern; may be repeated, and may start with -
    #[arg(
        short = 'e',
        long = "regexp",
        value_name = "PATTERN",
        allow_hyphen_values = true,
        help_heading = "Matching"
    )]
    patterns: Vec<OsString>,
    /// Take a pattern from each line of FILE; - is standard input. May be repeated
    #[arg(short, long = "file", value_name = "FILE", help_heading = "Matching")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    list_file: ListFileArgs,
    /// Take patterns as regular expressions, in the syntax of Rust's regex crate
    #[arg(short = 'E', long, help_heading = "Matching")]
    regex: bool,
    /// Take patterns literally; this is the default
    #[arg(short = 'F', long, overrides_with = "regex", help_heading = "Matching")]
    fixed_strings: bool,
    /// Ignore case
    #[arg(short, long, help_heading = "Matching")]
    ignore_case: bool,
    /// Ignore case unless a pattern has an upper-case letter
    #[arg(short = 'S', long, overrides_with = "ignore_case", help_heading = "Matching")]
    smart_case: bool,
    /// Heed case; this is the default
    #[arg(short = 's', long, overrides_with_all = ["ignore_case", "smart_case"], help_heading = "Matching")]
    case_sensitive: bool,
    /// Match only where no word character touches the match
    #[arg(short, long, help_heading = "Matching")]
    word_regexp: bool,
    /// Match only whole lines
    #[arg(short = 'x', long, overrides_with = "word_regexp", help_heading = "Matching")]
    line_regexp: bool,
    /// Select the lines that do not match
    #[arg(short = 'v', long, help_heading = "Matching")]
    pub invert_match: bool,
}

/// A file of patterns, and the place of its first line in the list of all patterns.
struct PatternFile<'a> {
    path: &'a Path,
    first_pattern: usize,
}

impl LinePatternArgs {
    fn has_positional_pattern(&self) -> bool {
        self.patterns.is_empty() && self.files.is_empty()
    }

    pub fn paths(&self) -> Vec<OsString> {
        let first = self.pattern.iter().filter(|_| !self.has_positional_pattern());
        first.chain(&self.paths).cloned().collect()
    }

    /// The bytes of each pattern, and all of them compiled.
    pub fn compile(&self, crlf: bool) -> Result<(PatternList, Pattern)> {
        let mut patterns = PatternList::new();
        for pattern in self.pattern.iter().filter(|_| self.has_positional_pattern()).chain(&self.patterns) {
            patterns.push(pattern.as_encoded_bytes())?;
        }
        let mut files = Vec::new();
        for path in &self.files {
            files.push(PatternFile { path, first_pattern: patterns.len() });
            for line in lines_of(path, &self.list_file.read(path)?) {
                patterns.push(line)?;
            }
        }
        let compiled = self
            .builder(crlf)
            .build_many(patterns.iter())
            .map_err(|error| name_bad_pattern(error, &patterns, &files))?;
        Ok((patterns, compiled))
    }

    /// Says why `patterns` may have matched no line.
    pub fn explain_miss(&self, index: &Index, patterns: &PatternList, crlf: bool) {
        if self.invert_match {
            return;
        }
        let comparable = patterns.iter().filter(|pattern| !self.regex || survives_normalizing(pattern));
        hints::other_normal_form(comparable, |others| {
            Ok(hints::has_line(index, &self.builder(crlf).build_many(others)?)?)
        });
        if !self.regex && !self.fixed_strings {
            hints::meant_as_regex(index, patterns, || {
                self.builder(crlf).regex(true).build_many(patterns.iter())
            });
        }
    }

    fn builder(&self, crlf: bool) -> PatternBuilder {
        Pattern::builder()
            .regex(self.regex)
            .case(self.case())
            .whole_words(self.word_regexp)
            .whole_lines(self.line_regexp)
            .invert(self.invert_match)
            .crlf(crlf)
    }

    fn case(&self) -> Case {
        if self.ignore_case {
            Case::Insensitive
        } else if self.smart_case {
            Case::Smart
        } else {
            Case::Sensitive
        }
    }
}

/// Whether a `regex` means the same with its accents split off. In a class, or before `?`, a bare letter would match.
fn survives_normalizing(regex: &[u8]) -> bool {
    let mut is_in_class = false;
    for (place, &byte) in regex.iter().enumerate() {
        is_in_class = byte == b'[' || (is_in_class && byte != b']');
        if !byte.is_ascii() && (is_in_class || matches!(regex.get(place + 1), Some(b'?' | b'*' | b'{'))) {
            return false;
        }
    }
    true
}

/// Gives the file and line of a malformed regular expression, or quotes one from the command line.
fn name_bad_pattern(error: Error, patterns: &PatternList, files: &[PatternFile]) -> anyhow::Error {
    let Error::Regex { pattern: number, .. } = error else { return error.into() };
    match files.iter().rfind(|file| file.first_pattern <= number) {
        Some(file) => {
            let line = number - file.first_pattern + 1;
            anyhow!("{}:{line}: {error}", file.path.display())
        }
        None => anyhow!("'{:.MAX_QUOTED_CHARS$}': {error}", patterns[number].to_str_lossy()),
    }
}
