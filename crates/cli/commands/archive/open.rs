use std::path::Path;

use anyhow::{Result, anyhow};
use lzindex_archive::Archive;

/// Opens an archive or a grammar; `-` is standard input.
pub fn open(path: &Path) -> Result<Archive> {
    let file = if path == Path::new("-") { Path::new("/dev/stdin") } else { path };
    Archive::open(file).map_err(|error| anyhow!("{}: {error}", path.display()))
}
