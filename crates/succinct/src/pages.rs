//! Large arrays in huge pages.

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

const HUGE_PAGE: usize = 2 << 20;

/// A zeroed array for random access. A large one asks for huge pages, which spare most TLB misses
/// and page faults, and goes back to the system when it is dropped.
pub struct Pages<T>(Storage<T>);

enum Storage<T> {
    Heap(Vec<T>),
    /// The map is whole pages, of which the array takes the first `bytes`.
    Mapped {
        map: MmapMut,
        bytes: usize,
    },
}

impl<T: Pod> Pages<T> {
    /// An array of `len` zeros.
    pub fn zeroed(len: usize) -> Self {
        Self::try_zeroed(len).unwrap_or_else(|| Pages(Storage::Heap(vec![T::zeroed(); len])))
    }

    /// The same, or `None` if it is large and the system refuses the memory.
    pub fn try_zeroed(len: usize) -> Option<Self> {
        let bytes = len * size_of::<T>();
        if bytes < HUGE_PAGE {
            return Some(Pages(Storage::Heap(vec![T::zeroed(); len])));
        }
        let map = MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE)).ok()?;
        // Only a hint: small pages work too.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Some(Pages(Storage::Mapped { map, bytes }))
    }

    /// Shortens the array to at most `len` items.
    pub fn truncate(&mut self, len: usize) {
        match &mut self.0 {
            Storage::Heap(items) => items.truncate(len),
            Storage::Mapped { bytes, .. } => *bytes = (*bytes).min(len * size_of::<T>()),
        }
    }
}

impl<T> Default for Pages<T> {
    fn default() -> Self {
        Pages(Storage::Heap(Vec::new()))
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &self.0 {
            Storage::Heap(items) => items,
            Storage::Mapped { map, bytes } => bytemuck::cast_slice(&map[..*bytes]),
        }
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.0 {
            Storage::Heap(items) => items,
            Storage::Mapped { map, bytes } => bytemuck::cast_slice_mut(&mut map[..*bytes]),
        }
    }
}
