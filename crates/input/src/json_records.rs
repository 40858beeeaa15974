//! A document for one field of each JSON record, whether the records are lines or the elements of an array.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use crate::document::RecordSink;
use crate::json_field::{Record, read_record};
use crate::limits::BUFFER_LEN;
use crate::rests::add_string;
use crate::{InputError, Note, json_array, jsonl};

/// The name of the record on one line of a file, or with that number in an array.
pub fn line_name(path: &Path, line: u64) -> Vec<u8> {
    [path.as_os_str().as_encoded_bytes(), b":", line.to_string().as_bytes()].concat()
}

/// Which fields make a document.
pub(crate) struct JsonRecords<'f> {
    pub(crate) field: &'f str,
    pub(crate) id_field: Option<&'f str>,
    pub(crate) max_len: usize,
}

impl JsonRecords<'_> {
    pub(crate) fn read<E: From<InputError>>(
        &self,
        input: &mut dyn Read,
        sink: &mut RecordSink<E>,
    ) -> Result<(), E> {
        let path = sink.path;
        let mut input = BufReader::with_capacity(BUFFER_LEN, input);
        let mut line = 1;
        let mut gap = Vec::new();
        loop {
            let next = input
                .fill_buf()
                .map_err(|source| InputError::read_at_line(path, line, source))?
                .first()
                .copied();
            match next {
                Some(b'[') => break,
                Some(b'\n') => line += 1,
                Some(byte) if byte.is_ascii_whitespace() => {}
                _ => {
                    let mut take = |line, json: Result<&mut [u8], String>, gap: &[u8]| {
                        self.take(json, gap, line, None, sink)
                    };
                    // Blanks after the last line feed are the first record's.
                    let indent = gap.split_off(memchr::memrchr(b'\n', &gap).map_or(0, |at| at + 1));
                    return jsonl::split(
                        path,
                        &mut (&indent[..]).chain(input),
                        line,
                        gap,
                        self.max_len,
                        &mut take,
                    );
                }
            }
            gap.extend(next.filter(|_| gap.len() < jsonl::MAX_GAP_LEN));
            input.consume(1);
        }
        let mut number = 0;
        json_array::split(path, &mut input, line, self.max_len, &mut |line, json| {
            number += 1;
            self.take(Ok(json), &[], line, Some(number), sink)
        })
    }

    /// A fault in how the records are parted is named as that, and not as bad JSON.
    fn read_record(&self, json: &mut [u8], is_in_array: bool) -> Result<Record, String> {
        if is_in_array && json.is_empty() {
            return Err("the array has a comma too many".into());
        }
        let len = json.strip_suffix(b"\n").unwrap_or(json).len();
        let json = &mut json[..len];
        read_record(json, self.field, self.id_field).map_err(|reason| {
            let has_next_line = !is_in_array && memchr::memmem::find(json, b"}\r{").is_some();
            if has_next_line { "its lines end in CR alone; convert them to LF".into() } else { reason }
        })
    }

    /// Takes the record that starts on `line`, and has this `number` if it is in an array.
    fn take<E: From<InputError>>(
        &self,
        json: Result<&mut [u8], String>,
        gap: &[u8],
        line: u64,
        number: Option<u64>,
        sink: &mut RecordSink<E>,
    ) -> Result<(), E> {
        // Reading it may overwrite what is no JSON.
        let original = json.as_ref().ok().filter(|_| sink.kept.is_some()).map(|json| json.to_vec());
        let named = json.and_then(|json| self.read_record(json, number.is_some())).and_then(|record| {
            let name = match &record.id {
                Some(id) => sink.name_of(id, "record")?,
                None => line_name(sink.path, number.unwrap_or(line)),
            };
            Ok((name, record))
        });
        match (named, number) {
            (Ok((name, Record { text, spelled, had_lone_surrogate, .. })), _) => {
                if had_lone_surrogate {
                    sink.tell(Note::LoneSurrogate { path: sink.path.into(), line });
                }
                if let (Some(rest), Some(json)) = (sink.kept, original) {
                    let rest = &mut *rest.borrow_mut();
                    rest.clear();
                    rest.gap(gap);
                    rest.bytes(&json[..spelled.start]);
                    add_string(rest, &json[spelled.clone()], &text);
                    // An element of an array becomes a line.
                    let after = &json[spelled.end..];
                    rest.bytes(&if number.is_some() {
                        [after.trim_ascii_end(), b"\n"].concat()
                    } else {
                        after.to_vec()
                    });
                }
                sink.accept(name, line, b"", &mut &text[..])
            }
            (Err(reason), Some(number)) => Ok(sink.reject(line, format!("record {number}: {reason}"))?),
            (Err(reason), None) if self.id_field.is_some() => Ok(sink.reject(line, reason)?),
            (Err(reason), None) => Ok(sink.reject_named_by_line(line, reason)?),
        }
    }
}
