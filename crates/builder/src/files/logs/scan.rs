//! Finding out which texts a text starts with, from their lengths and checksums alone.

use std::collections::BTreeSet;
use std::io::{self, BufReader, Read};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use lzindex_format::Origin;
use lzindex_input::{Note, Stat, read_file};

use crate::files::offer::Input;
use crate::tally::{Digest, Tally};
use crate::{Error, Result};

const BUFFER_LEN: usize = 64 << 10;

/// What one reading of a file showed.
#[derive(Default)]
pub(super) struct Scan {
    pub(super) digest: Digest,
    /// Those of the wanted texts that it starts with, shortest first.
    pub(super) starts: Vec<Digest>,
    pub(super) origin: Arc<Origin>,
    /// That of the file when it was opened.
    pub(super) stat: Option<Stat>,
    pub(super) notes: Vec<Note>,
}

/// Reads all of a file.
pub(super) fn scan(input: Input, wanted: &BTreeSet<Digest>) -> Result<Scan> {
    scan_up_to(input, wanted, u64::MAX)
}

/// Those of the `wanted` texts that a file starts with.
pub(super) fn starts_of_file(input: Input, wanted: &BTreeSet<Digest>) -> Vec<Digest> {
    let longest = wanted.last().map_or(0, |&(len, _)| len);
    scan_up_to(input, wanted, longest).map(|scan| scan.starts).unwrap_or_default()
}

fn scan_up_to(input: Input, wanted: &BTreeSet<Digest>, limit: u64) -> Result<Scan> {
    let mut scan = Scan::default();
    let mut note = |note| scan.notes.push(note);
    let coverage = read_file(input.file, input.options, &AtomicU64::new(0), &mut note, &mut |document| {
        (scan.starts, scan.digest) = starts_and_digest(document.text.take(limit), wanted)
            .map_err(|error| Error::read(document.name, &document.origin, error))?;
        scan.origin = document.origin;
        Ok::<_, Error>(())
    })?;
    Ok(Scan { stat: coverage.stat, ..scan })
}

/// Those of the `wanted` texts that `text` starts with, and its own digest.
pub(super) fn starts_and_digest(
    text: impl Read,
    wanted: &BTreeSet<Digest>,
) -> io::Result<(Vec<Digest>, Digest)> {
    let mut text = BufReader::with_capacity(BUFFER_LEN, text);
    let mut tally = Tally::default();
    let mut starts = Vec::new();
    for &(len, checksum) in wanted {
        io::copy(&mut (&mut text).take(len - tally.len), &mut tally)?;
        if tally.len < len {
            break;
        }
        if tally.checksum() == checksum {
            starts.push((len, checksum));
        }
    }
    io::copy(&mut text, &mut tally)?;
    Ok((starts, tally.digest()))
}
