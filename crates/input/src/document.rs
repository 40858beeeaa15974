use std::io::Read;
use std::sync::Arc;

use lzindex_format::Origin;

/// A file, or one record of a file, ready to be indexed.
pub struct InputDocument<'a> {
    /// The file's path as it was given, or the record's name.
    pub name: Vec<u8>,
    /// What it was read from. The records of one file share this.
    pub origin: Arc<Origin>,
    /// The line on which a record starts, counted from 1.
    pub line: Option<u64>,
    /// The text. It need not be read to its end.
    pub text: &'a mut dyn Read,
}

pub(crate) type Visit<'a, E> = dyn FnMut(InputDocument) -> Result<(), E> + 'a;
