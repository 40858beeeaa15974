use std::path::{Path, PathBuf};
use std::time::SystemTime;

use encoding_rs::Encoding;
use lzindex_format::RecordFormat;
use lzindex_names::{BadGlob, Globs};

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
    pub(crate) encoding: Option<String>,
    pub(crate) unpack: bool,
    pub(crate) id_field: Option<String>,
    /// What relative paths start from, if not the working folder.
    pub(crate) folder: Option<PathBuf>,
    pub(crate) records: Option<Records>,
    pub(crate) qualify_names: bool,
    pub(crate) pipe_name: Option<PathBuf>,
    pub(crate) skip_bad: bool,
    pub(crate) keep_partial: bool,
    pub(crate) number_repeats: bool,
    pub(crate) keep_records: bool,
    pub(crate) logs: bool,
    pub(crate) removed_until: Option<SystemTime>,
}

#[derive(Clone, Debug)]
pub(crate) enum Records {
    Fasta,
    Fastq,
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

    /// Makes a document of each FASTQ read, named by its id. Its qualities are dropped, unless [records are
    /// kept](Self::keep_records).
    pub fn fastq(self) -> Self {
        Self { records: Some(Records::Fastq), ..self }
    }

    /// Takes the members of tar and zip files as documents named `ARCHIVE/MEMBER`, and also decompresses
    /// lz4, brotli and lzma. Globs then choose among the members.
    pub fn unpack(self, yes: bool) -> Self {
        Self { unpack: yes, ..self }
    }

    /// Names each JSON record by the string or number in this field.
    pub fn id_field(self, field: impl Into<String>) -> Self {
        Self { id_field: Some(field.into()), ..self }
    }

    /// Makes a document named `PATH:LINE` of each JSON line, from the string in this field. `a.b` is the field
    /// `b` of the object `a`, unless a key has that very name. In a file that is one array of records,
    /// they are named `PATH:NUMBER`.
    pub fn jsonl(self, field: impl Into<String>) -> Self {
        Self { records: Some(Records::Jsonl { field: field.into() }), ..self }
    }

    /// Names records that have ids `PATH:ID`, so that several files can use the same ids.
    pub fn qualify_names(self, yes: bool) -> Self {
        Self { qualify_names: yes, ..self }
    }

    /// Keeps the records whose ids repeat, in one file or in several. The second is named `ID#2`, the third
    /// `ID#3`, and so on. A number is passed over if some record has that very name as its id. Updates
    /// never rename a record.
    pub fn number_repeats(self, yes: bool) -> Self {
        Self { number_repeats: yes, ..self }
    }

    /// Also keeps what is not searched of each record: the rest of a JSON record, a read's qualities, a sequence's
    /// line breaks. The record can then be had back byte for byte.
    pub fn keep_records(self, yes: bool) -> Self {
        Self { keep_records: yes, ..self }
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

    /// Keeps the readable start of a compressed file or tar file that is cut short, with a note. Without
    /// this, such a file is bad input.
    pub fn keep_partial(self, yes: bool) -> Self {
        Self { keep_partial: yes, ..self }
    }

    /// Takes the files as logs, which updates follow by their content and not by their names. A log that was
    /// renamed, compressed, or copied and truncated is recognised. One that is gone is kept, under a dated name.
    ///
    /// A new index gets the small profile, unless one is set or that one is declined. Pipes, records,
    /// [`unpack`](Self::unpack) and [`raw`](Self::raw) are refused.
    pub fn logs(self, yes: bool) -> Self {
        Self { logs: yes, ..self }
    }

    /// Where the file with this `path` is.
    pub(crate) fn on_disk(&self, path: &Path) -> PathBuf {
        folder_of(self).join(path)
    }

    pub(crate) fn compiled_globs(&self) -> Result<Globs, InputError> {
        let globs =
            Globs::new(&self.globs).map_err(|BadGlob { glob, reason }| InputError::Glob { glob, reason })?;
        Ok(match &self.folder {
            Some(folder) => globs.in_folder(folder),
            None => globs,
        })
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

/// What relative paths start from. It is empty for the working folder.
pub fn folder_of(options: &InputOptions) -> &Path {
    options.folder.as_deref().unwrap_or(Path::new(""))
}

/// Whether tar and zip files are taken apart.
pub fn unpacks(options: &InputOptions) -> bool {
    options.unpack
}

/// Whether files and members are split into records.
pub fn splits(options: &InputOptions) -> bool {
    options.records.is_some()
}

/// Whether files are split into records, and those whose ids repeat get numbers.
pub fn numbers_repeats(options: &InputOptions) -> bool {
    options.number_repeats && splits(options)
}

/// The globs that choose files and members.
pub fn globs_of(options: &InputOptions) -> &[String] {
    &options.globs
}

/// The format that files are split by, if they may be.
pub fn record_format(options: &InputOptions) -> Option<RecordFormat> {
    match options.records {
        Some(Records::Fasta) => Some(RecordFormat::Fasta),
        Some(Records::Fastq) => Some(RecordFormat::Fastq),
        Some(Records::Jsonl { .. }) => Some(RecordFormat::Jsonl),
        None => options.unpack.then_some(RecordFormat::Member),
    }
}
