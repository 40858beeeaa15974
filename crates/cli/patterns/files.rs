//! Reads files of patterns.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Result, anyhow, bail};
use bstr::ByteSlice;
use encoding_rs::{Encoding, UTF_8};
use lzindex_query::MAX_PATTERN_LEN;

use crate::output::note;

/// The content of a file of patterns, or of standard input for `-`.
pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    // One byte more than the limit shows that the file is over it.
    let bytes = read_at_most(path, MAX_PATTERN_LEN + 1)
        .map_err(|error| anyhow!("cannot read {}: {error}", path.display()))?;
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

/// The lines of a file, without their LF or CR LF, and as UTF-8 if it has a byte-order mark.
pub fn read_lines(path: &Path) -> Result<Vec<Vec<u8>>> {
    let bytes = read_file(path)?;
    if !bytes.contains(&b'\n') && bytes.trim_ascii_end().contains(&b'\r') {
        note(format_args!("{}: its lines end in CR alone, so it is taken as one pattern", path.display()));
    }
    let Some((encoding, mark_len)) = Encoding::for_bom(&bytes) else { return Ok(split_lines(&bytes)) };
    let content = &bytes[mark_len..];
    if encoding == UTF_8 {
        return Ok(split_lines(content));
    }
    match encoding.decode_without_bom_handling_and_without_replacement(content) {
        Some(text) => Ok(split_lines(text.as_bytes())),
        None => bail!("{} is not valid {}", path.display(), encoding.name()),
    }
}

fn split_lines(text: &[u8]) -> Vec<Vec<u8>> {
    text.lines().map(Vec::from).collect()
}
