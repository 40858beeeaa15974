//! The bytes of an archive file, as formats/archive-v1.md gives them.

use xxhash_rust::xxh3::xxh3_64;

use super::{Parse, Phrase};
use crate::limits::MAX_TEXT_LEN;
use crate::{Error, Result};

pub(crate) const MAGIC: [u8; 8] = *b"\x89LZARCHV";
const VERSION: u32 = 1;

// Where the header's fields start. The version is followed by four zeros, so each is read as 64 bits.
const VERSION_AT: usize = 8;
const FILE_LEN_AT: usize = 16;
const TEXT_LEN_AT: usize = 24;
const HEADER_LEN: usize = 32;
const CHECKSUM_LEN: usize = 8;
/// The length of the empty text's archive.
const MIN_FILE_LEN: u64 = (HEADER_LEN + CHECKSUM_LEN) as u64;

/// Set in the number that starts a copy. The bits above it hold the phrase's length, less one.
const COPY_BIT: u64 = 1;

pub(crate) fn encode(parse: &Parse) -> Vec<u8> {
    let mut file = MAGIC.to_vec();
    file.resize(HEADER_LEN, 0);
    for phrase in parse.phrases() {
        let head = (phrase.len() - 1) << 1;
        match phrase {
            Phrase::Literal(bytes) => {
                write_number(&mut file, head);
                file.extend(bytes);
            }
            Phrase::Copy { distance, .. } => {
                write_number(&mut file, head | COPY_BIT);
                write_number(&mut file, distance);
            }
        }
    }
    let file_len = (file.len() + CHECKSUM_LEN) as u64;
    set_field(&mut file, VERSION_AT, VERSION.into());
    set_field(&mut file, FILE_LEN_AT, file_len);
    set_field(&mut file, TEXT_LEN_AT, parse.len());
    let checksum = xxh3_64(&file);
    file.extend(checksum.to_le_bytes());
    file
}

/// Reads a file that starts with the magic, or with as much of it as there is.
pub(crate) fn decode(file: &[u8]) -> Result<Parse> {
    let found = file.len() as u64;
    let expected = field(file, FILE_LEN_AT).unwrap_or(0).max(MIN_FILE_LEN);
    if found < expected {
        return Err(Error::Truncated { expected, found });
    }
    ensure(found == expected, "there are bytes after its end")?;
    let content = &file[..file.len() - CHECKSUM_LEN];
    ensure(field(file, content.len()) == Some(xxh3_64(content)), "it fails its checksum")?;
    // Only now, since damage to the version would look like a newer format.
    if let Some(version) = field(file, VERSION_AT).map(|field| field as u32)
        && version > VERSION
    {
        return Err(Error::NewerVersion { found: version, supported: VERSION });
    }
    ensure(field(file, VERSION_AT) == Some(VERSION.into()), "its header is malformed")?;
    match field(file, TEXT_LEN_AT) {
        Some(text_len @ ..=MAX_TEXT_LEN) => decode_phrases(&content[HEADER_LEN..], text_len),
        _ => Err(Error::Damaged("its text is longer than 2^63 bytes")),
    }
}

fn decode_phrases(mut rest: &[u8], text_len: u64) -> Result<Parse> {
    let mut parse = Parse::default();
    while !rest.is_empty() {
        let head = read_number(&mut rest)?;
        let len = (head >> 1) + 1;
        ensure(len <= text_len - parse.len(), "its phrases are longer than its text")?;
        if head & COPY_BIT == 0 {
            let bytes = rest.split_off(..len as usize).ok_or(Error::Damaged("a phrase is cut short"))?;
            parse.push(Phrase::Literal(bytes));
        } else {
            let distance = read_number(&mut rest)?;
            ensure((1..=parse.len()).contains(&distance), "a phrase copies text that is not before it")?;
            parse.push(Phrase::Copy { len, distance });
        }
    }
    ensure(parse.len() == text_len, "its phrases are shorter than its text")?;
    Ok(parse)
}

/// `None` if the file ends too soon.
fn field(file: &[u8], offset: usize) -> Option<u64> {
    let bytes = file.get(offset..)?.first_chunk()?;
    Some(u64::from_le_bytes(*bytes))
}

fn set_field(file: &mut [u8], offset: usize, value: u64) {
    file[offset..offset + size_of::<u64>()].copy_from_slice(&value.to_le_bytes());
}

fn read_number(bytes: &mut &[u8]) -> Result<u64> {
    leb128::read::unsigned(bytes).map_err(|_| Error::Damaged("a number is malformed"))
}

fn write_number(file: &mut Vec<u8>, number: u64) {
    leb128::write::unsigned(file, number).expect("a vector takes any write");
}

fn ensure(holds: bool, problem: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Damaged(problem)) }
}
