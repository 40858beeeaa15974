//! Adding to a file in place, so that a crash leaves its old version or its new one.
//!
//! The file has two *commit records*, either of which says where its newest version ends.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::Path;

use lzindex_common::is_same_file;

use crate::operation::during;
use crate::{Caveats, Lock, Output};

const BUFFER_LEN: usize = 1 << 20;

/// A file that is open for appending.
pub struct Appender {
    file: File,
    /// Where its newest version ends.
    start: u64,
}

impl Appender {
    /// The file at `path`, whose `lock` is held and whose newest version ends at `start`. `None` if it cannot be
    /// written, is marked as read-only, or has another hard link, which must keep the version that it has.
    pub fn open(path: &Path, lock: &Lock, start: u64) -> Option<Self> {
        let file = File::options().write(true).open(path).ok()?;
        let metadata = file.metadata().ok()?;
        let is_locked = is_same_file(&metadata, &lock.metadata().ok()?);
        (is_locked && metadata.nlink() == 1 && !metadata.permissions().readonly())
            .then_some(Appender { file, start })
    }

    /// Where the new bytes will start.
    pub fn start(&self) -> u64 {
        self.start
    }

    /// Appends `output`, with `header` for its first bytes, and then writes `record` at each of `offsets`.
    /// After an error the file has its old version.
    pub fn commit(
        self,
        output: Output,
        header: &[u8],
        record: &[u8],
        offsets: [u64; 2],
    ) -> io::Result<Caveats> {
        let written = self.append(&output, header).and_then(|()| self.file.write_all_at(record, offsets[0]));
        if let Err(error) = written {
            // Bytes that stay count for nothing, and the error that led here is the one to report.
            let _ = self.file.set_len(self.start);
            return Err(error);
        }
        // Readers have the new version now, so nothing from here on is a failure to write it.
        let commit_error = self.secure(record, offsets[1]).err().and_then(|error| error.raw_os_error());
        Ok(Caveats { commit_error, ..Caveats::default() })
    }

    fn append(&self, output: &Output, header: &[u8]) -> io::Result<()> {
        // An update that was killed may have left some bytes, which no reader looks at.
        if self.file.metadata()?.len() > self.start {
            self.file.set_len(self.start)?;
        }
        let mut out = BufWriter::with_capacity(BUFFER_LEN, &self.file);
        out.seek(SeekFrom::Start(self.start))?;
        out.write_all(header)?;
        output.read_back(header.len() as u64, &mut out)?;
        out.flush()?;
        self.file.sync_data().map_err(during("syncing it"))
    }

    /// The second record is touched only once the first is on the disk, so that no crash tears both.
    fn secure(&self, record: &[u8], second_offset: u64) -> io::Result<()> {
        self.file.sync_data()?;
        self.file.write_all_at(record, second_offset)?;
        self.file.sync_data()
    }
}
