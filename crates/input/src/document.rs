use std::cell::RefCell;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use lzindex_format::limits::{MAX_DESCRIPTION_LEN, MAX_NAME_LEN};
use lzindex_format::{Origin, Rest};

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
    /// What follows the id in the header of a sequence.
    pub description: &'a [u8],
    /// What else is kept of a record. It is whole once the text has been read to its end.
    pub kept: Option<&'a RefCell<Rest>>,
    /// The text. It need not be read to its end.
    pub text: &'a mut dyn Read,
}

pub(crate) type Visit<'a, E> = dyn FnMut(InputDocument) -> Result<(), E> + 'a;

/// Where the records of one file go.
pub(crate) struct RecordSink<'a, 'n, E> {
    pub(crate) path: &'a Path,
    pub(crate) origin: Arc<Origin>,
    pub(crate) qualify_names: bool,
    /// The rest of the current record, if records are kept.
    pub(crate) kept: Option<&'a RefCell<Rest>>,
    pub(crate) notes: &'a mut Notes<'n>,
    pub(crate) visit: &'a mut Visit<'a, E>,
}

impl<E> RecordSink<'_, '_, E> {
    pub(crate) fn accept(
        &mut self,
        name: Vec<u8>,
        line: u64,
        description: &[u8],
        text: &mut dyn Read,
    ) -> Result<(), E> {
        (self.visit)(InputDocument {
            name,
            origin: self.origin.clone(),
            line: Some(line),
            description,
            kept: self.kept,
            text,
        })
    }

    /// The name of the record with this `id`, or why it can have none. `format` is for that message.
    pub(crate) fn name_of(&self, id: &[u8], format: &str) -> Result<Vec<u8>, String> {
        if id.is_empty() {
            return Err(format!("the {format} has no id"));
        }
        let name = if self.qualify_names {
            [self.path.as_os_str().as_encoded_bytes(), b":", id].concat()
        } else {
            id.into()
        };
        if name.len() > MAX_NAME_LEN {
            return Err(format!(
                "the {} id makes a name of more than {MAX_NAME_LEN} bytes",
                format.trim_end_matches(" header")
            ));
        }
        Ok(name)
    }

    /// The name and the description in the `header` of a sequence, which is without its first byte.
    pub(crate) fn split_header<'h>(
        &self,
        header: &'h [u8],
        format: &str,
    ) -> Result<(Vec<u8>, &'h [u8]), String> {
        let header = header.trim_ascii();
        let id_len = header.iter().position(u8::is_ascii_whitespace).unwrap_or(header.len());
        let name = self.name_of(&header[..id_len], format)?;
        let description = header[id_len..].trim_ascii_start();
        Ok((name, &description[..description.len().min(MAX_DESCRIPTION_LEN)]))
    }

    /// Fails, unless bad records are to be skipped.
    pub(crate) fn reject(&mut self, line: u64, reason: impl Into<String>) -> Result<(), InputError> {
        self.notes.has_unnamed_gap = true;
        self.reject_named_by_line(line, reason)
    }

    /// The same for a record whose name is known all the same.
    pub(crate) fn reject_named_by_line(
        &mut self,
        line: u64,
        reason: impl Into<String>,
    ) -> Result<(), InputError> {
        self.notes.skip_if_allowed(Err(InputError::record(self.path, line, reason)))
    }

    pub(crate) fn tell(&mut self, note: Note) {
        self.notes.tell(note);
    }
}
