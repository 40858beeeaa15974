//! Writing what follows the new segments: the old ones, the catalog and the parity.

use std::io::{self, Write};
use std::path::Path;

use lzindex_atomic::Output;
use lzindex_format::{Descriptions, HEADER_LEN, Header, Recipe, Role, write_notes, write_recipes};
use lzindex_parity::Encoder;

use crate::assembly::Assembly;
use crate::memory::PER_PARITY_BYTE;
use crate::settings::Settings;
use crate::{Error, Result};

/// Writes all of the file for `path` but its header, which is returned.
pub(crate) fn seal(
    assembly: Assembly,
    descriptions: &Descriptions,
    recipes: &[Recipe],
    notes: &[u64],
    settings: &Settings,
    path: &Path,
) -> Result<(Output, Header)> {
    let Assembly { output, layout, to_copy, catalog_offset } = assembly;
    let failed = |error| Error::write(path, error);
    let options = settings.stored_options();
    let mut catalog = layout.catalog(options, descriptions);
    drop(layout);
    write_recipes(&mut catalog, recipes);
    write_notes(&mut catalog, notes);
    let header = Header::plan(Role::Whole, catalog_offset, &catalog, options.parity);
    let content_len = header.content_len();

    settings.ensure_memory((header.file_len - content_len) as usize * PER_PARITY_BYTE).map_err(failed)?;
    let mut out = Protected::new(output, &header, settings.threads).map_err(failed)?;
    for (index, segments) in to_copy {
        let blocks = index.blocks()?;
        for segment in &segments {
            out.write_all(blocks.checked(segment)?).map_err(failed)?;
        }
    }
    catalog.write_to(&mut out).map_err(failed)?;
    Ok((out.finish().map_err(failed)?, header))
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

    fn finish(mut self) -> io::Result<Output> {
        if let Some(encoder) = self.encoder {
            encoder.finish(&mut self.output)?;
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
