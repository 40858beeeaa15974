//! The lines, names and strings of a grammar file, as formats/slp.md gives them.

use std::borrow::Cow;

const UTF8_BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// What is wrong with a line.
type Problem = &'static str;

pub(super) enum Item<'a> {
    Name(&'a [u8]),
    Text(Vec<u8>),
}

/// Decodes a file with a byte-order mark for UTF-16. Any other is taken as it is.
pub(super) fn in_utf8(file: &[u8]) -> Option<Cow<'_, [u8]>> {
    let decode_unit = match file {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return Some(file.into()),
    };
    let (units, odd_byte) = file.as_chunks();
    if !odd_byte.is_empty() {
        return None;
    }
    let text: Result<String, _> = char::decode_utf16(units.iter().copied().map(decode_unit)).collect();
    Some(text.ok()?.into_bytes().into())
}

/// The lines that are not blank, with their numbers.
pub(super) fn lines(file: &[u8]) -> impl Iterator<Item = (u64, &[u8])> {
    let line_end = if file.contains(&b'\n') { b'\n' } else { b'\r' };
    let file = file.strip_prefix(UTF8_BYTE_ORDER_MARK).unwrap_or(file);
    let lines = file.split(move |&byte| byte == line_end);
    (1..).zip(lines).filter(|(_, line)| !is_blank(line))
}

/// Whether `text` has nothing but space and a comment.
pub(super) fn is_blank(text: &[u8]) -> bool {
    matches!(text.trim_ascii_start(), [] | [b'#', ..])
}

/// A rule's name, and what follows its `=`.
pub(super) fn split_rule(line: &[u8]) -> Result<(&[u8], &[u8]), Problem> {
    let mut rest = line.trim_ascii_start();
    if let Some(name) = take_name(&mut rest)
        && let Some(items) = rest.trim_ascii_start().strip_prefix(b"=")
    {
        return Ok((name, items));
    }
    Err("expected NAME = item item ...")
}

pub(super) fn take_item<'a>(rest: &mut &'a [u8]) -> Result<Item<'a>, Problem> {
    *rest = rest.trim_ascii_start();
    if let Some(after_quote) = rest.strip_prefix(b"\"") {
        *rest = after_quote;
        return take_string(rest).map(Item::Text);
    }
    take_name(rest).map(Item::Name).ok_or("expected a name, or a string in double quotes")
}

fn take_name<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let is_in_name = |byte: u8| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte) || !byte.is_ascii();
    let len = rest.iter().take_while(|&&byte| is_in_name(byte)).count();
    if len == 0 {
        return None;
    }
    rest.split_off(..len)
}

/// Takes what follows an opening quote, up to and with the closing one.
fn take_string(rest: &mut &[u8]) -> Result<Vec<u8>, Problem> {
    let mut bytes = Vec::new();
    loop {
        match take_string_byte(rest)? {
            b'"' => return Ok(bytes),
            b'\\' => bytes.push(take_escape(rest)?),
            byte => bytes.push(byte),
        }
    }
}

/// Takes what follows a backslash.
fn take_escape(rest: &mut &[u8]) -> Result<u8, Problem> {
    match take_string_byte(rest)? {
        b'n' => Ok(b'\n'),
        b'r' => Ok(b'\r'),
        b't' => Ok(b'\t'),
        b'0' => Ok(0),
        b'x' => {
            let high = take_hex_digit(rest)?;
            let low = take_hex_digit(rest)?;
            Ok(16 * high + low)
        }
        byte @ (b'"' | b'\'' | b'\\') => Ok(byte),
        _ => Err(r#"unknown escape: there are \n, \r, \t, \0, \xHH, \", \' and \\"#),
    }
}

fn take_hex_digit(rest: &mut &[u8]) -> Result<u8, Problem> {
    let character = char::from(take_string_byte(rest)?);
    let digit = character.to_digit(16).ok_or(r"\x needs two hexadecimal digits")?;
    Ok(digit as u8)
}

fn take_string_byte(rest: &mut &[u8]) -> Result<u8, Problem> {
    rest.split_off_first().copied().ok_or("a string has no closing quote")
}
