use std::fs::File;
use std::io::{Read, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

use lzindex_common::thread_count;

use crate::budget::Budget;
use crate::grammar::{Grammar, slp};
use crate::limits::MAX_GRAMMAR_FILE_LEN;
use crate::parse::{Parse, file};
use crate::word::{Direction, Word};
use crate::{Error, Result};

/// So much of a file is read to tell its kind, so that a large one of another kind is refused at once.
const SNIFFED_LEN: u64 = 4096;
/// A shorter range is unpacked on one thread.
const MIN_SHARED_LEN: u64 = 1 << 20;
/// Each thread that unpacks takes memory, and one thread cannot write what more than these would make.
const MAX_THREADS: usize = 64;

/// A compressed text. It is `Send + Sync`.
///
/// It starts as a parse or as a grammar, and makes the other when a call first needs it.
pub struct Archive {
    len: u64,
    parse: OnceLock<Parse>,
    grammar: OnceLock<Grammar>,
}

impl Archive {
    /// Reads the archive or the grammar at `path`, and checks all of it.
    pub fn open(path: impl AsRef<Path>) -> Result<Archive> {
        let path = path.as_ref();
        let mut input = File::open(path)?.take(SNIFFED_LEN);
        let mut bytes = Vec::new();
        input.read_to_end(&mut bytes)?;
        let has_grammar_extension = path.extension().is_some_and(|extension| extension == "slp");
        if is_packed(&bytes) {
            input.set_limit(u64::MAX);
        } else if has_grammar_extension || slp::looks_like(&bytes) {
            input.set_limit(MAX_GRAMMAR_FILE_LEN);
        } else {
            return Err(Error::NotAnArchive);
        }
        input.read_to_end(&mut bytes)?;
        Self::from_bytes(&bytes)
    }

    /// Reads the content of an archive file, or else a grammar.
    pub fn from_bytes(bytes: &[u8]) -> Result<Archive> {
        if is_packed(bytes) {
            return file::decode(bytes).map(Self::of_parse);
        }
        let grammar = slp::read(bytes)?;
        Ok(Archive { len: grammar.text_len(), parse: OnceLock::new(), grammar: grammar.into() })
    }

    /// The content of an archive file for this text.
    pub fn to_bytes(&self) -> Vec<u8> {
        file::encode(self.parse())
    }

    /// The length of the text.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether the text is empty.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of phrases. For a grammar, each use of a rule but the first is one.
    pub fn phrases(&self) -> u64 {
        self.parse().phrases().len() as u64
    }

    /// The number of rules in the balanced grammar, each of which joins two bytes or rules.
    pub fn rules(&self) -> Result<u64> {
        Ok(self.grammar()?.pairs().len() as u64)
    }

    /// Writes `range` of the text to `out`, on all cores.
    ///
    /// A range that is most of the text up to its end may be made in memory: up to 512 MiB, or 128 bytes for
    /// each phrase if that is more. Any other comes from the grammar, without expanding the rest.
    pub fn unpack(&self, range: Range<u64>, out: &mut impl Write) -> Result<()> {
        self.unpack_with_threads(range, out, 0)
    }

    /// [`Archive::unpack`] on so many `threads`; 0 means one for each core. The calling thread does the writing.
    pub fn unpack_with_threads(&self, range: Range<u64>, out: &mut impl Write, threads: usize) -> Result<()> {
        if range.start > range.end || range.end > self.len {
            return Err(Error::OutOfRange { range, len: self.len });
        }
        // Asking for the number of cores takes longer than unpacking a short range.
        let is_short = range.end - range.start < MIN_SHARED_LEN;
        let threads = if is_short { 1 } else { thread_count(threads).min(MAX_THREADS) };
        if !self.has_grammar() && self.parse().is_worth_unpacking(&range) {
            self.parse().unpack(range, out, threads)?;
        } else {
            self.grammar()?.unpack(range, out, threads)?;
        }
        Ok(())
    }

    /// The first offset at which two texts differ or only one ends, or `None` if they are equal.
    pub fn first_difference(&self, other: &Archive) -> Result<Option<u64>> {
        let budget = Budget::unlimited();
        let one = Word::whole(self.grammar()?, &budget);
        let two = Word::whole(other.grammar()?, &budget);
        let same = one.agreement(0, two, 0, self.len.min(other.len), Direction::Forwards)?;
        Ok((same < self.len.max(other.len)).then_some(same))
    }

    pub(crate) fn of_parse(parse: Parse) -> Self {
        Archive { len: parse.len(), parse: parse.into(), grammar: OnceLock::new() }
    }

    pub(crate) fn parse(&self) -> &Parse {
        self.parse.get_or_init(|| self.grammar.get().map(Grammar::to_parse).unwrap_or_default())
    }

    pub(crate) fn has_grammar(&self) -> bool {
        self.grammar.get().is_some()
    }

    pub(crate) fn grammar(&self) -> Result<&Grammar> {
        if let Some(grammar) = self.grammar.get() {
            return Ok(grammar);
        }
        Ok(self.keep_grammar(Grammar::of_parse(self.parse())?))
    }

    /// Keeps a `grammar` of this text for later calls, unless another thread was quicker.
    pub(crate) fn keep_grammar(&self, grammar: Grammar) -> &Grammar {
        self.grammar.get_or_init(|| grammar)
    }
}

impl std::fmt::Debug for Archive {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Archive").field("len", &self.len).finish_non_exhaustive()
    }
}

/// Whether `bytes` start as an archive file does. No grammar has its first byte.
fn is_packed(bytes: &[u8]) -> bool {
    !bytes.is_empty() && bytes.iter().zip(file::MAGIC).all(|(&byte, magic)| byte == magic)
}
