/// A set of bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ByteSet([u64; 4]);

impl ByteSet {
    /// Whether `byte` is in it.
    pub fn contains(self, byte: u8) -> bool {
        self.0[word_of(byte)] & bit_of(byte) != 0
    }

    /// Its bytes, in order.
    pub fn iter(self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(move |&byte| self.contains(byte))
    }

    pub(super) fn single(byte: u8) -> Self {
        Self::default().with(byte)
    }

    pub(super) fn with(mut self, byte: u8) -> Self {
        self.0[word_of(byte)] |= bit_of(byte);
        self
    }

    pub(super) fn union(self, other: Self) -> Self {
        ByteSet(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    pub(super) fn len(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    /// Orders sets by size, and then as the lists of their bytes.
    pub(super) fn sort_key(self) -> impl Ord {
        // Reversed, the lowest byte weighs most. Inverted, the set that has it comes first.
        (self.len(), self.0.map(|word| !word.reverse_bits()))
    }
}

fn word_of(byte: u8) -> usize {
    usize::from(byte) / u64::BITS as usize
}

fn bit_of(byte: u8) -> u64 {
    1 << (u32::from(byte) % u64::BITS)
}
