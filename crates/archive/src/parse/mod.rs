//! A text as phrases, each of them new bytes or a copy of earlier text.

pub(crate) mod file;
pub(crate) mod greedy;

/// Up to this length, a phrase's bytes take no more room than saying where they come from.
const SHORT: usize = 3;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Phrase<'a> {
    Literal(&'a [u8]),
    /// A copy of what starts `distance` bytes back. If that is less than `len`, it repeats itself.
    Copy {
        len: u64,
        distance: u64,
    },
}

#[derive(Default)]
pub(crate) struct Parse {
    /// Each phrase's length and distance. A literal has distance 0.
    phrases: Vec<(u64, u64)>,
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
            Phrase::Copy { len, distance } => self.phrases.push((len, distance)),
            Phrase::Literal(bytes) => {
                self.phrases.push((phrase.len(), 0));
                self.literals.extend(bytes);
            }
        }
    }

    /// Adds `bytes`, which may also be found at the earlier offset `source`.
    pub(crate) fn push_found(&mut self, bytes: &[u8], source: Option<usize>) {
        self.push(match source.filter(|_| bytes.len() > SHORT) {
            Some(source) => Phrase::Copy { len: bytes.len() as u64, distance: self.len - source as u64 },
            None => Phrase::Literal(bytes),
        });
    }

    pub(crate) fn phrases(&self) -> impl ExactSizeIterator<Item = Phrase<'_>> {
        let mut literals = &self.literals[..];
        self.phrases.iter().map(move |&(len, distance)| match distance {
            0 => Phrase::Literal(literals.split_off(..len as usize).unwrap_or_default()),
            _ => Phrase::Copy { len, distance },
        })
    }
}
