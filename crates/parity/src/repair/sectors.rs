//! A file that may be damaged. It is mapped only once `read` has shown that to be safe.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::path::Path;

use lzindex_format::{FormatError, Header, Map, map_padded, regular_len};

use super::blocks::map_whole_blocks;
use super::chain::Chain;
use super::checkup::Checkup;
use super::content::{damaged_content, joined};
use super::extent::Extent;
use super::realign::realign;
use super::shifts::Shifts;
use super::source::Source;
use crate::disk::refused_bytes;

/// A file, every sector of which has been read, up to the end of its last update.
pub struct Sectors {
    source: Source,
    chain: Chain,
    /// Set if the file is no index, or too new.
    refusal: Option<FormatError>,
}

impl Sectors {
    /// Reads the file at `path` on so many `threads`, and works out what its damaged sectors held.
    pub fn read(path: &Path, threads: usize) -> io::Result<Self> {
        let file = File::open(path)?;
        let len = regular_len(&file)?;
        let in_place = Self::examine(Source::new(file, len, Shifts::default(), len), threads)?;
        let may_have_moved = match &in_place.refusal {
            None => !in_place.lost().is_empty(),
            Some(error) => *error == FormatError::NotAnIndex,
        };
        // The search maps the file, and may read what lies beyond its proper end.
        let file = &in_place.source.file;
        let len = in_place.source.found_len;
        if !may_have_moved || in_place.chain.has_refused_sector() || !refused_bytes(file, len).is_empty() {
            return Ok(in_place);
        }
        let Some(realigned) = realign(&map_whole_blocks(file, len)?, len) else { return Ok(in_place) };
        let source = Source::new(in_place.source.file, len, realigned.shifts, realigned.len);
        let mut sectors = Self::examine(source, threads)?;
        if realigned.is_wrapped {
            // A repair would throw the rest of the file away.
            sectors.refusal = Some(FormatError::NotAnIndex);
        }
        Ok(sectors)
    }

    fn examine(mut source: Source, threads: usize) -> io::Result<Self> {
        let chain = Chain::read(&mut source, threads)?;
        let refusal =
            source.header.clone().err().filter(|error| matches!(error, FormatError::NewerVersion { .. }));
        let mut sectors = Sectors { source, chain, refusal };
        if sectors.refusal.is_none() && sectors.chain.extents.iter().any(Extent::is_in_doubt) {
            let file = map_padded(&sectors.mended_file()?, sectors.source.len)?;
            sectors.refusal = sectors.look_into_blocks(&file).err();
        }
        Ok(sectors)
    }

    /// Finds what is lost of the extents that lack checksums of sectors, in the mended `file`.
    fn look_into_blocks(&mut self, file: &[u8]) -> Result<(), FormatError> {
        for extent in self.chain.extents.iter_mut().filter(|extent| extent.is_in_doubt()) {
            extent.lost = damaged_content(file, extent.bytes.start, extent.has_parity())?;
        }
        Ok(())
    }

    /// The damage to the file, which is at `path`. The error says that it is no index, or too new.
    pub fn checkup(&self, path: &Path) -> Result<Checkup, FormatError> {
        if let Some(refusal) = &self.refusal {
            return Err(refusal.clone());
        }
        Ok(Checkup {
            path: path.into(),
            has_parity: self.chain.extents.iter().any(Extent::has_parity),
            is_unreadable: self.chain.has_refused_sector(),
            loses_updates: self.loses_updates(),
            damaged: joined([self.damaged(), self.lost()].concat()),
            lost: self.lost(),
        })
    }

    /// Whether there is damage that [`Sectors::mended`] may hide.
    pub fn has_damaged_sector(&self) -> bool {
        !self.damaged().is_empty() || !self.lost().is_empty()
    }

    /// Whether some of the file was found out of place.
    pub fn has_moved(&self) -> bool {
        self.source.shifts.first_moved().is_some()
    }

    /// As [`Checkup::loses_updates`].
    pub fn loses_updates(&self) -> bool {
        self.chain.loses_updates(&self.source)
    }

    /// The headers that are known of the extents, in order. The file may end before the last.
    pub fn headers(&self) -> Vec<Header> {
        self.chain.headers()
    }

    /// Maps the file, or if some of it is mended, moved or unreadable, a temporary copy of its remains. A
    /// block that is cut short goes on in zeros.
    pub fn mended(&self) -> io::Result<Map> {
        let file = self.mended_file()?;
        match self.chain.last().header {
            Some(last) if last.start() + last.content_len() <= self.source.len => {
                map_padded(&file, self.source.len)
            }
            _ => map_whole_blocks(&file, self.source.len),
        }
    }

    /// Writes the original file, if nothing is lost. Otherwise an extent that has lost some bytes gets the
    /// sectors that could be mended, and zeros for those that cannot be read. Updates that the file ends too
    /// early for are left out.
    pub fn write_repaired(&self, out: &mut dyn Write) -> io::Result<()> {
        let extents = self.chain.reached(&self.source);
        let commits = match extents.last() {
            Some(last) if self.loses_updates() => self.chain.commits_to(last),
            _ => self.chain.original_commits(),
        };
        for extent in extents {
            if extent.lost.is_empty() {
                extent.write_original(&self.source, &commits, out)?;
            } else {
                extent.write_remains(&self.source, &commits, out)?;
            }
        }
        Ok(())
    }

    fn mended_file(&self) -> io::Result<File> {
        let has_mended = self.chain.extents.iter().any(Extent::has_mended);
        if !has_mended && !self.has_moved() && !self.chain.has_refused_sector() {
            return self.source.file.try_clone();
        }
        let copied = tempfile::tempfile().and_then(|copy| {
            let mut out = BufWriter::new(copy);
            let commits = self.chain.original_commits();
            for extent in &self.chain.extents {
                extent.write_remains(&self.source, &commits, &mut out)?;
            }
            Ok(out.into_inner()?)
        });
        copied.map_err(|error| {
            io::Error::new(error.kind(), format!("cannot write a mended copy into TMPDIR: {error}"))
        })
    }

    /// The damage that shows without a look into the blocks.
    fn damaged(&self) -> Vec<Range<u64>> {
        let mut damaged = self.chain.damaged(&self.source);
        if let Some(start) = self.source.shifts.first_moved() {
            damaged.push(start..self.source.found_len.max(self.source.len));
        }
        if self.source.restored_header.is_some() {
            damaged.push(Header::VERSION_FIELD.start as u64..Header::VERSION_FIELD.end as u64);
        }
        joined(damaged)
    }

    fn lost(&self) -> Vec<Range<u64>> {
        joined(self.chain.lost(&self.source))
    }
}
