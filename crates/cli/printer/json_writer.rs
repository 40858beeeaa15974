//! Streams JSON. A line can be too long, and have too many matches, to build a value of it first.

use std::io::{self, Write};

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;

use crate::json_escape::write_escaped;
use crate::output::Stdout;

pub struct JsonWriter {
    out: Stdout,
}

impl JsonWriter {
    pub fn new(out: Stdout) -> Self {
        JsonWriter { out }
    }

    /// The number of bytes written so far.
    pub fn written(&self) -> u64 {
        self.out.written()
    }

    #[inline]
    pub fn raw(&mut self, json: &str) -> io::Result<()> {
        self.write_all(json.as_bytes())
    }

    #[inline]
    pub fn number(&mut self, number: u64) -> io::Result<()> {
        self.raw(itoa::Buffer::new().format(number))
    }

    pub fn null(&mut self) -> io::Result<()> {
        self.raw("null")
    }

    /// An object with `text` if `bytes` are UTF-8, and otherwise with `bytes` in base64.
    pub fn data(&mut self, bytes: &[u8]) -> io::Result<()> {
        if let Ok(text) = str::from_utf8(bytes) {
            self.raw(r#"{"text":""#)?;
            self.string_content(text)?;
        } else {
            self.raw(r#"{"bytes":""#)?;
            let mut encoder = EncoderWriter::new(&mut *self, &STANDARD);
            encoder.write_all(bytes)?;
            encoder.finish()?;
        }
        self.raw(r#""}"#)
    }

    /// What stands between the quotes of a string.
    fn string_content(&mut self, text: &str) -> io::Result<()> {
        let is_terminal = self.out.is_terminal();
        write_escaped(self, text, |character| {
            let json_requires_it = matches!(character, '\0'..='\x1f' | '"' | '\\');
            json_requires_it || (is_terminal && character.is_control())
        })
    }

    pub fn end_line(&mut self) -> io::Result<()> {
        self.raw("\n")?;
        self.out.flush_terminal()
    }
}

impl Write for JsonWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes)?;
        Ok(bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.out.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
