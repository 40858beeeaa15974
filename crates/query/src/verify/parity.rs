//! The parity and the checksums of sectors, against the rest of the file.

use std::io::{self, Write};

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
    let Some(label) = shard.header.and_then(|header| header.label()) else { return Ok(()) };
    let (content, stored) = shard.file.split_at(shard.content_len() as usize);
    let _read_ahead = ReadAhead::over(shard.file);
    let mut encoder = Encoder::new(label, control.threads);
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
