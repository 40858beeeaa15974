//! Takes one file through decompression, decoding and splitting.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use encoding_rs::{Encoding, UTF_8};
use lzindex_format::{Origin, RecordFormat};

use crate::decode::Decoded;
use crate::decompress::Decompressor;
use crate::document::Visit;
use crate::guess::EncodingGuess;
use crate::limits::MAX_JSONL_LINE_LEN;
use crate::options::Records;
use crate::signature::{self, Declared};
use crate::source::{Lookahead, Source};
use crate::{InputDocument, InputError, InputFile, InputOptions, Note, STDIN, fasta, jsonl, round_trip};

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
    let mut reading = Reading { path: &file.path, options, origin: Origin::default(), note, visit };
    if file.path.as_os_str() == STDIN {
        return reading.read(Source::new(&mut io::stdin().lock(), consumed));
    }
    let failed = |source| InputError::read(&file.path, source);
    let mut handle = File::open(&file.path).map_err(failed)?;
    let metadata = handle.metadata().map_err(failed)?;
    if metadata.is_file() {
        reading.origin.modified = metadata.modified().ok();
        reading.origin.mode = Some(metadata.mode() & 0o777);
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
    let path = Path::new(OsStr::from_bytes(name));
    Reading { path, options, origin: Origin::default(), note, visit }
        .read(Source::new(input, &AtomicU64::new(0)))
}

struct Reading<'a, E> {
    path: &'a Path,
    options: &'a InputOptions,
    origin: Origin,
    note: &'a mut dyn FnMut(Note),
    visit: &'a mut Visit<'a, E>,
}

impl<E: From<InputError>> Reading<'_, E> {
    fn read(mut self, mut source: Source) -> Result<(), E> {
        let failed = |source| InputError::read(self.path, source);
        let labelled = self.options.labelled_encoding()?;
        let mut input = Lookahead::new(&mut source);
        if self.options.raw {
            return self.split(input, Declared::Nothing);
        }
        self.origin.compression = signature::compression(&mut input).map_err(failed)?;
        let Some(compression) = self.origin.compression else { return self.decode(input, labelled) };
        (self.note)(Note::Decompressed { path: self.path.into(), compression });
        let mut decompressor = Decompressor::new(compression, &mut input).map_err(failed)?;
        self.decode(Lookahead::new(&mut decompressor), labelled)
    }

    fn decode(self, mut content: Lookahead, labelled: Option<&'static Encoding>) -> Result<(), E> {
        let declared = signature::encoding(&mut content, labelled)
            .map_err(|source| InputError::read(self.path, source))?;
        self.split(content, declared)
    }

    fn split(mut self, mut content: Lookahead, declared: Declared) -> Result<(), E> {
        let Some(records) = &self.options.records else { return self.whole_file(content, declared) };
        let text: &mut dyn Read = match declared {
            Declared::Nothing => &mut content,
            Declared::Encoding { encoding, mark_len } => {
                content.skip(mark_len);
                &mut Decoded::new(encoding, content)
            }
            Declared::Unsupported(encoding) => {
                return Err(
                    InputError::record(self.path, 1, format!("{encoding} text is not supported")).into()
                );
            }
        };
        let format = match records {
            Records::Fasta => RecordFormat::Fasta,
            Records::Jsonl { .. } => RecordFormat::Jsonl,
        };
        self.origin.record_of = Some((format, self.path.as_os_str().as_bytes().to_vec()));
        let origin = Arc::new(self.origin);
        match records {
            Records::Fasta => {
                fasta::read_records(self.path, text, self.options.qualify_names, &origin, self.visit)
            }
            Records::Jsonl { field } => {
                jsonl::read_records(self.path, text, field, MAX_JSONL_LINE_LEN, &origin, self.visit)
            }
        }
    }

    fn whole_file(mut self, mut content: Lookahead, declared: Declared) -> Result<(), E> {
        match declared {
            Declared::Nothing if self.options.raw => self.visit_file(&mut content),
            Declared::Encoding { encoding, mark_len } if mark_len > 0 || encoding != UTF_8 => {
                let (mut text, transcoding) =
                    round_trip::transcode(self.path, &mut content, encoding, mark_len)?;
                if transcoding.is_none() {
                    (self.note)(Note::NotTranscoded { path: self.path.into(), encoding: encoding.name() });
                }
                self.origin.transcoding = transcoding;
                self.visit_file(&mut text)
            }
            Declared::Unsupported(encoding) => {
                (self.note)(Note::NotTranscoded { path: self.path.into(), encoding });
                self.visit_file(&mut content)
            }
            Declared::Nothing | Declared::Encoding { .. } => {
                let mut guess = EncodingGuess::new(&mut content);
                self.visit_file(&mut guess)?;
                if let Some(note) = guess.note(self.path) {
                    (self.note)(note);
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
