//! Reads files of patterns.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Result, anyhow, bail};
use lzindex_builder::{InputOptions, Note};
use lzindex_query::MAX_PATTERN_LEN;

use crate::output::note;

// How a list of patterns is read.
#[derive(clap::Args, Default)]
pub struct ListFileArgs {
    /// The encoding of a file of -f that has no byte-order mark, such as latin1 or utf-16le
    #[arg(long, value_name = "LABEL", help_heading = "Matching")]
    file_encoding: Option<String>,
}

impl ListFileArgs {
    /// The text of a file, or of standard input for `-`, decompressed and decoded as an input is.
    pub fn read(&self, path: &Path) -> Result<Vec<u8>> {
        let mut options = InputOptions::new().unpack(true);
        if let Some(label) = &self.file_encoding {
            options = options.encoding(label);
        }
        if path.is_dir() {
            bail!("cannot read {}: it is a folder", path.display());
        }
        within_limit(path, options.read_text(path, MAX_PATTERN_LEN, show_note)?)
    }
}

fn show_note(event: Note) {
    match event {
        // Bytes that are not UTF-8 are fine as patterns, and CR may end the lines of sequences.
        Note::Decompressed { .. } | Note::LooksLikeLatin1 { .. } | Note::CarriageReturnsOnly { .. } => {}
        Note::LooksLikeUtf16 { path, encoding } => note(format_args!(
            "{}: taken as bytes, but looks like {encoding}; see --file-encoding",
            path.display()
        )),
        other => note(format_args!("{other}")),
    }
}

/// The lines of `text` from `path`, without their LF or CR LF.
pub fn lines_of<'t>(path: &Path, text: &'t [u8]) -> impl Iterator<Item = &'t [u8]> + use<'t> {
    if !text.contains(&b'\n') && text.trim_ascii_end().contains(&b'\r') {
        note(format_args!("{}: its lines end in CR alone, so it is taken as one pattern", path.display()));
    }
    bstr::ByteSlice::lines(text)
}

/// The lines of a file that is read as an input is.
pub fn read_lines(path: &Path) -> Result<Vec<Vec<u8>>> {
    Ok(lines_of(path, &ListFileArgs::default().read(path)?).map(Vec::from).collect())
}

/// The exact content of a file, or of standard input for `-`.
pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    let bytes = read_at_most(path, MAX_PATTERN_LEN + 1)
        .map_err(|error| anyhow!("cannot read {}: {error}", path.display()))?;
    within_limit(path, bytes)
}

fn within_limit(path: &Path, bytes: Vec<u8>) -> Result<Vec<u8>> {
    if bytes.len() > MAX_PATTERN_LEN {
        bail!("{} is over the limit of {MAX_PATTERN_LEN} bytes", path.display());
    }
    Ok(bytes)
}

fn read_at_most(path: &Path, len: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if path == Path::new("-") {
        io::stdin().take(len as u64).read_to_end(&mut bytes)?;
    } else {
        File::open(path)?.take(len as u64).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}
