use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use lzindex_atomic::{Caveats, Output, is_foreign, lock};
use lzindex_common::is_same_file;

use crate::error::at_most;
use crate::limits::MAX_PACK_LEN;
use crate::parse::{Parse, file, greedy};
use crate::{Archive, Dictionary, Error, Result};

/// How to pack a text.
#[derive(Clone, Copy, Debug, Default)]
pub struct PackOptions<'d> {
    threads: usize,
    overwrite: bool,
    dictionary: Option<&'d Dictionary>,
}

/// What was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The length of the text.
    pub text_bytes: u64,
    /// The number of phrases.
    pub phrases: u64,
    /// The length of the archive.
    pub archive_bytes: u64,
    caveats: Caveats,
}

impl Summary {
    /// What fell short although the file is whole and in place, such as an owner that could not be
    /// kept. Each is a sentence to show after the file's name.
    pub fn warnings(&self) -> Vec<String> {
        self.caveats.describe()
    }
}

impl<'d> PackOptions<'d> {
    /// The greedy LZ77 parse, on all cores. It takes a little over 9 bytes of memory for each byte of text,
    /// the text included, and 16 for each phrase.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of threads. 0 means one for each core. The result does not depend on it.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Allows replacing a file that is not an archive.
    #[must_use]
    pub fn overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }

    /// Cuts the text into the fewest phrases that are each a prefix of a word, or a single byte.
    /// The archive opens without the dictionary.
    #[must_use]
    pub fn dictionary(self, dictionary: &'d Dictionary) -> Self {
        Self { dictionary: Some(dictionary), ..self }
    }

    /// Packs `text` in memory.
    pub fn pack(&self, text: &[u8]) -> Result<Archive> {
        self.parse(text).map(Archive::of_parse)
    }

    /// Packs all of `input` into a file at `path`, which appears whole or not at all.
    pub fn pack_to(&self, input: impl Read, path: impl AsRef<Path>) -> Result<Summary> {
        let path = path.as_ref();
        let failed = |source| Error::Write { path: path.into(), source };
        let locked = lock(path).map_err(failed)?;
        if !self.overwrite
            && let Some(old) = &locked
            && is_foreign(old, &file::MAGIC).map_err(failed)?
        {
            return Err(Error::WouldOverwrite { path: path.into() });
        }
        let mut output = Output::create(path).map_err(failed)?;
        let mut text = Vec::new();
        // One byte more shows that the input is too long.
        input.take(MAX_PACK_LEN + 1).read_to_end(&mut text)?;
        text.shrink_to_fit();
        let parse = self.parse(&text)?;
        let bytes = file::encode(&parse);
        output.write_all(&bytes).map_err(failed)?;
        let caveats = output.commit(&[]).map_err(failed)?;
        Ok(Summary {
            text_bytes: parse.len(),
            phrases: parse.phrases().len() as u64,
            archive_bytes: bytes.len() as u64,
            caveats,
        })
    }

    /// [`PackOptions::pack_to`] for the file at `input`. One that is too large is refused unread.
    pub fn pack_file(&self, input: impl AsRef<Path>, path: impl AsRef<Path>) -> Result<Summary> {
        let input = File::open(input)?;
        let own = input.metadata()?;
        if path.as_ref().metadata().is_ok_and(|old| is_same_file(&old, &own)) {
            return Err(Error::InputIsOutput { path: path.as_ref().into() });
        }
        check_len(own.len())?;
        self.pack_to(input, path)
    }

    fn parse(&self, text: &[u8]) -> Result<Parse> {
        check_len(text.len() as u64)?;
        match self.dictionary {
            Some(dictionary) => dictionary.parse(text, self.threads),
            None => greedy::parse(text, self.threads),
        }
    }
}

fn check_len(len: u64) -> Result<()> {
    at_most(len, MAX_PACK_LEN, "bytes to pack")
}
