//! The string in one field of a JSON object, as strict writers and Python's `json` write it.

use std::fmt;

use serde::de::{Deserialize, Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;

/// What Python writes for floats that JSON has no number for. A minus sign may precede the first.
const NON_FINITE: [&[u8]; 2] = [b"Infinity", b"NaN"];
/// It has three bytes in UTF-8, as a lone surrogate has in the parser's output.
const REPLACEMENT: &[u8] = "\u{fffd}".as_bytes();

pub(crate) struct Field {
    pub(crate) text: Vec<u8>,
    pub(crate) had_lone_surrogate: bool,
}

/// The field's text, or why there is none.
pub(crate) fn string_field(json: &mut [u8], field: &str) -> Result<Field, String> {
    // serde_json's own message would quote the whole of a bare string.
    if !json.trim_ascii_start().starts_with(b"{") {
        return Err("expected a JSON object".into());
    }
    let first_try = parse(json, field);
    if first_try.is_ok() {
        return first_try;
    }
    let has_changed = zero_non_finite_numbers(json);
    if has_changed { parse(json, field) } else { first_try }
}

fn parse(json: &[u8], field: &str) -> Result<Field, String> {
    let invalid = |error: serde_json::Error| {
        format!("invalid JSON at column {}: {}", error.column(), without_position(&error))
    };
    let mut parser = serde_json::Deserializer::from_slice(json);
    let value = parser.deserialize_map(FindField(field)).map_err(invalid)?;
    parser.end().map_err(invalid)?;
    let Some(value) = value.map(RawValue::get) else {
        return Err(format!("the record has no field \"{field}\""));
    };
    let found = match value.as_bytes().first() {
        Some(b'"') => {
            let Unescaped(mut text) = serde_json::from_str(value).map_err(invalid)?;
            let had_lone_surrogate = replace_lone_surrogates(&mut text);
            return Ok(Field { text, had_lone_surrogate });
        }
        Some(b'{') => "an object",
        Some(b'[') => "an array",
        Some(b't' | b'f') => "a boolean",
        Some(b'n') => "null",
        _ => "a number",
    };
    Err(format!("expected a string in field \"{field}\", found {found}"))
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
        while let Some(Unescaped(key)) = object.next_key()? {
            if key == self.0.as_bytes() {
                value = Some(object.next_value()?);
            } else {
                object.next_value::<IgnoredAny>()?;
            }
        }
        Ok(value)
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
