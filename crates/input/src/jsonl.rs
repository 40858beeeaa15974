//! A document for one field of each JSON line.

use std::fmt;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::sync::Arc;

use lzindex_format::Origin;
use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::document::Visit;
use crate::{BUFFER_LEN, InputDocument, InputError};

pub(crate) fn read_records<E: From<InputError>>(
    path: &Path,
    input: &mut dyn Read,
    field: &str,
    max_line_len: usize,
    origin: &Arc<Origin>,
    visit: &mut Visit<E>,
) -> Result<(), E> {
    let mut input = BufReader::with_capacity(BUFFER_LEN, input);
    let mut bytes = Vec::new();
    for line in 1.. {
        bytes.clear();
        let read = input.by_ref().take(max_line_len as u64 + 1).read_until(b'\n', &mut bytes);
        if read.map_err(|source| InputError::read_at_line(path, line, source))? == 0 {
            break;
        }
        let json = bytes.strip_suffix(b"\n").unwrap_or(&bytes);
        if json.len() > max_line_len {
            return Err(InputError::record(
                path,
                line,
                format!("the line has more than {max_line_len} bytes"),
            )
            .into());
        } else if json.trim_ascii().is_empty() {
            continue;
        }
        let text = string_field(json, field).map_err(|reason| match str::from_utf8(json) {
            Ok(_) => InputError::record(path, line, reason),
            Err(_) => {
                InputError::record(path, line, "the line is not UTF-8; --encoding names another encoding")
            }
        })?;
        let name = [path.as_os_str().as_encoded_bytes(), b":", line.to_string().as_bytes()].concat();
        visit(InputDocument { name, origin: origin.clone(), line: Some(line), text: &mut text.as_bytes() })?;
    }
    Ok(())
}

/// The field's text, or why there is none.
fn string_field(json: &[u8], field: &str) -> Result<String, String> {
    // serde_json's own message would quote the whole of a bare string.
    if !json.trim_ascii_start().starts_with(b"{") {
        return Err("expected a JSON object".into());
    }
    let mut parser = serde_json::Deserializer::from_slice(json);
    let value = parser
        .deserialize_map(FindField(field))
        .and_then(|value| parser.end().map(|()| value))
        .map_err(|error| format!("invalid JSON at column {}: {}", error.column(), without_position(&error)))?
        .ok_or_else(|| format!("the record has no field \"{field}\""))?
        .get();
    let found = match value.as_bytes().first() {
        Some(b'"') => {
            return serde_json::from_str(value).map_err(|error| {
                format!("field \"{field}\" is not valid Unicode: {}", without_position(&error))
            });
        }
        Some(b'{') => "an object",
        Some(b'[') => "an array",
        Some(b't' | b'f') => "a boolean",
        Some(b'n') => "null",
        _ => "a number",
    };
    Err(format!("expected a string in field \"{field}\", found {found}"))
}

/// The parser sees one line at a time, so its "line 1" would mislead.
fn without_position(error: &serde_json::Error) -> String {
    let mut message = error.to_string();
    message.truncate(message.rfind(" at line ").unwrap_or(message.len()));
    message
}

/// Finds the last value of a key, and passes over the others without building them.
struct FindField<'a>(&'a str);

impl<'de> Visitor<'de> for FindField<'_> {
    type Value = Option<&'de RawValue>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Self::Value, A::Error> {
        let mut value = None;
        while let Some(key) = object.next_key::<String>()? {
            if key == self.0 {
                value = Some(object.next_value()?);
            } else {
                object.next_value::<IgnoredAny>()?;
            }
        }
        Ok(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_may_reach_the_limit_and_an_endless_one_is_refused() {
        let mut input = b"{\"t\":\"ab\"}\n".chain(std::io::repeat(b' '));
        let result = read_records::<InputError>(
            Path::new("in"),
            &mut input,
            "t",
            10,
            &Arc::default(),
            &mut |_| Ok(()),
        );
        assert_eq!(result.unwrap_err().to_string(), "in:2: the line has more than 10 bytes");
    }
}
