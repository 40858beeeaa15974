//! JSON's escapes. JSON allows DEL and the C1 controls unescaped, but a terminal may obey them.

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use bstr::ByteSlice;
use serde_json::Value;

/// Sets `key` to `bytes` as text. If they are not UTF-8, `KEY_bytes` has them exactly, in base64.
pub fn set_text(object: &mut Value, key: &str, bytes: &[u8]) {
    object[key] = bytes.to_str_lossy().into();
    if !bytes.is_utf8() {
        object[format!("{key}_bytes")] = BASE64_STANDARD.encode(bytes).into();
    }
}

/// Writes `value` on a line of its own.
pub fn write_line(out: &mut impl Write, value: &Value) -> io::Result<()> {
    write_escaped(out, &value.to_string(), char::is_control)?;
    out.write_all(b"\n")
}

/// Writes `text`, with a JSON escape for each character that `needs_escape` picks.
///
/// It may pick quotes, backslashes and controls.
#[inline]
pub fn write_escaped(
    out: &mut impl Write,
    text: &str,
    needs_escape: impl Fn(char) -> bool,
) -> io::Result<()> {
    let bytes = text.as_bytes();
    let mut written = 0;
    for (start, character) in text.char_indices() {
        if needs_escape(character) {
            out.write_all(&bytes[written..start])?;
            write_escape(out, character)?;
            written = start + character.len_utf8();
        }
    }
    out.write_all(&bytes[written..])
}

fn write_escape(out: &mut impl Write, character: char) -> io::Result<()> {
    match character {
        '"' => out.write_all(br#"\""#),
        '\\' => out.write_all(br"\\"),
        '\n' => out.write_all(br"\n"),
        '\r' => out.write_all(br"\r"),
        '\t' => out.write_all(br"\t"),
        '\x08' => out.write_all(br"\b"),
        '\x0c' => out.write_all(br"\f"),
        _ => write!(out, r"\u{:04x}", u32::from(character)),
    }
}
