//! The parity and the checksums of sectors, against the rest of the file.

use std::io::{self, Write};

use lzindex_format::SECTOR;
use lzindex_paging::ReadAhead;
use lzindex_parity::Encoder;
use lzindex_succinct::ensure;

use crate::Result;
use crate::base::Control;
use crate::store::Shard;

/// The deadline is looked at after so many bytes.
const BYTES_BETWEEN_CHECKS: usize = 1 << 20;

/// Makes them again, and compares.
pub(super) fn check(shard: &Shard, control: &Control) -> Result<()> {
    let Some(base) = shard.version.map(|version| version.base) else { return Ok(()) };
    let Some(label) = base.label() else { return Ok(()) };
    let (content, stored) = shard.file[..base.file_len as usize].split_at(base.content_len() as usize);
    let _read_ahead = ReadAhead::over(shard.file);
    let commits = label.geometry.commit_sectors();
    let commits = shard.file[commits.start * SECTOR..commits.end * SECTOR].to_vec();
    let mut encoder = Encoder::new(label, control.threads).with_commits(commits);
    for part in content.chunks(BYTES_BETWEEN_CHECKS) {
        control.check()?;
        encoder.write_all(part)?;
    }
    let agrees = encoder.finish(&mut Expected(stored)).is_ok();
    Ok(ensure(agrees, "the parity is not that of the file")?)
}

/// Refuses any bytes but its own.
struct Expected<'a>(&'a [u8]);

impl Write for Expected<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.strip_prefix(bytes).ok_or(io::ErrorKind::InvalidData)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
