//! Takes one file through decompression, decoding and splitting.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use encoding_rs::{Encoding, UTF_8};
use lzindex_format::Origin;
use lzindex_names::{STDIN, as_path};

use crate::decode::Decoded;
use crate::decompress::Decompressor;
use crate::document::{RecordSink, Visit};
use crate::guess::EncodingGuess;
use crate::limits::MAX_JSONL_LINE_LEN;
use crate::note::Notes;
use crate::options::{Records, record_format};
use crate::round_trip::{Transcoded, transcode};
use crate::signature::{self, Declared};
use crate::source::{Lookahead, Source};
use crate::{InputDocument, InputError, InputFile, InputOptions, Note, fasta, jsonl};

const PERMISSION_BITS: u32 = 0o777;

/// Calls `visit` for each document of the file, and adds the bytes read from the file to `consumed`.
///
/// A failure within a whole-file document reaches `visit` as an error from its `text`.
pub fn read_file<E: From<InputError>>(
    file: &InputFile,
    options: &InputOptions,
    consumed: &AtomicU64,
    note: &mut dyn FnMut(Note),
    visit: &mut dyn FnMut(InputDocument) -> Result<(), E>,
) -> Result<(), E> {
    let mut reading = Reading::new(file.name(), options, note, visit);
    if file.is_unnamed_pipe() {
        // Its own path would make the next pipe at that path look like a new version of this one.
        reading.record_file = STDIN;
    }
    if file.path.as_os_str().as_bytes() == STDIN {
        return reading.read(Source::new(&mut io::stdin().lock(), consumed));
    }
    let failed = |source| InputError::read(&file.path, source);
    let mut handle = File::open(&file.path).map_err(failed)?;
    let metadata = handle.metadata().map_err(failed)?;
    if file.len.is_some() {
        reading.origin.modified = metadata.modified().ok();
        reading.origin.mode = Some(metadata.mode() & PERMISSION_BITS);
    }
    reading.read(Source::new(&mut handle, consumed))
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
    Reading::new(as_path(name), options, note, visit).read(Source::new(input, &consumed))
}

/// One file on its way through `read`, `decode` and `split`.
struct Reading<'a, E> {
    path: &'a Path,
    /// The file that its records are stored as coming from.
    record_file: &'a [u8],
    options: &'a InputOptions,
    origin: Origin,
    notes: Notes<'a>,
    visit: &'a mut Visit<'a, E>,
}

impl<'a, E: From<InputError>> Reading<'a, E> {
    fn new(
        path: &'a Path,
        options: &'a InputOptions,
        note: &'a mut dyn FnMut(Note),
        visit: &'a mut Visit<'a, E>,
    ) -> Self {
        Reading {
            path,
            record_file: path.as_os_str().as_bytes(),
            options,
            origin: Origin::default(),
            notes: Notes::new(options, note),
            visit,
        }
    }

    fn read(mut self, mut source: Source) -> Result<(), E> {
        let failed = |source| InputError::read(self.path, source);
        let labelled = self.options.labelled_encoding()?;
        let mut input = Lookahead::new(&mut source);
        if self.options.raw {
            return self.split(input, Declared::Nothing);
        }
        self.origin.compression = signature::compression(&mut input).map_err(failed)?;
        let Some(compression) = self.origin.compression else { return self.decode(input, labelled) };
        self.notes.tell(Note::Decompressed { path: self.path.into(), compression });
        let mut decompressor = Decompressor::new(compression, &mut input).map_err(failed)?;
        self.decode(Lookahead::new(&mut decompressor), labelled)?;
        if decompressor.lacks_end_marker() {
            self.notes.tell(Note::NoEndMarker { path: self.path.into() });
        }
        Ok(())
    }

    fn decode(&mut self, mut content: Lookahead, labelled: Option<&'static Encoding>) -> Result<(), E> {
        let declared = signature::encoding(&mut content, labelled)
            .map_err(|source| InputError::read(self.path, source))?;
        self.split(content, declared)
    }

    fn split(&mut self, mut content: Lookahead, declared: Declared) -> Result<(), E> {
        let Some(records) = &self.options.records else { return self.whole_file(content, declared) };
        let text: &mut dyn Read = match declared {
            Declared::Nothing => &mut content,
            // JSON lines check their own UTF-8, so that a bad byte costs one record and not the file.
            Declared::Encoding { encoding, mark_len }
                if encoding == UTF_8 && matches!(records, Records::Jsonl { .. }) =>
            {
                content.skip(mark_len);
                &mut content
            }
            Declared::Encoding { encoding, mark_len } => {
                content.skip(mark_len);
                &mut Decoded::new(encoding, content)
            }
            Declared::Unsupported(encoding) => {
                let reason = format!("{encoding} text is not supported");
                return Err(InputError::record(self.path, 1, reason).into());
            }
        };
        self.origin.record_of = record_format(self.options).map(|format| (format, self.record_file.to_vec()));
        let origin = Arc::new(self.origin.clone());
        let mut sink = RecordSink { path: self.path, origin, notes: &mut self.notes, visit: self.visit };
        match records {
            Records::Fasta => fasta::read_records(text, self.options.qualify_names, &mut sink),
            Records::Jsonl { field } => jsonl::read_records(text, field, MAX_JSONL_LINE_LEN, &mut sink),
        }
    }

    fn whole_file(&mut self, mut content: Lookahead, declared: Declared) -> Result<(), E> {
        match declared {
            Declared::Nothing if self.options.raw => self.visit_file(&mut content),
            Declared::Encoding { encoding, mark_len } if mark_len > 0 || encoding != UTF_8 => {
                let Transcoded { mut text, transcoding } =
                    transcode(self.path, &mut content, encoding, mark_len)?;
                if transcoding.is_none() {
                    self.notes
                        .tell(Note::NotTranscoded { path: self.path.into(), encoding: encoding.name() });
                }
                self.origin.transcoding = transcoding;
                self.visit_file(&mut text)
            }
            Declared::Unsupported(encoding) => {
                self.notes.tell(Note::NotTranscoded { path: self.path.into(), encoding });
                self.visit_file(&mut content)
            }
            Declared::Nothing | Declared::Encoding { .. } => {
                let mut guess = EncodingGuess::new(&mut content);
                self.visit_file(&mut guess)?;
                if let Some(note) = guess.note(self.path) {
                    self.notes.tell(note);
                }
                Ok(())
            }
        }
    }

    fn visit_file(&mut self, text: &mut dyn Read) -> Result<(), E> {
        let name = self.path.as_os_str().as_bytes().to_vec();
        (self.visit)(InputDocument { name, origin: Arc::new(self.origin.clone()), line: None, text })
    }
}
