use std::fmt;
use std::path::PathBuf;

/// Something that does not come back as it was. A link counts as a document here.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// Its name points out of the folder, by a leading `/` or by `..`. Only the first such is noted.
    KeptInside {
        /// The document's name.
        name: Vec<u8>,
        /// Where it goes.
        path: PathBuf,
    },
    /// Another document, or a folder, has its path.
    Clash {
        /// The document's name.
        name: Vec<u8>,
        /// Where it goes.
        path: PathBuf,
    },
    /// No file can have its name, which is too long, holds a zero byte, or is only dots and slashes.
    UnfitName {
        /// The document's name.
        name: Vec<u8>,
        /// Where it goes.
        path: PathBuf,
    },
    /// A folder that was there already keeps its mode.
    FolderKept {
        /// The folder.
        path: PathBuf,
        /// The mode that the index has for it.
        mode: u32,
    },
    /// Some files that were compressed come back decompressed, under their old names.
    Decompressed {
        /// How many.
        files: u64,
    },
    /// A region reaches beyond its sequence, and is written as far as that goes.
    RegionCut {
        /// The region, as it was given.
        region: Vec<u8>,
        /// The length of the sequence.
        len: u64,
    },
    /// A feature of a BED file is left out.
    SkippedFeature {
        /// As `ID:START-END`.
        feature: Vec<u8>,
        /// Its line, from 1.
        line: u64,
        /// Why.
        reason: &'static str,
    },
    /// A feature of the reverse strand is written from the forward one. Only the first such is noted.
    StrandIgnored {
        /// Its line, from 1.
        line: u64,
    },
    /// A link could not be made. A hard link is then a file of its own.
    NoLink {
        /// Where it belongs.
        path: PathBuf,
        /// The cause.
        reason: String,
    },
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (reason, name, path) = match self {
            Note::KeptInside { name, path } => ("dropping `/` and `..` from names", name, path),
            Note::Clash { name, path } => ("a folder or another document has the same path", name, path),
            Note::UnfitName { name, path } => ("no file can have this name", name, path),
            Note::FolderKept { path, mode } => {
                return write!(f, "{} exists, and is not given its stored mode, {mode:04o}", path.display());
            }
            Note::Decompressed { files: 1 } => {
                return write!(
                    f,
                    "1 file comes back decompressed under its compressed name; --recompress packs it again"
                );
            }
            Note::Decompressed { files } => {
                return write!(
                    f,
                    "{files} files come back decompressed under their compressed names; --recompress packs them again"
                );
            }
            Note::RegionCut { region, len } => {
                return write!(
                    f,
                    "{} is cut short: its sequence has {len} bases",
                    String::from_utf8_lossy(region)
                );
            }
            Note::SkippedFeature { feature, line, reason } => {
                return write!(
                    f,
                    "line {line} of the BED file, {}: left out: {reason}",
                    String::from_utf8_lossy(feature)
                );
            }
            Note::StrandIgnored { line } => {
                return write!(
                    f,
                    "line {line} of the BED file is of the reverse strand; --strand writes it from there"
                );
            }
            Note::NoLink { path, reason } => {
                return write!(f, "{} cannot be a link: {reason}", path.display());
            }
        };
        write!(f, "{reason}: {} goes to {}", String::from_utf8_lossy(name), path.display())
    }
}
