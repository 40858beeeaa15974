/// The items of a vector, in order. Unlike its own iterator, this gives memory back as it goes, so that
/// moving millions of items to another vector does not need room for both.
pub struct Draining<T> {
    reversed: Vec<T>,
}

/// Memory is given back whenever so many items have gone.
const STEP: usize = 1 << 16;

impl<T> Draining<T> {
    /// Takes over `items`.
    pub fn new(mut items: Vec<T>) -> Self {
        items.reverse();
        Draining { reversed: items }
    }
}

impl<T> Iterator for Draining<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        if self.reversed.capacity() - self.reversed.len() >= STEP {
            self.reversed.shrink_to_fit();
        }
        self.reversed.pop()
    }
}
