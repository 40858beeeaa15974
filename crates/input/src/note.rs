use std::fmt;
use std::path::PathBuf;

use lzindex_common::escaped;
use lzindex_format::Compression;

use crate::decompress::format_name;
use crate::limits::MAX_NESTING;
use crate::{InputError, InputOptions};

/// Something about an input that its owner should know. It displays as one line that names the file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// A symbolic link in a folder was left out.
    SkippedSymlink {
        /// The link.
        path: PathBuf,
    },
    /// A socket, pipe or device in a folder was left out.
    SkippedSpecial {
        /// The special file.
        path: PathBuf,
    },
    /// The index being written was among the inputs, and was left out.
    SkippedIndex {
        /// The path by which it was reached.
        path: PathBuf,
    },
    /// A file or folder that cannot be read was left out, as [`InputOptions::skip_bad`] allows.
    SkippedBadFile {
        /// The file or folder.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// A malformed record was left out, as [`InputOptions::skip_bad`] allows.
    SkippedBadRecord {
        /// The file.
        path: PathBuf,
        /// The line, counted from 1.
        line: u64,
        /// What is wrong there.
        reason: String,
    },
    /// A pipe without a name took the place of an earlier document.
    PipeReplaced {
        /// The document's name, such as `-`.
        name: PathBuf,
        /// The length of the text that was replaced.
        old_len: u64,
    },
    /// A bgzip file lacks the empty block that ends a whole one.
    NoEndMarker {
        /// The file.
        path: PathBuf,
    },
    /// A FASTA sequence holds a `>`, as when a file without a last line break is joined to another.
    HeaderInSequence {
        /// The file.
        path: PathBuf,
        /// The first such line of the record, counted from 1.
        line: u64,
    },
    /// A JSON string holds half of a surrogate pair, which was stored as U+FFFD.
    LoneSurrogate {
        /// The file.
        path: PathBuf,
        /// The line, counted from 1.
        line: u64,
    },
    /// A rule of an ignore file is malformed or unreadable, and excluded nothing.
    BadIgnoreRule {
        /// The ignore file.
        path: PathBuf,
        /// The line, and what is wrong with it.
        reason: String,
    },
    /// A file was indexed decompressed, and will be restored so.
    Decompressed {
        /// The file.
        path: PathBuf,
        /// Its format.
        compression: Compression,
    },
    /// A file was kept as bytes, but [`InputOptions::unpack`] would make its content searchable.
    NotUnpacked {
        /// The file.
        path: PathBuf,
        /// Its format, such as `tar`.
        format: &'static str,
    },
    /// An archive lies within too many others, and was kept as bytes.
    NestedTooDeep {
        /// The archive.
        path: PathBuf,
    },
    /// A hard link in a tar file was left out, since the text that it leads to could not be had.
    SkippedHardLink {
        /// The link.
        path: PathBuf,
    },
    /// A member of a tar or zip file was left out, since a later one has its name.
    ReplacedMember {
        /// The name of both.
        path: PathBuf,
    },
    /// Bytes of a tar or zip file that are no member, structure or padding were left out.
    StrayBytes {
        /// The tar or zip file.
        path: PathBuf,
        /// Where the first of them is, after any decompression.
        offset: u64,
        /// How many there are in all.
        len: u64,
    },
    /// Some names in a zip file are not UTF-8, and nothing says what they are.
    LegacyNames {
        /// The zip file.
        path: PathBuf,
    },
    /// A document that is a zip file, such as a `.docx`, was taken apart and cannot be restored.
    DocumentUnpacked {
        /// The document.
        path: PathBuf,
    },
    /// A file is packed in a way that is not read, so searches miss what it holds.
    UnreadFormat {
        /// The file.
        path: PathBuf,
        /// What it is, such as `a 7z archive`.
        format: &'static str,
    },
    /// A file is cut short, and its start was kept, as [`InputOptions::keep_partial`] allows.
    CutShort {
        /// The file or member.
        path: PathBuf,
    },
    /// A file that macOS or Windows has put among files of records was left out.
    SkippedMetadata {
        /// The file, such as `._a.fa`.
        path: PathBuf,
    },
    /// A text has carriage returns and no line feed, so it is searched as one line.
    CarriageReturnsOnly {
        /// The file.
        path: PathBuf,
    },
    /// A path that an index remembers no longer exists.
    MissingPath {
        /// Where it was looked for.
        path: PathBuf,
    },
    /// A file was kept as bytes, since it could not be restored exactly from UTF-8.
    NotTranscoded {
        /// The file.
        path: PathBuf,
        /// The encoding that its byte-order mark or the options named.
        encoding: &'static str,
    },
    /// A file was kept as bytes, but looks like text in Latin-1 or another legacy encoding.
    LooksLikeLatin1 {
        /// The file.
        path: PathBuf,
    },
    /// A file was kept as bytes, but looks like UTF-16 without a byte-order mark.
    LooksLikeUtf16 {
        /// The file.
        path: PathBuf,
        /// `UTF-16LE` or `UTF-16BE`.
        encoding: &'static str,
    },
    /// The zeros before the text of a log were left out. Truncating it under its writer leaves them.
    HoleInLog {
        /// The log.
        path: PathBuf,
    },
    /// A file was left out, since it is a copy of a log that is still there.
    CopyOfLog {
        /// The copy.
        path: PathBuf,
        /// The log.
        original: PathBuf,
    },
    /// A log was rotated while it was being read. The next update takes its new text.
    RotatedMeanwhile {
        /// Where it was.
        path: PathBuf,
    },
    /// A compressed log was left out, since it is cut short. It may still be being written.
    UnfinishedLog {
        /// The log.
        path: PathBuf,
    },
    /// The old version of a file among logs was not kept, since it is binary and was changed in place.
    BinaryAmongLogs {
        /// The file.
        path: PathBuf,
    },
    /// The files under a path were read as logs, with the options that the index remembers for them.
    StillLogs {
        /// The remembered path.
        path: PathBuf,
    },
    /// A log was left out, since it is as old as those that were removed for their age.
    ExpiredLog {
        /// The log.
        path: PathBuf,
    },
    /// The text of a rotated log is replaced and in no other file. [`InputOptions::logs`] would keep it.
    LosesRotatedLog {
        /// The document's name.
        path: PathBuf,
    },
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Note::SkippedSymlink { path } => write!(f, "{}: left out: a symbolic link", escaped(path)),
            Note::SkippedSpecial { path } => write!(f, "{}: left out: not a regular file", escaped(path)),
            Note::SkippedIndex { path } => write!(f, "{}: left out: the index itself", escaped(path)),
            Note::SkippedBadFile { path, reason } => {
                write!(f, "{}: left out: {}", escaped(path), escaped(reason))
            }
            Note::SkippedBadRecord { path, line, reason } => {
                write!(f, "{}:{line}: left out: {}", escaped(path), escaped(reason))
            }
            Note::PipeReplaced { name, old_len } => write!(
                f,
                "{}: the pipe replaced the earlier document of this name ({old_len} bytes); --name NAME keeps pipes apart",
                escaped(name)
            ),
            Note::NoEndMarker { path } => {
                write!(f, "{}: the bgzip end marker is missing, so the file may be truncated", escaped(path))
            }
            Note::HeaderInSequence { path, line } => write!(
                f,
                "{}:{line}: a '>' inside a sequence is stored as sequence; if it starts a header, put a line break before it",
                escaped(path)
            ),
            Note::LoneSurrogate { path, line } => {
                write!(f, "{}:{line}: half of a surrogate pair is stored as U+FFFD", escaped(path))
            }
            Note::BadIgnoreRule { path, reason } => {
                write!(f, "{}: rule not applied: {}", escaped(path), escaped(reason))
            }
            Note::Decompressed { path, compression } => write!(
                f,
                "{}: {} data is indexed decompressed and comes back decompressed; --raw stores it as it is",
                escaped(path),
                format_name(*compression)
            ),
            Note::NotUnpacked { path, format } => {
                write!(
                    f,
                    "{}: {format} data is stored as it is; --unpack indexes what it holds",
                    escaped(path)
                )
            }
            Note::NestedTooDeep { path } => {
                write!(f, "{}: kept as bytes: it lies within {MAX_NESTING} other archives", escaped(path))
            }
            Note::SkippedHardLink { path } => {
                write!(f, "{}: left out: a hard link whose target cannot be read", escaped(path))
            }
            Note::ReplacedMember { path } => {
                write!(f, "{}: an earlier member of this name is left out", escaped(path))
            }
            Note::StrayBytes { path, offset, len } => write!(
                f,
                "{}: left out: {len} bytes that belong to no member, the first at byte {offset}",
                escaped(path)
            ),
            Note::LegacyNames { path } => write!(
                f,
                "{}: some names of members are not UTF-8; if they look wrong, --encoding gives their encoding",
                escaped(path)
            ),
            Note::DocumentUnpacked { path } => write!(
                f,
                "{}: this document is a zip file, so it is taken apart and cannot be restored; add it without --unpack to keep it whole",
                escaped(path)
            ),
            Note::UnreadFormat { path, format } => write!(
                f,
                "{}: it is {format}, which is not unpacked, so searches miss what it holds",
                escaped(path)
            ),
            Note::CutShort { path } => {
                write!(f, "{}: it is cut short, and only its readable start is kept", escaped(path))
            }
            Note::SkippedMetadata { path } => {
                write!(f, "{}: left out: metadata of macOS or Windows, which holds no records", escaped(path))
            }
            Note::CarriageReturnsOnly { path } => write!(
                f,
                "{}: its lines end in CR alone, so it is searched as one line; convert them to LF",
                escaped(path)
            ),
            Note::HoleInLog { path } => {
                write!(f, "{}: left out: the zeros that truncation left before its text", escaped(path))
            }
            Note::CopyOfLog { path, original } => {
                write!(f, "{}: left out while it is a copy of {}", escaped(path), escaped(original))
            }
            Note::RotatedMeanwhile { path } => {
                write!(f, "{}: left for the next update: it was rotated while it was read", escaped(path))
            }
            Note::UnfinishedLog { path } => write!(
                f,
                "{}: left out while it is cut short; --keep-partial keeps its readable start",
                escaped(path)
            ),
            Note::BinaryAmongLogs { path } => {
                write!(
                    f,
                    "{}: its old version is not kept: it is binary, and was changed in place",
                    escaped(path)
                )
            }
            Note::StillLogs { path } => {
                write!(f, "{}: read with --logs and the other flags that the index has for it", escaped(path))
            }
            Note::ExpiredLog { path } => {
                write!(f, "{}: left out: logs of its age were removed with --older-than", escaped(path))
            }
            Note::LosesRotatedLog { path } => write!(
                f,
                "{}: its old text is in no file now, and leaves the index; --logs keeps rotated logs",
                escaped(path)
            ),
            Note::MissingPath { path } => write!(f, "{}: no longer exists", escaped(path)),
            Note::NotTranscoded { path, encoding } => write!(
                f,
                "{}: kept as bytes: it cannot be converted from {encoding} and back exactly",
                escaped(path)
            ),
            Note::LooksLikeLatin1 { path } => write!(
                f,
                "{}: kept as bytes: not UTF-8; if it is Latin-1, --encoding latin1 makes it searchable as UTF-8",
                escaped(path)
            ),
            Note::LooksLikeUtf16 { path, encoding } => write!(
                f,
                "{}: kept as bytes: looks like {encoding}; --encoding {} makes it searchable as UTF-8",
                escaped(path),
                encoding.to_ascii_lowercase()
            ),
        }
    }
}

/// Where notes go, and whether bad input becomes one.
pub(crate) struct Notes<'a> {
    listener: &'a mut dyn FnMut(Note),
    pub(crate) skip_bad: bool,
    /// Whether something bad was left out whose document's name is not known.
    pub(crate) has_unnamed_gap: bool,
}

impl<'a> Notes<'a> {
    pub(crate) fn new(options: &InputOptions, listener: &'a mut dyn FnMut(Note)) -> Self {
        Notes { listener, skip_bad: options.skip_bad, has_unnamed_gap: false }
    }

    pub(crate) fn tell(&mut self, note: Note) {
        (self.listener)(note);
    }

    /// Turns the error of one file or record into a note, if bad input is to be skipped.
    pub(crate) fn skip_if_allowed(&mut self, outcome: Result<(), InputError>) -> Result<(), InputError> {
        match outcome {
            Err(InputError::Read { path, source })
                if self.skip_bad && source.kind() != std::io::ErrorKind::OutOfMemory =>
            {
                self.tell(Note::SkippedBadFile { path, reason: source.to_string() });
            }
            Err(InputError::Record { path, line, reason }) if self.skip_bad => {
                self.tell(Note::SkippedBadRecord { path, line, reason });
            }
            outcome => return outcome,
        }
        Ok(())
    }
}
