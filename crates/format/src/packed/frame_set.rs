/// Some frames of one segment, by their numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FrameSet(Vec<u64>);

const WORD_BITS: usize = u64::BITS as usize;

impl FrameSet {
    /// None of so many `frames`.
    pub fn empty(frames: usize) -> Self {
        FrameSet(vec![0; frames.div_ceil(WORD_BITS)])
    }

    /// Adds a frame.
    #[inline]
    pub fn insert(&mut self, frame: usize) {
        self.0[frame / WORD_BITS] |= 1 << (frame % WORD_BITS);
    }

    /// Whether it has this frame.
    pub fn contains(&self, frame: usize) -> bool {
        self.0[frame / WORD_BITS] >> (frame % WORD_BITS) & 1 == 1
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    /// Adds the frames of `other`.
    pub fn unite(&mut self, other: &FrameSet) {
        for (word, other) in self.0.iter_mut().zip(&other.0) {
            *word |= other;
        }
    }

    /// Keeps only the frames that `other` has too.
    pub fn intersect(&mut self, other: &FrameSet) {
        for (word, other) in self.0.iter_mut().zip(&other.0) {
            *word &= other;
        }
    }

    /// Its frames, in order.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(number, &word)| {
            let rests = std::iter::successors(Some(word), |&rest| Some(rest & rest.wrapping_sub(1)));
            rests
                .take_while(|&rest| rest != 0)
                .map(move |rest| number * WORD_BITS + rest.trailing_zeros() as usize)
        })
    }
}
