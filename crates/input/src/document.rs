use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use lzindex_format::Origin;

use crate::note::Notes;
use crate::{InputError, Note};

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

/// Where the records of one file go.
pub(crate) struct RecordSink<'a, 'n, E> {
    pub(crate) path: &'a Path,
    pub(crate) origin: Arc<Origin>,
    pub(crate) notes: &'a mut Notes<'n>,
    pub(crate) visit: &'a mut Visit<'a, E>,
}

impl<E> RecordSink<'_, '_, E> {
    pub(crate) fn accept(&mut self, name: Vec<u8>, line: u64, text: &mut dyn Read) -> Result<(), E> {
        (self.visit)(InputDocument { name, origin: self.origin.clone(), line: Some(line), text })
    }

    /// Fails, unless bad records are to be skipped.
    pub(crate) fn reject(&mut self, line: u64, reason: impl Into<String>) -> Result<(), InputError> {
        self.notes.skip_if_allowed(Err(InputError::record(self.path, line, reason)))
    }

    pub(crate) fn tell(&mut self, note: Note) {
        self.notes.tell(note);
    }
}
