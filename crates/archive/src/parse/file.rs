//! The bytes of an archive file, as formats/archive-v1.md gives them.

use xxhash_rust::xxh3::xxh3_64;

use super::{Parse, Phrase};
use crate::limits::MAX_TEXT_LEN;
use crate::{Error, Result};

pub(crate) const MAGIC: [u8; 8] = *b"\x89LZARCHV";
const VERSION: u32 = 1;
const HEADER_LEN: usize = 32;
const CHECKSUM_LEN: usize = 8;

pub(crate) fn encode(parse: &Parse) -> Vec<u8> {
    let mut file = [&MAGIC[..], &VERSION.to_le_bytes(), &[0; 12], &parse.len().to_le_bytes()].concat();
    for phrase in parse.phrases() {
        let (head, distance, bytes) = match phrase {
            Phrase::Literal(bytes) => (0, None, bytes),
            Phrase::Copy { distance, .. } => (1, Some(distance), &[][..]),
        };
        for number in [(phrase.len() - 1) << 1 | head].into_iter().chain(distance) {
            leb128::write::unsigned(&mut file, number).expect("a vector takes any write");
        }
        file.extend(bytes);
    }
    let file_len = (file.len() + CHECKSUM_LEN) as u64;
    file[16..24].copy_from_slice(&file_len.to_le_bytes());
    file.extend(xxh3_64(&file).to_le_bytes());
    file
}

/// Reads a file that starts with the magic, or with as much of it as there is.
pub(crate) fn decode(file: &[u8]) -> Result<Parse> {
    let (found, least) = (file.len() as u64, (HEADER_LEN + CHECKSUM_LEN) as u64);
    let word = |offset: usize| {
        file.get(offset..).and_then(<[u8]>::first_chunk).map(|&word| u64::from_le_bytes(word))
    };
    if let Some(version) = word(8).map(|word| word as u32).filter(|&version| version > VERSION) {
        return Err(Error::NewerVersion { found: version, supported: VERSION });
    }
    let expected = word(16).unwrap_or(least).max(least);
    if found < expected {
        return Err(Error::Truncated { expected, found });
    }
    ensure(found == expected, "there are bytes after its end")?;
    let content = &file[..file.len() - CHECKSUM_LEN];
    ensure(word(content.len()) == Some(xxh3_64(content)), "it fails its checksum")?;
    ensure(word(8) == Some(VERSION.into()), "its header is malformed")?;
    let text_len = word(24).filter(|&len| len <= MAX_TEXT_LEN);
    let text_len = text_len.ok_or(Error::Damaged("its text is longer than 2^63 bytes"))?;

    let (mut rest, mut parse) = (&content[HEADER_LEN..], Parse::default());
    while !rest.is_empty() {
        let head = number(&mut rest)?;
        let len = head / 2 + 1;
        ensure(len <= text_len - parse.len(), "its phrases are longer than its text")?;
        parse.push(if head % 2 == 0 {
            Phrase::Literal(rest.split_off(..len as usize).ok_or(Error::Damaged("a phrase is cut short"))?)
        } else {
            let distance = number(&mut rest)?;
            ensure((1..=parse.len()).contains(&distance), "a phrase copies text that is not before it")?;
            Phrase::Copy { len, distance }
        });
    }
    ensure(parse.len() == text_len, "its phrases are shorter than its text")?;
    Ok(parse)
}

fn number(bytes: &mut &[u8]) -> Result<u64> {
    leb128::read::unsigned(bytes).map_err(|_| Error::Damaged("a number is malformed"))
}

fn ensure(holds: bool, problem: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Damaged(problem)) }
}
