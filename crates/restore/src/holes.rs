//! Writing a file whose long runs of zeros take no room.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;

/// The usual file systems leave out no less.
const BLOCK_LEN: usize = 4096;
const ZEROS: [u8; BLOCK_LEN] = [0; BLOCK_LEN];

/// A new file. It has its length only once it is finished.
pub(crate) struct WithHoles {
    file: File,
    len: u64,
    ends_in_hole: bool,
}

impl WithHoles {
    pub(crate) fn new(file: File) -> Self {
        WithHoles { file, len: 0, ends_in_hole: false }
    }

    pub(crate) fn finish(self) -> io::Result<File> {
        if self.ends_in_hole {
            self.file.set_len(self.len)?;
        }
        Ok(self.file)
    }
}

impl Write for WithHoles {
    /// Takes one run of blocks: of those that are all zeros, or of the others.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.is_empty() {
            return Ok(0);
        }
        let (first, rest) = bytes.split_at(bytes.len().min(BLOCK_LEN - self.len as usize % BLOCK_LEN));
        let is_zeros = |block: &[u8]| ZEROS.starts_with(block);
        self.ends_in_hole = is_zeros(first);
        let alike = rest.chunks(BLOCK_LEN).take_while(|block| is_zeros(block) == self.ends_in_hole);
        let len = first.len() + alike.map(<[u8]>::len).sum::<usize>();
        if !self.ends_in_hole {
            self.file.write_all_at(&bytes[..len], self.len)?;
        }
        self.len += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
