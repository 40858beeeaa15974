//! The last steps: decoding to UTF-8, and splitting into records.

use std::cell::RefCell;
use std::io::{self, BufRead, Read};
use std::os::unix::ffi::OsStrExt;
use std::sync::Arc;

use encoding_rs::UTF_8;
use lzindex_format::RecordFormat;

use super::reading::{Failure, Item, Reading};
use crate::cut::UntilCut;
use crate::decode::Decoded;
use crate::document::RecordSink;
use crate::guess::EncodingGuess;
use crate::json_records::JsonRecords;
use crate::limits::MAX_JSONL_LINE_LEN;
use crate::line_ends::LineEnds;
use crate::logs::{Expected, take_leading_zeros};
use crate::options::{Records, record_format};
use crate::round_trip::{Transcoded, transcode};
use crate::signature::{self, Declared};
use crate::source::{Lookahead, Watched};
use crate::{InputDocument, InputError, Note, fasta, fastq, foreign};

impl<E: From<InputError>> Reading<'_, E> {
    pub(super) fn read_text(&mut self, item: Item, mut content: Lookahead) -> Result<(), Failure<E>> {
        if !self.options.logs {
            return self.decode(item, content);
        }
        let (zeros, is_hole) = take_leading_zeros(&mut content).map_err(item.failed())?;
        if is_hole {
            self.notes.tell(Note::HoleInLog { path: item.path.into() });
            return self.decode(item, content);
        }
        self.decode(item, Lookahead::new(&mut io::repeat(0).take(zeros).chain(content)))
    }

    fn decode(&mut self, item: Item, mut content: Lookahead) -> Result<(), Failure<E>> {
        if item.is_only_for_members {
            self.coverage.was_passed_over |= item.depth == 0;
            self.coverage.left_out.insert(item.path.as_os_str().as_bytes().into());
            return Ok(());
        }
        if content.peek(1).map_err(item.failed())?.is_empty() {
            // What is cut short before its first byte is not an empty text.
            content.read_to_end(&mut Vec::new()).map_err(item.failed())?;
        }
        let mut declared = Declared::Nothing;
        if !self.options.raw {
            declared = signature::encoding(&mut content, self.options.labelled_encoding()?)
                .map_err(item.failed())?;
        }
        match &self.options.records {
            Some(records) => self.split(item, content, declared, records),
            None if self.options.keep_partial => {
                let failed = item.failed();
                let mut start = UntilCut::new(&mut content);
                self.whole_file(item, &mut start, declared)?;
                start.cut.map_or(Ok(()), |cut| Err(failed(cut).into()))
            }
            None => self.whole_file(item, &mut content, declared),
        }
    }

    fn split(
        &mut self,
        mut item: Item,
        mut content: Lookahead,
        declared: Declared,
        records: &Records,
    ) -> Result<(), Failure<E>> {
        if foreign::is_desktop_metadata(item.path, content.peek(foreign::HEAD_LEN).map_err(item.failed())?) {
            self.notes.tell(Note::SkippedMetadata { path: item.path.into() });
            return Ok(());
        }
        let text: &mut dyn Read = match declared {
            Declared::Nothing => &mut content,
            // JSON lines check their own UTF-8, so that a bad byte costs one record and not the file.
            Declared::Encoding { encoding, mark_len }
                if encoding == UTF_8 && matches!(records, Records::Jsonl { .. }) =>
            {
                content.consume(mark_len);
                &mut content
            }
            Declared::Encoding { encoding, mark_len } => {
                content.consume(mark_len);
                &mut Decoded::new(encoding, content)
            }
            Declared::Unsupported(encoding) => {
                let reason = format!("{encoding} text is not supported");
                return Err(InputError::record(item.path, 1, reason).into());
            }
        };
        item.origin.record_of = record_format(self.options).map(|format| (format, self.record_file.to_vec()));
        item.origin.members = item.members();
        let rest = RefCell::default();
        let mut sink = RecordSink {
            kept: self.options.keep_records.then_some(&rest),
            path: item.path,
            origin: Arc::new(item.origin),
            qualify_names: self.options.qualify_names,
            notes: &mut self.notes,
            visit: &mut |record| {
                self.records += 1;
                (self.visit)(record).map_err(Failure::Visitor)
            },
        };
        match records {
            Records::Fasta => fasta::read_records(text, self.options.keep_partial, &mut sink),
            Records::Fastq => fastq::read_records(text, &mut sink),
            Records::Jsonl { field } => {
                JsonRecords { field, id_field: self.options.id_field.as_deref(), max_len: MAX_JSONL_LINE_LEN }
                    .read(text, &mut sink)
            }
        }
    }

    fn whole_file(
        &mut self,
        mut item: Item,
        content: &mut dyn Read,
        declared: Declared,
    ) -> Result<(), Failure<E>> {
        let path = item.path;
        match declared {
            Declared::Nothing if self.options.raw => self.visit_file(item, content),
            Declared::Encoding { encoding, mark_len } if mark_len > 0 || encoding != UTF_8 => {
                let Transcoded { mut text, transcoding } = transcode(path, content, encoding, mark_len)?;
                if transcoding.is_none() {
                    self.notes.tell(Note::NotTranscoded { path: path.into(), encoding: encoding.name() });
                }
                item.origin.transcoding = transcoding;
                self.visit_file(item, &mut text)
            }
            Declared::Unsupported(encoding) => {
                self.notes.tell(Note::NotTranscoded { path: path.into(), encoding });
                self.visit_file(item, content)
            }
            Declared::Nothing | Declared::Encoding { .. } => {
                let mut guess = EncodingGuess::new(content);
                self.visit_file(item, &mut guess)?;
                if let Some(note) = guess.note(path) {
                    self.notes.tell(note);
                }
                Ok(())
            }
        }
    }

    fn visit_file(&mut self, mut item: Item, text: &mut dyn Read) -> Result<(), Failure<E>> {
        let failed = item.failed();
        let name = item.path.as_os_str().as_bytes().to_vec();
        let text: &mut dyn Read = match item.expected {
            Some(digest) => &mut Expected::new(text, digest),
            None => text,
        };
        let mut line_ends = LineEnds::new(text);
        let mut document = InputDocument {
            name,
            origin: Arc::default(),
            line: None,
            description: b"",
            kept: None,
            text: &mut line_ends,
        };
        if item.depth == 0 {
            document.origin = Arc::new(item.origin);
            (self.visit)(document).map_err(Failure::Visitor)?;
        } else {
            self.hold(&document.name);
            item.origin.record_of = Some((RecordFormat::Member, self.record_file.to_vec()));
            let mut watched = Watched { input: document.text, failure: None };
            let visited =
                (self.visit)(InputDocument { origin: Arc::new(item.origin), text: &mut watched, ..document });
            // This comes first: it names the member, and the other members may be sound.
            if let Some(source) = watched.failure {
                return Err(failed(source).into());
            }
            visited.map_err(Failure::Visitor)?;
        }
        if line_ends.are_carriage_returns() {
            self.notes.tell(Note::CarriageReturnsOnly { path: item.path.into() });
        }
        Ok(())
    }
}
