//! Cutting a stream that is one JSON array into its elements. Only their brackets and quotes are looked at,
//! so that one malformed record need not cost the others.

use std::io::BufRead;
use std::path::Path;

use crate::InputError;

/// Takes the line on which an element starts, and its text.
pub(crate) type TakeElement<'t, E> = dyn FnMut(u64, &mut [u8]) -> Result<(), E> + 't;

#[derive(Default)]
struct Scanner {
    /// The brackets and braces that are open in the current element.
    depth: usize,
    in_string: bool,
    is_escaped: bool,
}

impl Scanner {
    /// Whether `byte` is the comma or bracket after an element.
    #[inline]
    fn ends_element(&mut self, byte: u8) -> bool {
        if self.in_string {
            self.in_string = self.is_escaped || byte != b'"';
            self.is_escaped = !self.is_escaped && byte == b'\\';
            return false;
        }
        match byte {
            b',' | b']' if self.depth == 0 => return true,
            b'"' => self.in_string = true,
            b'{' | b'[' => self.depth += 1,
            b'}' | b']' => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        false
    }
}

/// `input` is at the opening bracket, on this `line`.
pub(crate) fn split<E: From<InputError>>(
    path: &Path,
    input: &mut impl BufRead,
    mut line: u64,
    max_len: usize,
    take: &mut TakeElement<E>,
) -> Result<(), E> {
    input.consume("[".len());
    let mut scanner = Scanner::default();
    let mut element = Vec::new();
    let mut is_first = true;
    let mut is_closed = false;
    loop {
        let bytes = input.fill_buf().map_err(|source| InputError::read_at_line(path, line, source))?;
        if bytes.is_empty() && is_closed {
            return Ok(());
        } else if bytes.is_empty() {
            return Err(InputError::record(path, line, "the JSON array is not closed").into());
        } else if is_closed {
            if !bytes[0].is_ascii_whitespace() {
                return Err(InputError::record(path, line, "more follows the JSON array").into());
            }
            line += u64::from(bytes[0] == b'\n');
            input.consume(1);
            continue;
        }

        let end = bytes.iter().position(|&byte| scanner.ends_element(byte));
        element.extend_from_slice(&bytes[..end.unwrap_or(bytes.len())]);
        is_closed = end.is_some_and(|end| bytes[end] == b']');
        let used = end.map_or(bytes.len(), |end| end + 1);
        input.consume(used);
        if element.len() > max_len {
            return Err(
                InputError::record(path, line, format!("a record has more than {max_len} bytes")).into()
            );
        } else if end.is_none() {
            continue;
        }

        let blank_len = element.len() - element.trim_ascii_start().len();
        let (blank, json) = element.split_at_mut(blank_len);
        let first_line = line + lzindex_common::count_newlines(blank);
        line = first_line + lzindex_common::count_newlines(json);
        let is_empty_array = is_first && is_closed && json.is_empty();
        if !is_empty_array {
            take(first_line, json)?;
        }
        is_first = false;
        element.clear();
    }
}
