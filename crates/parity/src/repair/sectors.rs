//! A file that may be damaged. It is mapped only once `read` has shown that to be safe.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::ops::Range;
use std::path::Path;

use lzindex_format::{FormatError, Header, Map, map_padded, regular_len};

use super::blocks::map_whole_blocks;
use super::checkup::Checkup;
use super::content::{damaged_content, joined, whole_header};
use super::realign::realign;
use super::shifts::Shifts;
use super::source::Source;
use crate::diagnosis::Diagnosis;
use crate::disk::{copy_readable, refused_bytes};

/// A file, every sector of which has been read.
pub struct Sectors {
    source: Source,
    found_len: u64,
    state: State,
    /// The damage that cannot be undone, unless the file is no index, or too new.
    lost: Result<Vec<Range<u64>>, FormatError>,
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
        let in_place = Self::examine(Source::new(file, Shifts::default(), len), len, threads)?;
        let may_have_moved = match &in_place.lost {
            Ok(lost) => !lost.is_empty(),
            Err(error) => *error == FormatError::NotAnIndex,
        };
        // The search maps the file, and may read what lies beyond its proper end.
        let file = &in_place.source.file;
        if !may_have_moved || in_place.has_refused_sector() || !refused_bytes(file, len).is_empty() {
            return Ok(in_place);
        }
        let Some(realigned) = realign(&map_whole_blocks(file, len)?, len) else { return Ok(in_place) };
        let source = Source::new(in_place.source.file, realigned.shifts, realigned.len);
        let mut sectors = Self::examine(source, len, threads)?;
        if realigned.is_wrapped {
            // A repair would throw the rest of the file away.
            sectors.lost = Err(FormatError::NotAnIndex);
        }
        Ok(sectors)
    }

    fn examine(source: Source, found_len: u64, threads: usize) -> io::Result<Self> {
        let diagnosis = match source.header.as_ref().map(Header::label) {
            Ok(None) | Err(FormatError::NewerVersion { .. }) => None,
            claims => Diagnosis::of(&source, source.len, claims.ok().flatten(), threads),
        };
        let state = match diagnosis {
            Some(diagnosis) => State::WithParity(diagnosis.into()),
            None => State::WithoutParity { refused: refused_bytes(&source, source.len) },
        };
        let mut sectors = Sectors { source, found_len, state, lost: Ok(Vec::new()) };
        sectors.lost = sectors.find_lost()?;
        Ok(sectors)
    }

    fn find_lost(&self) -> io::Result<Result<Vec<Range<u64>>, FormatError>> {
        if let Err(error @ FormatError::NewerVersion { .. }) = &self.source.header {
            return Ok(Err(error.clone()));
        }
        let (lost, is_certain) = match &self.state {
            State::WithParity(diagnosis) => (diagnosis.lost(), diagnosis.is_certain()),
            State::WithoutParity { refused } => (refused.clone(), false),
        };
        if is_certain || !lost.is_empty() {
            return Ok(Ok(lost));
        }
        Ok(match damaged_content(&map_padded(&self.mended_file()?, self.source.len)?) {
            Err(FormatError::NotAnIndex) if self.has_parity() => Ok(whole_header()),
            outcome => outcome,
        })
    }

    /// The damage to the file, which is at `path`. The error says that it is no index, or too new.
    pub fn checkup(&self, path: &Path) -> Result<Checkup, FormatError> {
        let lost = self.lost.clone()?;
        Ok(Checkup {
            path: path.into(),
            has_parity: self.has_parity(),
            is_unreadable: self.has_refused_sector(),
            damaged: joined([self.damaged(), lost.clone()].concat()),
            lost,
        })
    }

    /// Whether there is damage that [`Sectors::mended`] may hide.
    pub fn has_damaged_sector(&self) -> bool {
        !self.damaged().is_empty()
    }

    /// Whether some of the file was found out of place.
    pub fn has_moved(&self) -> bool {
        self.source.shifts.first_moved().is_some()
    }

    /// Maps the file, or if some of it is mended, moved or unreadable, a temporary copy of its remains. A
    /// block that is cut short goes on in zeros.
    pub fn mended(&self) -> io::Result<Map> {
        let file = self.mended_file()?;
        match &self.source.header {
            Ok(header) if header.content_len() <= self.source.len => map_padded(&file, self.source.len),
            _ => map_whole_blocks(&file, self.source.len),
        }
    }

    /// Writes the original file. Its checkup must have shown that nothing is lost.
    pub fn write_original(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.state {
            State::WithParity(diagnosis) => diagnosis.write_original(&self.source, out),
            State::WithoutParity { .. } => {
                let len = self.source.header.as_ref().map_or(self.source.len, |header| header.file_len);
                let copied = io::copy(&mut self.source.reader().take(len), out)?;
                if copied == len { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
            }
        }
    }

    /// Writes the file with the sectors that could be mended, and zeros for those that cannot be read.
    pub fn write_remains(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.state {
            State::WithParity(diagnosis) => diagnosis.write_remains(&self.source, out),
            State::WithoutParity { .. } => copy_readable(&self.source, self.source.len, out),
        }
    }

    fn mended_file(&self) -> io::Result<File> {
        let has_mended = matches!(&self.state, State::WithParity(diagnosis) if diagnosis.has_mended());
        if !has_mended && !self.has_moved() && !self.has_refused_sector() {
            return self.source.file.try_clone();
        }
        let copied = tempfile::tempfile().and_then(|copy| {
            let mut out = BufWriter::new(copy);
            self.write_remains(&mut out)?;
            Ok(out.into_inner()?)
        });
        copied.map_err(|error| {
            io::Error::new(error.kind(), format!("cannot write a mended copy into TMPDIR: {error}"))
        })
    }

    /// The damage that shows without a look into the blocks.
    fn damaged(&self) -> Vec<Range<u64>> {
        let mut damaged = match &self.state {
            State::WithParity(diagnosis) => diagnosis.damaged(),
            State::WithoutParity { refused } => refused.clone(),
        };
        if let Ok(header) = &self.source.header {
            damaged.push(self.found_len.min(header.file_len)..self.found_len.max(header.file_len));
        }
        if let Some(start) = self.source.shifts.first_moved() {
            damaged.push(start..self.found_len.max(self.source.len));
        }
        if self.source.restored_header.is_some() {
            damaged.push(Header::VERSION_FIELD.start as u64..Header::VERSION_FIELD.end as u64);
        }
        joined(damaged)
    }

    fn has_parity(&self) -> bool {
        matches!(self.state, State::WithParity(_))
    }

    fn has_refused_sector(&self) -> bool {
        match &self.state {
            State::WithParity(diagnosis) => diagnosis.has_refused_sector(),
            State::WithoutParity { refused } => !refused.is_empty(),
        }
    }
}
