//! JSON's escapes. JSON allows DEL and the C1 controls unescaped, but a terminal may obey them.

use std::io::{self, Write};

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
