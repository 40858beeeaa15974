use std::path::PathBuf;

use encoding_rs::Encoding;
use lzindex_format::RecordFormat;

use crate::InputError;

/// Which files are taken, and how they become documents.
///
/// By default every regular file is one document. gzip, zstd, xz and bzip2 are decompressed, and text
/// with a byte-order mark is indexed as UTF-8.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct InputOptions {
    pub(crate) globs: Vec<String>,
    pub(crate) gitignore: bool,
    pub(crate) raw: bool,
    encoding: Option<String>,
    pub(crate) records: Option<Records>,
    pub(crate) qualify_names: bool,
    pub(crate) pipe_name: Option<PathBuf>,
    pub(crate) skip_bad: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Records {
    Fasta,
    Jsonl { field: String },
}

impl InputOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes from folders only the files that match, or with a leading `!` leaves those out, as
    /// ripgrep's `-g` does. Of several globs, the last that matches decides.
    pub fn glob(mut self, glob: impl Into<String>) -> Self {
        self.globs.push(glob.into());
        self
    }

    /// Applies `.gitignore`, `.ignore` and `.git/info/exclude`, in a repository or not, and skips `.git`.
    /// The user's global excludes are not read, and hidden files are still taken.
    pub fn gitignore(self, yes: bool) -> Self {
        Self { gitignore: yes, ..self }
    }

    /// Turns off decompression and transcoding, whatever [`encoding`](Self::encoding) says.
    pub fn raw(self, yes: bool) -> Self {
        Self { raw: yes, ..self }
    }

    /// Reads files that have no byte-order mark in this encoding, and indexes them as UTF-8. Labels are
    /// those of the WHATWG Encoding Standard, such as `latin1`, `shift_jis` and `utf-16le`.
    pub fn encoding(self, label: impl Into<String>) -> Self {
        Self { encoding: Some(label.into()), ..self }
    }

    /// Makes a document of each FASTA record, named by its id, with its line breaks removed.
    pub fn fasta(self) -> Self {
        Self { records: Some(Records::Fasta), ..self }
    }

    /// Makes a document named `PATH:LINE` of each JSON line, from the string in this top-level field.
    pub fn jsonl(self, field: impl Into<String>) -> Self {
        Self { records: Some(Records::Jsonl { field: field.into() }), ..self }
    }

    /// Names FASTA records `PATH:ID`, so that several files can use the same ids.
    pub fn qualify_names(self, yes: bool) -> Self {
        Self { qualify_names: yes, ..self }
    }

    /// Gives a name to the one pipe among the paths, such as standard input. The pipe then counts as a
    /// version of the file with that name.
    pub fn pipe_name(self, name: impl Into<PathBuf>) -> Self {
        Self { pipe_name: Some(name.into()), ..self }
    }

    /// Leaves out, with a note, each file that is unreadable, missing or corrupt, and each malformed
    /// record. An old version in the index stays. Without this, the first of them is an error.
    pub fn skip_bad(self, yes: bool) -> Self {
        Self { skip_bad: yes, ..self }
    }

    pub(crate) fn labelled_encoding(&self) -> Result<Option<&'static Encoding>, InputError> {
        let Some(label) = &self.encoding else { return Ok(None) };
        match Encoding::for_label_no_replacement(label.as_bytes()) {
            None => Err(InputError::UnknownEncoding { label: label.clone() }),
            known => Ok(known),
        }
    }
}

// The builder re-exports `InputOptions`, so methods would be promised to users. These are internal.

/// Whether bad input is left out, and no error.
pub fn skips_bad(options: &InputOptions) -> bool {
    options.skip_bad
}

/// The format that files are split by, if they are.
pub fn record_format(options: &InputOptions) -> Option<RecordFormat> {
    options.records.as_ref().map(|records| match records {
        Records::Fasta => RecordFormat::Fasta,
        Records::Jsonl { .. } => RecordFormat::Jsonl,
    })
}
