//! Writing what follows the new segments: the old ones, the catalog and the parity.

use std::io::{self, Write};
use std::path::Path;

use lzindex_atomic::Output;
use lzindex_format::{BlockWriter, HEADER_LEN, Header, Role, SECTOR, commit_sector};
use lzindex_parity::Encoder;

use crate::assembly::Assembly;
use crate::memory::PER_PARITY_BYTE;
use crate::settings::Settings;
use crate::{Error, Result};

/// A smaller file gets no commit sectors. Writing it again costs little more than the parity of an extent.
const MIN_BASE_LEN: u64 = 256 << 10;

/// Writes all of an extent of the file for `path` but its header, which is returned.
pub(crate) fn seal(
    Assembly { output, layout, to_copy, catalog_start }: Assembly,
    catalog: &BlockWriter,
    appended_at: Option<u64>,
    settings: &Settings,
    path: &Path,
) -> Result<(Output, Header)> {
    drop(layout);
    let failed = |error| Error::write(path, error);
    let role = match appended_at {
        Some(start) => Role::Appended(start),
        None if catalog_start + catalog.stored_len() < MIN_BASE_LEN => Role::Whole,
        None => Role::Base,
    };
    let header = Header::plan(role, catalog_start, catalog, settings.stored_options().parity);
    let redundancy = header.extent_len() - header.content_len();

    settings.ensure_memory(redundancy as usize * PER_PARITY_BYTE).map_err(failed)?;
    let mut out = Protected::new(output, &header, settings.threads).map_err(failed)?;
    for (file, segments) in to_copy {
        let blocks = file.blocks()?;
        for segment in &segments {
            out.write_all(blocks.checked(segment)?.bytes()).map_err(failed)?;
        }
    }
    catalog.write_to(&mut out).map_err(failed)?;
    Ok((out.finish(&header).map_err(failed)?, header))
}

/// Encodes what is written as it passes, so that old segments are read only once.
struct Protected {
    output: Output,
    encoder: Option<Encoder>,
}

impl Protected {
    fn new(output: Output, header: &Header, threads: usize) -> io::Result<Self> {
        let mut encoder = header.label().map(|label| Encoder::new(label, threads));
        if let Some(encoder) = &mut encoder {
            encoder.write_all(&header.encode())?;
            // The parity's shape depends on the file's length, which was unknown when these were written.
            output.read_back(HEADER_LEN as u64, encoder)?;
        }
        Ok(Protected { output, encoder })
    }

    fn finish(mut self, header: &Header) -> io::Result<Output> {
        let commits = commit_sector(header).repeat(header.commit_offsets().len());
        if let Some(encoder) = self.encoder {
            encoder.with_commits(commits).finish(&mut self.output)?;
        } else {
            let padding = (header.extent_len() - header.content_len()) as usize - commits.len();
            self.output.write_all(&[0; SECTOR][..padding])?;
            self.output.write_all(&commits)?;
        }
        Ok(self.output)
    }
}

impl Write for Protected {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.output.write(bytes)?;
        if let Some(encoder) = &mut self.encoder {
            encoder.write_all(&bytes[..len])?;
        }
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
