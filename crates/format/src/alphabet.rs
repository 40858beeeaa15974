use lzindex_succinct::{Result, bits_for, ensure};

/// Room for any 9-bit number, so that a damaged letter needs no check.
const LETTER_SLOTS: usize = 512;

/// The letters of one segment: two that are no byte, then the bytes that occur, in ascending order.
pub struct Alphabet {
    /// By byte; [`Alphabet::END`] for a byte that does not occur.
    letters: [u16; 256],
    /// By letter.
    bytes: [u8; LETTER_SLOTS],
    len: usize,
}

impl Alphabet {
    /// The last letter of a segment, which makes its last phrase distinct.
    pub const END: u16 = 0;
    /// The letter after each document, which no pattern can match.
    pub const SEPARATOR: u16 = 1;
    /// The letter of the smallest byte.
    pub const FIRST_BYTE: u16 = 2;

    /// The alphabet of a segment in which `present` occur.
    pub fn new(present: &[u8]) -> Result<Self> {
        ensure(present.is_sorted_by(|a, b| a < b), "an alphabet is out of order")?;
        let len = usize::from(Self::FIRST_BYTE) + present.len();
        let mut alphabet = Alphabet { letters: [Self::END; 256], bytes: [0; LETTER_SLOTS], len };
        for (&byte, letter) in present.iter().zip(Self::FIRST_BYTE..) {
            alphabet.letters[usize::from(byte)] = letter;
            alphabet.bytes[usize::from(letter)] = byte;
        }
        Ok(alphabet)
    }

    /// The number of letters.
    pub fn size(&self) -> usize {
        self.len
    }

    /// The bits that a letter takes.
    pub fn letter_bits(&self) -> u32 {
        bits_for(self.len as u64 - 1)
    }

    /// The letter for `byte`, if it occurs.
    #[inline]
    pub fn letter(&self, byte: u8) -> Option<u16> {
        Some(self.letters[usize::from(byte)]).filter(|&letter| letter != Self::END)
    }

    /// The byte for `letter`, or 0 if it stands for none.
    #[inline]
    pub fn byte(&self, letter: u16) -> u8 {
        self.bytes[usize::from(letter) % LETTER_SLOTS]
    }
}
