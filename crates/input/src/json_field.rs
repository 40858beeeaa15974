//! The strings in some fields of a JSON object, as strict writers and Python's `json` write it.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use serde::de::{Deserialize, Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;

/// What Python writes for floats that JSON has no number for. A minus sign may precede the first.
const NON_FINITE: [&[u8]; 2] = [b"Infinity", b"NaN"];
/// It has three bytes in UTF-8, as a lone surrogate has in the parser's output.
const REPLACEMENT: &[u8] = "\u{fffd}".as_bytes();

pub(crate) struct Record {
    pub(crate) text: Vec<u8>,
    /// Where the text stands in the JSON, between its quotes.
    pub(crate) spelled: Range<usize>,
    pub(crate) id: Option<Vec<u8>>,
    pub(crate) had_lone_surrogate: bool,
}

/// The record's text and id, or why it has none.
pub(crate) fn read_record(json: &mut [u8], field: &str, id_field: Option<&str>) -> Result<Record, String> {
    let mut outcome = parse(json, field, id_field);
    if outcome.is_err() && str::from_utf8(json).is_err() {
        return Err("the line is not UTF-8; --encoding names another encoding".into());
    } else if outcome.is_err() && zero_non_finite_numbers(json) {
        outcome = parse(json, field, id_field);
    }
    outcome
}

fn parse(json: &[u8], field: &str, id_field: Option<&str>) -> Result<Record, String> {
    // serde_json's own message would quote the whole of a bare string.
    if !json.trim_ascii_start().starts_with(b"{") {
        return Err("expected a JSON object".into());
    }
    let value_of = |field| find(json, field)?.ok_or_else(|| format!("the record has no field \"{field}\""));
    let string = value_of(field)?;
    let mut text = string_in(string, field)?;
    let start = string.as_ptr().addr() - json.as_ptr().addr();
    let spelled = start + 1..start + string.len() - 1;
    let mut had_lone_surrogate = replace_lone_surrogates(&mut text);
    let mut id = None;
    if let Some(id_field) = id_field {
        let value = value_of(id_field)?;
        let is_number = value.starts_with(|first: char| first == '-' || first.is_ascii_digit());
        let id = id.insert(if is_number { value.into() } else { string_in(value, id_field)? });
        had_lone_surrogate |= replace_lone_surrogates(id);
    }
    Ok(Record { text, spelled, id, had_lone_surrogate })
}

/// The value at the dotted `path` of an `object`. Of the keys that could start the path, the longest comes first.
fn find<'j>(object: &'j [u8], path: &str) -> Result<Option<&'j str>, String> {
    let mut parser = serde_json::Deserializer::from_slice(object);
    let starts = parser.deserialize_map(FindStarts(path)).map_err(invalid)?;
    parser.end().map_err(invalid)?;
    for (key_len, value) in starts.into_iter().rev() {
        if key_len == path.len() {
            return Ok(Some(value.get()));
        } else if value.get().starts_with('{')
            && let Some(found) = find(value.get().as_bytes(), &path[key_len + ".".len()..])?
        {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

fn string_in(value: &str, field: &str) -> Result<Vec<u8>, String> {
    let found = match value.as_bytes().first() {
        Some(b'"') => return serde_json::from_str(value).map(|Unescaped(text)| text).map_err(invalid),
        Some(b'{') => "an object",
        Some(b'[') => "an array",
        Some(b't' | b'f') => "a boolean",
        Some(b'n') => "null",
        _ => "a number",
    };
    Err(format!("expected a string in field \"{field}\", found {found}"))
}

fn invalid(error: serde_json::Error) -> String {
    let line = if error.line() > 1 { format!("its line {}, ", error.line()) } else { String::new() };
    format!("invalid JSON at {line}column {}: {}", error.column(), without_position(&error))
}

/// Overwrites each of [`NON_FINITE`] outside of strings with a zero and blanks, so that columns stay.
/// Says whether there were any.
fn zero_non_finite_numbers(json: &mut [u8]) -> bool {
    let mut found = false;
    let mut in_string = false;
    let mut at = 0;
    while at < json.len() {
        if json[at] == b'"' {
            in_string = !in_string;
        } else if in_string && json[at] == b'\\' {
            at += 1;
        } else if !in_string && let Some(word) = NON_FINITE.iter().find(|word| json[at..].starts_with(word)) {
            json[at..at + word.len()].fill(b' ');
            json[at] = b'0';
            found = true;
        }
        at += 1;
    }
    found
}

/// Says whether there were any. The parser leaves each as `ED A0..=BF xx`, which UTF-8 never holds.
fn replace_lone_surrogates(text: &mut [u8]) -> bool {
    let mut found = false;
    let mut from = 0;
    while let Some(skipped) = memchr::memchr(0xED, &text[from..]) {
        let at = from + skipped;
        if let Some(bytes @ [_, 0xA0..=0xBF, _]) = text.get_mut(at..at + REPLACEMENT.len()) {
            bytes.copy_from_slice(REPLACEMENT);
            found = true;
        }
        from = at + 1;
    }
    found
}

/// The parser sees one record at a time, so its "line 1" would mislead.
fn without_position(error: &serde_json::Error) -> String {
    let mut message = error.to_string();
    message.truncate(message.rfind(" at line ").unwrap_or(message.len()));
    message
}

/// Finds the last value of each key that is a path or starts it, and passes over the others without building them.
struct FindStarts<'a>(&'a str);

impl<'de> Visitor<'de> for FindStarts<'_> {
    /// By the length of the key.
    type Value = BTreeMap<usize, &'de RawValue>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Self::Value, A::Error> {
        let mut values = BTreeMap::new();
        while let Some(Unescaped(key)) = object.next_key()? {
            if let Some([] | [b'.', ..]) = self.0.as_bytes().strip_prefix(&key[..]) {
                values.insert(key.len(), object.next_value()?);
            } else {
                object.next_value::<IgnoredAny>()?;
            }
        }
        Ok(values)
    }
}

/// A JSON string as bytes. Asked for a `String`, the parser would refuse a lone surrogate.
struct Unescaped(Vec<u8>);

impl<'de> Deserialize<'de> for Unescaped {
    fn deserialize<D: Deserializer<'de>>(parser: D) -> Result<Self, D::Error> {
        parser.deserialize_bytes(TakeBytes)
    }
}

struct TakeBytes;

impl Visitor<'_> for TakeBytes {
    type Value = Unescaped;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Unescaped, E> {
        Ok(Unescaped(bytes.into()))
    }
}
