//! A file that may be damaged. It is mapped only once `read` has shown that to be safe.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;

use lzindex_parity::{Diagnosis, copy_readable, refused_bytes};

use crate::catalog::MIN_SEGMENT_BLOCK_LEN;
use crate::map::regular_len;
use crate::{Block, Catalog, Checkup, FormatError, HEADER_LEN, Header, Map, map};

/// A file, every sector of which has been read.
pub struct Sectors {
    file: File,
    len: u64,
    header: Result<Header, FormatError>,
    state: State,
}

enum State {
    WithParity(Box<Diagnosis>),
    WithoutParity { refused: Vec<Range<u64>> },
}

impl Sectors {
    /// Reads the file at `path` on so many `threads`, and works out what its damaged sectors held.
    pub fn read(path: &Path, threads: usize) -> io::Result<Self> {
        let file = File::open(path)?;
        let len = regular_len(&file)?;
        let mut start = vec![0; HEADER_LEN.min(len as usize)];
        let header = match file.read_exact_at(&mut start, 0) {
            Ok(()) => Header::read(&start),
            Err(_) => Err(FormatError::Damaged("the header cannot be read")),
        };
        let diagnosis = match header.as_ref().map(Header::label) {
            Ok(None) => None,
            claims => Diagnosis::of(&file, len, claims.ok().flatten(), threads),
        };
        let state = match diagnosis {
            Some(diagnosis) => State::WithParity(diagnosis.into()),
            None => State::WithoutParity { refused: refused_bytes(&file, len) },
        };
        Ok(Sectors { file, len, header, state })
    }

    /// The damage to the file, which is at `path`. The inner error says that it is no index, or too new.
    pub fn checkup(&self, path: &Path) -> io::Result<Result<Checkup, FormatError>> {
        let (mut damaged, mut lost, is_certain) = match &self.state {
            State::WithParity(diagnosis) => (diagnosis.damaged(), diagnosis.lost(), diagnosis.is_certain()),
            State::WithoutParity { refused } => (refused.clone(), refused.clone(), false),
        };
        if let Err(error @ FormatError::NewerVersion { .. }) = &self.header
            && damaged.first().is_none_or(|first| first.start > 0)
        {
            return Ok(Err(error.clone()));
        }
        let has_parity = matches!(self.state, State::WithParity(_));
        if !is_certain && lost.is_empty() {
            lost = match damaged_content(&self.mended()?) {
                Ok(lost) => lost,
                Err(FormatError::NotAnIndex) if has_parity => whole_header(),
                Err(error) => return Ok(Err(error)),
            };
            damaged.extend(lost.iter().cloned());
        }
        if !has_parity && let Ok(header) = &self.header {
            damaged.push(self.len.min(header.file_len)..self.len.max(header.file_len));
        }
        let is_unreadable = self.has_refused_sector();
        Ok(Ok(Checkup { path: path.into(), has_parity, is_unreadable, damaged: joined(damaged), lost }))
    }

    /// Whether the parity, or the checksums of sectors, show any damage.
    pub fn has_damaged_sector(&self) -> bool {
        match &self.state {
            State::WithParity(diagnosis) => !diagnosis.damaged().is_empty(),
            State::WithoutParity { refused } => !refused.is_empty(),
        }
    }

    /// Maps the file, or if some sector is mended or unreadable, a temporary copy of its remains.
    pub fn mended(&self) -> io::Result<Map> {
        let has_mended = matches!(&self.state, State::WithParity(diagnosis) if diagnosis.has_mended());
        if !has_mended && !self.has_refused_sector() {
            return map(&self.file);
        }
        let copied = tempfile::tempfile().and_then(|copy| {
            let mut out = BufWriter::new(&copy);
            self.write_remains(&mut out)?;
            out.flush()?;
            map(&copy)
        });
        copied.map_err(|error| {
            io::Error::new(error.kind(), format!("cannot write a mended copy into TMPDIR: {error}"))
        })
    }

    /// Writes the original file. Its checkup must have shown that nothing is lost.
    pub fn write_original(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.state {
            State::WithParity(diagnosis) => diagnosis.write_original(&self.file, out),
            State::WithoutParity { .. } => {
                let len = self.header.as_ref().map_or(self.len, |header| header.file_len);
                let copied = io::copy(&mut io::Read::take(&self.file, len), out)?;
                if copied == len { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
            }
        }
    }

    /// Writes the file with the sectors that could be mended, and zeros for those that cannot be read.
    pub fn write_remains(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.state {
            State::WithParity(diagnosis) => diagnosis.write_remains(&self.file, out),
            State::WithoutParity { .. } => copy_readable(&self.file, self.len, out),
        }
    }

    fn has_refused_sector(&self) -> bool {
        match &self.state {
            State::WithParity(diagnosis) => diagnosis.has_refused_sector(),
            State::WithoutParity { refused } => !refused.is_empty(),
        }
    }
}

fn whole_header() -> Vec<Range<u64>> {
    std::iter::once(0..HEADER_LEN as u64).collect()
}

/// What fails the checksums of the header, the blocks' tables and the sections.
fn damaged_content(file: &[u8]) -> Result<Vec<Range<u64>>, FormatError> {
    let Some(header) = unless_damaged(Header::read(file))? else { return Ok(whole_header()) };
    let mut damaged = Vec::new();
    let content_len = header.content_len();
    if (file.len() as u64) < content_len {
        damaged.push(file.len() as u64..content_len);
        return Ok(damaged);
    }
    let catalog = Block::open(file, header.catalog_offset, header.catalog_checksum)
        .and_then(|block| Catalog::read(block, file));
    let Some(catalog) = unless_damaged(catalog)? else {
        let start = if header.catalog_offset < content_len { header.catalog_offset } else { 0 };
        damaged.push(start..content_len.max(HEADER_LEN as u64));
        return Ok(damaged);
    };
    let mut blocks = vec![(header.catalog_offset, header.catalog_checksum)];
    blocks.extend(catalog.segments.iter().map(|segment| (segment.offset, segment.checksum)));
    for (offset, checksum) in blocks {
        let Some(block) = unless_damaged(Block::open(file, offset, checksum))? else {
            // Without its table, the block's length is unknown too.
            let start = offset.min(content_len.saturating_sub(1));
            damaged.push(start..start + MIN_SEGMENT_BLOCK_LEN as u64);
            continue;
        };
        let failing = block.placed_sections(offset).filter(|(_, section)| !section.is_intact());
        damaged.extend(failing.map(|(bytes, _)| bytes));
    }
    Ok(joined(damaged))
}

fn unless_damaged<T>(outcome: Result<T, FormatError>) -> Result<Option<T>, FormatError> {
    match outcome {
        Err(FormatError::Damaged(_) | FormatError::Truncated { .. }) => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// `ranges` in order, without the empty ones, and joined where they touch.
fn joined(mut ranges: Vec<Range<u64>>) -> Vec<Range<u64>> {
    ranges.retain(|range| !range.is_empty());
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, last| {
        let touch = next.start <= last.end;
        if touch {
            last.end = last.end.max(next.end);
        }
        touch
    });
    ranges
}
