use std::io::{self, Read, Write};
use std::sync::Arc;

use lzindex_format::{Compression, Origin};
use lzindex_input::{InputDocument, InputOptions, Note, read_stream};

pub type AnyError = Box<dyn std::error::Error>;

pub const COMPRESSIONS: [Compression; 4] =
    [Compression::Gzip, Compression::Zstd, Compression::Xz, Compression::Bzip2];

#[derive(Debug, PartialEq)]
pub struct Document {
    pub name: Vec<u8>,
    pub origin: Arc<Origin>,
    pub line: Option<u64>,
    pub text: Vec<u8>,
}

pub fn collect(document: InputDocument) -> io::Result<Document> {
    let mut text = Vec::new();
    assert_eq!(document.text.read(&mut [])?, 0);
    document.text.read_to_end(&mut text)?;
    assert_eq!(document.text.read(&mut [0])?, 0);
    Ok(Document { name: document.name, origin: document.origin, line: document.line, text })
}

pub fn read_from(input: &mut dyn Read, options: &InputOptions) -> Result<(Vec<Document>, Vec<Note>), String> {
    let (mut documents, mut notes) = (Vec::new(), Vec::new());
    read_stream::<AnyError>(b"in", input, options, &mut |note| notes.push(note), &mut |document| {
        documents.push(collect(document)?);
        Ok(())
    })
    .map_err(|error| error.to_string())?;
    Ok((documents, notes))
}

/// Reads a file named `in` twice, at once and a byte at a time, and checks that the two agree.
pub fn read(bytes: &[u8], options: &InputOptions) -> Result<(Vec<Document>, Vec<Note>), String> {
    let at_once = read_from(&mut &bytes[..], options);
    let trickled = read_from(&mut Trickle { bytes, interrupt: false }, options);
    assert_eq!(at_once.as_ref().ok(), trickled.as_ref().ok());
    at_once
}

pub fn read_one(bytes: &[u8], options: &InputOptions) -> (Document, Vec<Note>) {
    let (mut documents, notes) = read(bytes, options).unwrap();
    assert_eq!(documents.len(), 1);
    (documents.remove(0), notes)
}

struct Trickle<'a> {
    bytes: &'a [u8],
    interrupt: bool,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.interrupt = !self.interrupt;
        if self.interrupt {
            Err(io::ErrorKind::Interrupted.into())
        } else {
            (&mut self.bytes).take(1).read(buffer)
        }
    }
}

pub fn compress(compression: Compression, bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    let mut encoder: Box<dyn Write> = match compression {
        Compression::Gzip => {
            Box::new(flate2::write::GzEncoder::new(&mut packed, flate2::Compression::fast()))
        }
        Compression::Zstd => Box::new(zstd::Encoder::new(&mut packed, 1).unwrap().auto_finish()),
        Compression::Xz => return liblzma::encode_all(bytes, 0).unwrap(),
        _ => Box::new(bzip2::write::BzEncoder::new(&mut packed, bzip2::Compression::fast())),
    };
    encoder.write_all(bytes).unwrap();
    drop(encoder);
    packed
}

pub fn utf16le(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

pub fn utf16be(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_be_bytes).collect()
}
