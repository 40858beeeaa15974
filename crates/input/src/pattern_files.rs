//! Files of patterns, which are read as inputs are.

use std::io::Read;
use std::path::Path;
use std::sync::atomic::AtomicU64;

use lzindex_names::as_path;

use crate::{InputError, InputOptions, Note, list_files, read_file, read_stream};

impl InputOptions {
    /// The text of the file `path`, decompressed and decoded. That of several members or files is joined by line
    /// breaks. It is cut one byte beyond `limit`.
    pub fn read_text(
        &self,
        path: &Path,
        limit: usize,
        mut note: impl FnMut(Note),
    ) -> Result<Vec<u8>, InputError> {
        let mut text = Vec::new();
        for file in list_files(&[path.into()], self, Path::new(""), &mut note)? {
            let read = read_file(&file, self, &AtomicU64::new(0), &mut note, &mut |document| {
                if text.last().is_some_and(|&last| last != b'\n') {
                    text.push(b'\n');
                }
                let room = (limit + 1).saturating_sub(text.len()) as u64;
                let read = document.text.take(room).read_to_end(&mut text);
                read.map_err(|source| InputError::read(as_path(&document.name), source))?;
                if text.len() > limit { Err(Stop::Full) } else { Ok(()) }
            });
            match read {
                Ok(_) => {}
                Err(Stop::Full) => break,
                Err(Stop::Failed(error)) => return Err(error),
            }
        }
        Ok(text)
    }

    /// Calls `visit` with the header and the sequence of each record of `text`, which was read from `path`.
    pub fn for_each_sequence(
        &self,
        path: &Path,
        mut text: &[u8],
        mut visit: impl FnMut(&[u8], &[u8]),
    ) -> Result<(), InputError> {
        let mut sequence = Vec::new();
        read_stream(path.as_os_str().as_encoded_bytes(), &mut text, self, &mut |_| {}, &mut |mut record| {
            sequence.clear();
            record.text.read_to_end(&mut sequence).map_err(|source| InputError::read(path, source))?;
            if !record.description.is_empty() {
                record.name.push(b' ');
                record.name.extend_from_slice(record.description);
            }
            visit(&record.name, &sequence);
            Ok(())
        })
    }
}

enum Stop {
    Full,
    Failed(InputError),
}

impl From<InputError> for Stop {
    fn from(error: InputError) -> Self {
        Stop::Failed(error)
    }
}
