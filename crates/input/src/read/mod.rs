//! Takes one file through decompression, unpacking, decoding and splitting.

mod archives;
mod expansion;
mod members;
mod reading;
mod text;

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::sync::atomic::AtomicU64;

use lzindex_names::{STDIN, as_path};

use crate::source::Source;
use crate::{InputDocument, InputError, InputFile, InputOptions, Note, Stat};
pub use reading::Coverage;
pub(crate) use reading::Failure;
use reading::{Item, PERMISSION_BITS, Reading};

/// Calls `visit` for each document of the file, and adds the bytes read from the file to `consumed`.
///
/// A failure within a whole-file document reaches `visit` as an error from its `text`.
pub fn read_file<E: From<InputError>>(
    file: &InputFile,
    options: &InputOptions,
    consumed: &AtomicU64,
    note: &mut dyn FnMut(Note),
    visit: &mut dyn FnMut(InputDocument) -> Result<(), E>,
) -> Result<Coverage, E> {
    let mut item = Item { is_only_for_members: file.is_only_for_members, ..Item::new(file.name()) };
    // A pipe's own path would make the next pipe at that path look like a new version of this one.
    let record_file = if file.is_unnamed_pipe() { STDIN } else { file.name().as_os_str().as_bytes() };
    let mut reading = Reading::new(record_file, file.len, options, consumed, note, visit);
    if file.path.as_os_str().as_bytes() == STDIN {
        return reading.run(item, &mut Source::new(&mut io::stdin().lock(), consumed));
    }
    let failed = |source| InputError::read(&file.path, source);
    let handle = File::open(options.on_disk(&file.path)).map_err(failed)?;
    if file.len.is_some() {
        let metadata = handle.metadata().map_err(failed)?;
        item.origin.modified = metadata.modified().ok();
        item.origin.mode = Some(metadata.mode() & PERMISSION_BITS);
        item.origin.is_log = options.logs;
        item.expected = file.expected;
        item.file = Some(&handle);
        reading.coverage.stat = Stat::of(&metadata);
    }
    reading.run(item, &mut Source::new(&mut &handle, consumed))
}

/// Does what [`read_file`] does, on any bytes.
pub fn read_stream<E: From<InputError>>(
    name: &[u8],
    input: &mut dyn Read,
    options: &InputOptions,
    note: &mut dyn FnMut(Note),
    visit: &mut dyn FnMut(InputDocument) -> Result<(), E>,
) -> Result<(), E> {
    let consumed = AtomicU64::new(0);
    let reading = Reading::new(name, None, options, &consumed, note, visit);
    reading.run(Item::new(as_path(name)), &mut Source::new(input, &consumed)).map(drop)
}
