//! Temporary copies of what has to be read twice, or out of order.

use std::io::{self, Read, Seek, Write};
use std::path::Path;

use tempfile::SpooledTempFile;

use crate::InputError;
use crate::limits::{BUFFER_LEN, MAX_REPLAY_LEN, MAX_SPOOL_IN_MEMORY};

/// All of `input`, which is the content of `path`, ready to be read.
pub(crate) fn spool(path: &Path, input: &mut dyn Read) -> Result<SpooledTempFile, InputError> {
    let copy_failed = |source| InputError::TemporaryFile { path: path.into(), source };
    let mut copy = SpooledTempFile::new(MAX_SPOOL_IN_MEMORY);
    let mut buffer = vec![0; BUFFER_LEN];
    loop {
        match input.read(&mut buffer).map_err(|source| InputError::read(path, source))? {
            0 => break,
            len => copy.write_all(&buffer[..len]).map_err(copy_failed)?,
        }
    }
    copy.rewind().map_err(copy_failed)?;
    Ok(copy)
}

/// Copies what is read, in case it is needed again. It gives up where that takes too much room.
pub(crate) struct Replay<'a> {
    input: &'a mut dyn Read,
    copy: Option<SpooledTempFile>,
    len: u64,
}

impl<'a> Replay<'a> {
    pub(crate) fn new(input: &'a mut dyn Read, is_wanted: bool) -> Self {
        Replay { input, copy: is_wanted.then(|| SpooledTempFile::new(MAX_SPOOL_IN_MEMORY)), len: 0 }
    }

    pub(crate) fn into_copy(self) -> Option<SpooledTempFile> {
        let mut copy = self.copy?;
        copy.rewind().ok()?;
        Some(copy)
    }
}

impl Read for Replay<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(buffer)?;
        self.len += len as u64;
        self.copy.take_if(|copy| self.len > MAX_REPLAY_LEN || copy.write_all(&buffer[..len]).is_err());
        Ok(len)
    }
}
