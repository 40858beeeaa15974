use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lzindex_format::limits::{MAX_DOCUMENTS, MAX_NAME_LEN};
use lzindex_format::{Catalog, DocumentRecord, Header, MAGIC, Manifest, SegmentEntry};
use xxhash_rust::xxh3::Xxh3Default;

use crate::options::Settings;
use crate::output::Output;
use crate::text::{Failure, TextWriter};
use crate::{BuildOptions, Error, Result};

/// An index being written. Dropping it unfinished changes nothing on disk.
pub struct Builder {
    path: PathBuf,
    settings: Settings,
    text: TextWriter,
    documents: Vec<DocumentRecord>,
}

/// What a finished index holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The number of documents.
    pub documents: u64,
    /// The sum of their lengths.
    pub text_bytes: u64,
    /// The length of the file.
    pub index_bytes: u64,
}

impl Builder {
    pub(crate) fn create(options: &BuildOptions, path: &Path) -> Result<Self> {
        let settings = options.settings()?;
        let failed = |source| Error::Write { path: path.into(), source };
        if !options.overwrite && holds_something_else(path).map_err(failed)? {
            return Err(Error::WouldOverwrite { path: path.into() });
        }
        let text =
            Output::create(path).and_then(|output| TextWriter::new(settings, output)).map_err(failed)?;
        Ok(Builder { path: path.into(), settings, text, documents: Vec::new() })
    }

    /// Adds a document with everything that `content` yields. If reading fails, the document is left
    /// out and the builder can go on.
    pub fn add_document(&mut self, name: impl AsRef<[u8]>, mut content: impl Read) -> Result<()> {
        let name = name.as_ref().to_vec();
        if !(1..=MAX_NAME_LEN).contains(&name.len()) {
            return Err(Error::NameLength { len: name.len() });
        } else if self.documents.len() == MAX_DOCUMENTS {
            return Err(Error::TooManyDocuments);
        }
        let (start, mut len, mut first_nul, mut hasher) = (self.text.position(), 0, None, Xxh3Default::new());
        let appended = self.text.append(&mut content, &mut |bytes| {
            first_nul = first_nul.or_else(|| memchr::memchr(0, bytes).map(|at| len + at as u64));
            len += bytes.len() as u64;
            hasher.update(bytes);
        });
        match appended {
            Err(Failure::Read(source)) => return Err(Error::Read { name, source }),
            Err(Failure::Write(source)) => return Err(Error::Write { path: self.path.clone(), source }),
            Ok(()) => {}
        }
        let (positions, checksum) = (start..start + len, hasher.digest());
        self.documents.push(DocumentRecord { name, positions, checksum, first_nul, origin: Arc::default() });
        Ok(())
    }

    /// Writes the rest of the file, syncs it, and renames it into place.
    pub fn finish(self) -> Result<Summary> {
        let Builder { path, settings, text, documents } = self;
        let failed = |source| Error::Write { path: path.clone(), source };
        let by_name = order_by_name(&documents)?;
        let (mut output, mut segments) = text.finish().map_err(failed)?;
        count_removed(&mut segments, &documents);

        let text_bytes =
            documents.iter().map(|document| document.positions.end - document.positions.start).sum();
        let manifest =
            Manifest { profile: settings.profile, segment_size: settings.segment_size as u64, text_bytes };
        let catalog_offset = output.position();
        let catalog = Catalog::build(&manifest, &segments, &documents, &by_name);
        let catalog_checksum = catalog.write_to(&mut output).map_err(failed)?;
        let header = Header { file_len: output.position(), catalog_offset, catalog_checksum };
        output.commit(&header.encode()).map_err(failed)?;
        Ok(Summary { documents: documents.len() as u64, text_bytes, index_bytes: header.file_len })
    }
}

/// Whether replacing `path` would lose something other than an index.
fn holds_something_else(path: &Path) -> io::Result<bool> {
    match std::fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(error) => Err(error),
        Ok(metadata) if !metadata.is_file() => Ok(true),
        Ok(_) => {
            let mut start = Vec::new();
            File::open(path)?.take(MAGIC.len() as u64).read_to_end(&mut start)?;
            Ok(!start.is_empty() && start != MAGIC)
        }
    }
}

fn order_by_name(documents: &[DocumentRecord]) -> Result<Vec<u32>> {
    let name = |number: u32| &documents[number as usize].name;
    let mut order: Vec<u32> = (0..documents.len() as u32).collect();
    order.sort_by_key(|&number| name(number));
    match order.windows(2).find(|pair| name(pair[0]) == name(pair[1])) {
        Some(pair) => Err(Error::DuplicateName { name: name(pair[0]).clone() }),
        None => Ok(order),
    }
}

/// Sets each segment's count of positions that no document, nor its separator, covers.
fn count_removed(segments: &mut [SegmentEntry], documents: &[DocumentRecord]) {
    for SegmentEntry { positions, removed, .. } in segments {
        let first = documents.partition_point(|document| document.positions.end < positions.start);
        let within =
            documents[first..].iter().take_while(|document| document.positions.start < positions.end);
        let live =
            within.map(|d| (d.positions.end + 1).min(positions.end) - d.positions.start.max(positions.start));
        *removed = positions.end - positions.start - live.sum::<u64>();
    }
}
