//! A document for one field of each JSON line.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use crate::document::RecordSink;
use crate::json_field::{Field, string_field};
use crate::limits::BUFFER_LEN;
use crate::{InputError, Note};

/// The name of the record on one line of a file.
pub fn line_name(path: &Path, line: u64) -> Vec<u8> {
    [path.as_os_str().as_encoded_bytes(), b":", line.to_string().as_bytes()].concat()
}

pub(crate) fn read_records<E: From<InputError>>(
    input: &mut dyn Read,
    field: &str,
    max_line_len: usize,
    sink: &mut RecordSink<E>,
) -> Result<(), E> {
    let path = sink.path;
    let mut input = BufReader::with_capacity(BUFFER_LEN, input);
    let mut json = Vec::new();
    for line in 1.. {
        let failed = |source| InputError::read_at_line(path, line, source);
        json.clear();
        // One byte more is the line feed, or shows that the line is too long.
        let mut bounded = input.by_ref().take(max_line_len as u64 + 1);
        bounded.read_until(b'\n', &mut json).map_err(failed)?;
        if json.is_empty() {
            break;
        }
        json.pop_if(|last| *last == b'\n');
        if json.len() > max_line_len {
            sink.reject(line, format!("the line has more than {max_line_len} bytes"))?;
            input.skip_until(b'\n').map_err(failed)?;
            continue;
        }
        if json.trim_ascii().is_empty() {
            continue;
        }
        match string_field(&mut json, field) {
            Ok(Field { text, had_lone_surrogate }) => {
                if had_lone_surrogate {
                    sink.tell(Note::LoneSurrogate { path: path.into(), line });
                }
                sink.accept(line_name(path, line), line, &mut &text[..])?;
            }
            Err(reason) if str::from_utf8(&json).is_ok() => sink.reject(line, reason)?,
            Err(_) => sink.reject(line, "the line is not UTF-8; --encoding names another encoding")?,
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::InputOptions;
    use crate::note::Notes;

    fn lines_read(input: &mut dyn Read, skip_bad: bool) -> Result<Vec<Option<u64>>, InputError> {
        let mut lines = Vec::new();
        let listener = &mut |_| ();
        let mut sink = RecordSink {
            path: Path::new("in"),
            origin: Default::default(),
            notes: &mut Notes::new(&InputOptions::new().skip_bad(skip_bad), listener),
            visit: &mut |document| {
                lines.push(document.line);
                Ok::<_, InputError>(())
            },
        };
        read_records(input, "t", 10, &mut sink)?;
        Ok(lines)
    }

    #[test]
    fn a_line_may_reach_the_limit_and_an_endless_one_is_refused() {
        let mut input = b"{\"t\":\"ab\"}\n".chain(std::io::repeat(b' '));
        assert_eq!(
            lines_read(&mut input, false).unwrap_err().to_string(),
            "in:2: the line has more than 10 bytes"
        );
    }

    #[test]
    fn all_of_a_line_over_the_limit_is_skipped() {
        let mut input = &b"{\"t\":\"abcdefgh\"}\n{\"t\":\"ab\"}\n"[..];
        assert_eq!(lines_read(&mut input, true).unwrap(), [Some(2)]);
    }
}
