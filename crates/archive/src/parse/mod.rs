//! A text as phrases, each of them new bytes or a copy of earlier text.

pub(crate) mod file;
pub(crate) mod greedy;
mod unpack;

/// Up to this length, a phrase's bytes take no more room than saying where they come from.
const MAX_UNCOPIED_LEN: usize = 3;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Phrase<'a> {
    Literal(&'a [u8]),
    /// A copy of what starts `distance` bytes back. If that is less than `len`, it repeats itself.
    Copy {
        len: u64,
        distance: u64,
    },
}

/// A phrase without its bytes.
struct Entry {
    len: u64,
    /// 0 for a literal.
    distance: u64,
}

#[derive(Default)]
pub(crate) struct Parse {
    phrases: Vec<Entry>,
    /// The bytes of all the literals, end to end.
    literals: Vec<u8>,
    len: u64,
}

impl Phrase<'_> {
    pub(crate) fn len(self) -> u64 {
        match self {
            Phrase::Literal(bytes) => bytes.len() as u64,
            Phrase::Copy { len, .. } => len,
        }
    }
}

impl Parse {
    /// The length of the text.
    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    pub(crate) fn push(&mut self, phrase: Phrase) {
        self.len += phrase.len();
        match phrase {
            Phrase::Copy { len, distance } => self.phrases.push(Entry { len, distance }),
            Phrase::Literal(bytes) => {
                self.phrases.push(Entry { len: phrase.len(), distance: 0 });
                self.literals.extend(bytes);
            }
        }
    }

    /// Adds `bytes`, which may also be found at the earlier offset `source`.
    pub(crate) fn push_found(&mut self, bytes: &[u8], source: Option<usize>) {
        if let Some(source) = source
            && bytes.len() > MAX_UNCOPIED_LEN
        {
            self.push(Phrase::Copy { len: bytes.len() as u64, distance: self.len - source as u64 });
        } else {
            self.push(Phrase::Literal(bytes));
        }
    }

    pub(crate) fn phrases(&self) -> impl ExactSizeIterator<Item = Phrase<'_>> {
        let mut literals = &self.literals[..];
        self.phrases.iter().map(move |&Entry { len, distance }| match distance {
            0 => Phrase::Literal(literals.split_off(..len as usize).unwrap_or_default()),
            _ => Phrase::Copy { len, distance },
        })
    }
}
